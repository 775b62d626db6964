using System.Text.Json.Nodes;

namespace Weir.Benchmarks;

/// <summary>How much of each pattern that a simulator plants its pack catches, and how much normal traffic it stops, as Markdown.</summary>
internal static class CatchRates
{
    public static void Print(string folder)
    {
        foreach (string pack in PackBenchmark.Names)
        {
            string file = PackBenchmark.Simulate(folder, pack),
                results = Path.Combine(folder, "out");
            Programs.Time(Programs.Weir, "run", pack, file, "--order", "arrival", "--out", results);
            List<Judged> all = [.. Judge(file, results)];
            // Events of a type that no rule stops, such as a delivery or an outbox row, would only dilute the shares.
            HashSet<string> stoppable = [.. all.Where(judged => judged.IsCaught).Select(judged => judged.Type)];
            var events = all.Where(judged => stoppable.Contains(judged.Type)).ToLookup(judged => judged.Pattern);
            Directory.Delete(results, recursive: true);

            Console.WriteLine($"\n{pack}\n\n| Planted pattern | Episodes | Episodes caught | Events caught |\n|---|---|---|---|");
            foreach (var pattern in events.Where(group => group.Key is not null).OrderBy(group => group.Key, StringComparer.Ordinal))
            {
                var episodes = pattern.GroupBy(judged => judged.Episode).ToList();
                Console.WriteLine(
                    $"| `{pattern.Key}` | {episodes.Count:N0} | {Share(episodes, episode => episode.Any(judged => judged.IsCaught)):F1} % | {Share([.. pattern], judged => judged.IsCaught):F1} % |"
                );
            }
            List<Judged> normal = [.. events[null]];
            var rules = normal
                .Where(judged => judged.IsCaught)
                .SelectMany(judged => judged.Rules)
                .CountBy(rule => rule)
                .OrderByDescending(rule => rule.Value);
            Console.WriteLine(
                $"\nOf {normal.Count:N0} normal events, {Share(normal, judged => judged.IsCaught):F2} % are flagged or blocked."
            );
            Console.WriteLine(string.Join(", ", rules.Select(rule => $"{rule.Key} {100.0 * rule.Value / normal.Count:F2} %")));
        }
    }

    private static double Share<T>(List<T> all, Predicate<T> holds) => 100.0 * all.FindAll(holds).Count / all.Count;

    /// <summary>The bank's simulator also writes tables that its pack skips.</summary>
    private static bool IsDecided(JsonNode record) =>
        record["__table"]?.ToString() is not ("accounts" or "account_balances" or "customer_sessions" or "market_data");

    /// <summary>Decisions are in the order of their events, each followed by those that it fed back.</summary>
    private static IEnumerable<Judged> Judge(string file, string results)
    {
        // The cards pack also alerts when a session closes, which no decision shows.
        string alerts = Path.Combine(results, "alerts.jsonl");
        static string Identity(JsonNode record) => $"{record["utc"]} {record["owner"]?["id"]}";
        HashSet<string> alerted = File.Exists(alerts)
            ? [.. File.ReadLines(alerts).Select(line => Identity(JsonNode.Parse(line)!["transaction"]!))]
            : [];

        using var decisions = File.ReadLines(Path.Combine(results, "decisions.jsonl"))
            .Select(line => JsonNode.Parse(line)!)
            .GetEnumerator();
        bool hasMore = decisions.MoveNext();
        foreach (var record in File.ReadLines(file).Select(line => JsonNode.Parse(line)!).Where(IsDecided))
        {
            if (!hasMore)
                throw new InvalidOperationException("there are fewer decisions than events");
            var (isCaught, rules) = (alerted.Contains(Identity(record)), new List<string>());
            string type = string.Intern(decisions.Current["type"]!.ToString());
            do
            {
                isCaught |= decisions.Current["outcome"]!.ToString() != "ALLOW";
                rules.AddRange(decisions.Current["reasons"]!.AsArray().Select(reason => string.Intern(reason!["rule"]!.ToString())));
            } while (
                (hasMore = decisions.MoveNext()) && decisions.Current["fed_back"] is not null && decisions.Current["duplicate"] is null
            );
            yield return new(type, record["fraud_pattern"]?.ToString(), (long?)record["fraud_episode"], isCaught, rules);
        }
        if (hasMore)
            throw new InvalidOperationException("there are more decisions than events");
    }

    private sealed record Judged(string Type, string? Pattern, long? Episode, bool IsCaught, List<string> Rules);
}
