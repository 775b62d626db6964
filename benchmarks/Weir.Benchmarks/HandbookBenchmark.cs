using System.Text.Json;

namespace Weir.Benchmarks;

/// <summary>The handbook's features from CSV to a file of JSON Lines, in turns with DuckDB.</summary>
internal static class HandbookBenchmark
{
    /// <summary>Without the book's file, it makes one of the same size and shape.</summary>
    public static void Run(string folder, string? file)
    {
        string input = file ?? Path.Combine(folder, "payments.csv"),
            own = Path.Combine(folder, "out"),
            decisions = Path.Combine(own, "decisions.jsonl"),
            other = Path.Combine(folder, "duckdb.jsonl");
        if (file is null)
            File.WriteAllLines(input, Payments().Prepend("TRANSACTION_ID,TX_DATETIME,CUSTOMER_ID,TERMINAL_ID,TX_AMOUNT,TX_FRAUD"));
        var rounds = Enumerable
            .Range(0, Spread.Rounds)
            .Select(_ =>
                (
                    Weir: Measure(decisions, Programs.Weir, "run", "benchmarks/handbook.yaml", input, "--out", own),
                    Peer: Measure(other, Programs.Peers, "duckdb", input, other)
                )
            )
            .ToList();
        Console.WriteLine(
            $"handbook: weir {Programs.Median(rounds.Select(round => round.Weir.Seconds)):F1} s and {rounds.Max(round => round.Weir.PeakBytes) >> 20} MB, duckdb {Programs.Median(rounds.Select(round => round.Peer.Seconds)):F1} s and {rounds.Max(round => round.Peer.PeakBytes) >> 20} MB, ratio {Spread.Of(rounds.Select(round => round.Peer.Seconds / round.Weir.Seconds))}"
        );
        Compare(File.ReadLines(decisions), File.ReadLines(other));
    }

    // Neither is charged for removing its last output, or for the disk catching up with the other's.
    private static (double Seconds, long PeakBytes) Measure(string output, params string[] command)
    {
        if (File.Exists(output))
            File.Delete(output);
        Programs.Time("sync");
        return Programs.TimeAndMemory(command);
    }

    private static IEnumerable<string> Payments()
    {
        var (random, start) = (new Random(1), new DateTime(2018, 4, 1));
        return Enumerable
            .Range(0, 1_754_155)
            .Select(number =>
                $"{number},{start.AddSeconds(9L * number):yyyy-MM-dd HH:mm:ss},{random.Next(5000)},{random.Next(10_000)},{random.Next(100, 15_000) / 100m},{(random.Next(120) == 0 ? 1 : 0)}"
            );
    }

    /// <summary>In SQL a payment also sees its customer's later ones of the same second, so those may differ.</summary>
    private static void Compare(IEnumerable<string> own, IEnumerable<string> other)
    {
        static double Number(JsonElement value) =>
            value.ValueKind switch
            {
                JsonValueKind.Number => value.GetDouble(),
                JsonValueKind.True => 1,
                JsonValueKind.False => 0,
                _ => -1,
            };
        var (count, tied) = (0, 0);

        // The two order the payments of one second differently.
        foreach (var (decisions, rows) in BySecond(own, "time").Zip(BySecond(other, "TX_DATETIME")))
        {
            var byId = rows.ToDictionary(row => row.GetProperty("TRANSACTION_ID").ToString());
            foreach (var (index, decision) in decisions.Index())
            {
                count++;
                var row = byId.GetValueOrDefault(decision.GetProperty("id").ToString());
                if (
                    row.ValueKind == JsonValueKind.Object
                    && decision
                        .GetProperty("features")
                        .EnumerateObject()
                        .All(feature => Math.Abs(Number(feature.Value) - Number(row.GetProperty(feature.Name))) <= 1e-6)
                )
                {
                    continue;
                }

                if (!decisions.Skip(index + 1).Any(later => later.GetProperty("key").ValueEquals(decision.GetProperty("key").GetString())))
                    throw new InvalidOperationException($"handbook: {decision} differs from {row}");
                tied++;
            }
        }

        if (count != other.Count() || count != own.Count())
            throw new InvalidOperationException("handbook: the numbers of rows differ");
        Console.WriteLine($"  {count:N0} rows agree, but for {tied} ties within a second");
    }

    private static IEnumerable<List<JsonElement>> BySecond(IEnumerable<string> lines, string time)
    {
        List<JsonElement> second = [];
        foreach (var row in lines.Select(line => JsonElement.Parse(line)))
        {
            if (second.Count > 0 && !row.GetProperty(time).ValueEquals(second[0].GetProperty(time).GetString()))
            {
                yield return second;
                second = [];
            }

            second.Add(row);
        }

        yield return second;
    }
}
