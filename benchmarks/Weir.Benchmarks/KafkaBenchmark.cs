using System.Diagnostics;
using System.Text.Json;

namespace Weir.Benchmarks;

/// <summary>A backlog from topic to topic, in turns with Streamiz. Each is timed from its first output, so that joining a group does not count.</summary>
internal static class KafkaBenchmark
{
    private const int Count = 1_000_000;
    private const string Decisions = "weir.velocity.decisions";

    public static void Run(string folder)
    {
        string pack = Path.Combine(folder, "pack.yaml");
        File.WriteAllText(
            pack,
            File.ReadAllText(Programs.VelocityPack).Replace("    id:", "    topic: orders\n    id:", StringComparison.Ordinal)
        );
        var orders = Orders
            .Make(hot: false, Count)
            .Select(order => (JsonElement.Parse(order).GetProperty("user_id").ToString(), order))
            .ToList();
        List<(double Weir, double Peer)> rates = [];
        for (int round = 0; round < Spread.Rounds; round++)
        {
            var own = Measure(orders, brokers =>
                [
                    Programs.Weir,
                    "serve",
                    pack,
                    "--data",
                    Path.Combine(folder, $"weir{round}"),
                    "--urls",
                    "http://127.0.0.1:0",
                    "--kafka",
                    brokers,
                ]
            );
            var other = Measure(orders, brokers => [Programs.Peers, "streamiz", brokers]);
            // Streamiz's second step gets a device's orders in no fixed order, so its count of users is only near.
            var pairs = own.Answers.Select(answer => (Own: answer.Value, Other: other.Answers[answer.Key])).ToList();
            if (pairs.Count != Count || pairs.Exists(pair => pair.Own.Orders != pair.Other.Orders))
                throw new InvalidOperationException("kafka: the counts of orders differ");
            Console.WriteLine(
                $"  weir {own.Rate:N0}/s, streamiz {other.Rate:N0}/s; all counts of orders agree, and {100.0 * pairs.Count(pair => pair.Own == pair.Other) / Count:F2} % of outcomes"
            );
            rates.Add((own.Rate, other.Rate));
        }
        Console.WriteLine($"kafka to kafka: ratio {Spread.Of(rates.Select(round => round.Weir / round.Peer))}");
    }

    private static (double Rate, Dictionary<string, (int Orders, string Outcome)> Answers) Measure(
        List<(string, string)> orders,
        Func<string, string[]> command
    )
    {
        using var kafka = new MockKafka(
            "orders",
            Decisions,
            "weir.velocity.rejected",
            "by_device",
            "velocity-users-changelog",
            "velocity-devices-changelog"
        );
        kafka.Send("orders", orders);
        using var process = Process.Start("sh", ["-c", "exec \"$@\" >/dev/null 2>&1", "sh", .. command(kafka.Brokers)]);
        var (clock, first, written) = (Stopwatch.StartNew(), 0L, 0L);
        try
        {
            for (; written < Count; Thread.Sleep(50))
            {
                if (process.HasExited || clock.Elapsed.TotalMinutes > 3)
                    throw new InvalidOperationException($"`{string.Join(' ', command(kafka.Brokers))}` wrote {written:N0} of {Count:N0}");
                // The peer's first step may run ahead of its second, and that is work too.
                if ((written = kafka.Count(Decisions)) + (first == 0 ? kafka.Count("by_device") : 0) > 0 && first == 0)
                    (first, clock) = (Math.Max(1, written), Stopwatch.StartNew());
            }
            clock.Stop();
        }
        finally
        {
            process.Kill();
        }
        return (
            (Count - first) / clock.Elapsed.TotalSeconds,
            kafka
                .Read(Decisions)
                .Select(text => JsonElement.Parse(text))
                .ToDictionary(
                    decision => decision.GetProperty("id").ToString(),
                    decision =>
                        (decision.GetProperty("features").GetProperty("orders_60s").GetInt32(), decision.GetProperty("outcome").ToString())
                )
        );
    }
}
