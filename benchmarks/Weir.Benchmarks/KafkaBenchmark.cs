using System.Diagnostics;
using System.Text.Json;

namespace Weir.Benchmarks;

/// <summary>A backlog from topic to topic, in turns with Streamiz, after a smaller one has let each join its group and warm up.</summary>
internal static class KafkaBenchmark
{
    private const int WarmUp = 300_000,
        Count = 1_000_000;
    private const string Decisions = "weir.velocity.decisions";

    public static void Run(string folder)
    {
        string pack = Path.Combine(folder, "pack.yaml");
        File.WriteAllText(
            pack,
            File.ReadAllText(Programs.VelocityPack).Replace("    id:", "    topic: orders\n    id:", StringComparison.Ordinal)
        );
        var orders = Orders
            .Make(hot: false, WarmUp + Count)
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
            var other = MeasurePeer(orders);
            // Streamiz's second step gets a device's orders in no fixed order, so its count of users is only near.
            var pairs = own.Answers.Select(answer => (Own: answer.Value, Other: other.Answers[answer.Key])).ToList();
            if (pairs.Count != orders.Count || pairs.Exists(pair => pair.Own.Orders != pair.Other.Orders))
                throw new InvalidOperationException("kafka: the counts of orders differ");
            Console.WriteLine(
                $"  weir {own.Rate:N0}/s, streamiz {other.Rate:N0}/s; all counts of orders agree, and {100.0 * pairs.Count(pair => pair.Own == pair.Other) / pairs.Count:F2} % of outcomes"
            );
            rates.Add((own.Rate, other.Rate));
        }
        Spread.Report("kafka to kafka", "weir", "streamiz", rates);
    }

    // Streamiz can stall on the mock cluster, which says nothing of its speed. Weir gets no second try.
    private static Turn MeasurePeer(List<(string, string)> orders)
    {
        static string[] Command(string brokers) => [Programs.Peers, "streamiz", brokers];
        try
        {
            return Measure(orders, Command);
        }
        catch (InvalidOperationException stall)
        {
            Console.WriteLine($"  {stall.Message}; it gets a second try");
            return Measure(orders, Command);
        }
    }

    private static Turn Measure(List<(string, string)> orders, Func<string, string[]> command)
    {
        using var kafka = new MockKafka(
            "orders",
            Decisions,
            "weir.velocity.rejected",
            "by_device",
            "velocity-users-changelog",
            "velocity-devices-changelog"
        );
        kafka.Send("orders", orders[..WarmUp]);
        using var process = Programs.Start(["env", $"{Programs.Serving.Name}={Programs.Serving.Value}", .. command(kafka.Brokers)]);
        double SecondsUntil(int decisions)
        {
            var clock = Stopwatch.StartNew();
            long before = kafka.Count(Decisions);

            // Asking takes processor time from the program, so it is done seldom until the end is near.
            for (
                long written;
                (written = kafka.Count(Decisions)) < decisions;
                Thread.Sleep((int)Math.Clamp(clock.ElapsedMilliseconds * (decisions - written) / (2 * (written - before + 1)), 20, 1000))
            )
            {
                if (process.HasExited || clock.Elapsed.TotalMinutes > 5)
                {
                    throw new InvalidOperationException(
                        $"`{string.Join(' ', command(kafka.Brokers))}` wrote {written:N0} of {decisions:N0}"
                    );
                }
            }

            return clock.Elapsed.TotalSeconds;
        }

        double seconds;
        try
        {
            SecondsUntil(WarmUp);

            // It is held still meanwhile, so that it finds the whole backlog and does not share the cores with the sender.
            Programs.Time("kill", "-STOP", $"{process.Id}");
            kafka.Send("orders", orders[WarmUp..]);
            Programs.Time("kill", "-CONT", $"{process.Id}");
            seconds = SecondsUntil(orders.Count);
        }
        finally
        {
            process.Kill();
        }

        return new Turn(
            Count / seconds,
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

    private sealed record Turn(double Rate, Dictionary<string, (int Orders, string Outcome)> Answers);
}
