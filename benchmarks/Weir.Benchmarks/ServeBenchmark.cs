using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;

namespace Weir.Benchmarks;

/// <summary>Measures <c>weir serve</c> in turns with the same job as a script on Redis. Both sync before they answer.</summary>
internal static class ServeBenchmark
{
    private const int BatchSize = 1000,
        BatchConnections = 4;

    public static async Task SingleRequests(string folder)
    {
        await CheckAnswers(folder, batchSize: 1);
        using var weir = new WeirServer(Path.Combine(folder, "weir"));
        using var redis = new RedisServer(Path.Combine(folder, "redis"));
        using var echo = new EchoServer();
        double Wrk(Server server, int seconds)
        {
            string[] report =
            [
                .. Programs
                    .Lines(
                        "wrk",
                        "-t1",
                        "-c64",
                        $"-d{seconds}s",
                        "--latency",
                        "-s",
                        "benchmarks/orders.wrk.lua",
                        $"http://127.0.0.1:{server.Port}"
                    )
                    .Select(line => line.Trim()),
            ];
            if (
                report.Any(line =>
                    line.StartsWith("Non-2xx", StringComparison.Ordinal) || line.StartsWith("Socket errors", StringComparison.Ordinal)
                )
            )
            {
                throw new InvalidOperationException(string.Join('\n', report));
            }

            Console.WriteLine($"  latency: {string.Join(", ", report.Where(line => line is ['5', '0', '%', ..] or ['9', '9', '%', ..]))}");
            return double.Parse(
                report.Single(line => line.StartsWith("Requests/sec:", StringComparison.Ordinal)).Split(':')[1],
                CultureInfo.InvariantCulture
            );
        }

        Wrk(weir, 5);
        Wrk(echo, 3);
        redis.Measure(50_000, 64, 1);
        var rounds = Enumerable
            .Range(0, Spread.Rounds)
            .Select(_ => (Weir: Wrk(weir, 10), Redis: redis.Measure(150_000, 64, 1), Echo: Wrk(echo, 5)))
            .ToList();
        Spread.Report("single requests on 64 connections", "weir", "redis", rounds.ConvertAll(round => (round.Weir, round.Redis)));
        Console.WriteLine(
            $"  Kestrel only echoing: {Programs.Median(rounds.Select(round => round.Echo)):N0}/s, ratio {Spread.Of(rounds.Select(round => round.Weir / round.Echo))}"
        );
    }

    public static async Task Batches(string folder)
    {
        const int BatchesPerRound = 1000;
        await CheckAnswers(folder, BatchSize);
        var rounds = WeirServer
            .InBatches(Orders.Make(hot: false, (Spread.Rounds + 1) * BatchesPerRound * BatchSize), BatchSize)
            .Chunk(BatchesPerRound);
        using var weir = new WeirServer(Path.Combine(folder, "weir"));
        using var redis = new RedisServer(Path.Combine(folder, "redis"));
        List<(double, double)> rates = [];
        foreach (byte[][] batches in rounds)
        {
            long started = Stopwatch.GetTimestamp();
            await Parallel.ForEachAsync(batches, new ParallelOptions { MaxDegreeOfParallelism = BatchConnections }, async (batch, _) =>
                await weir.Post(batch)
            );
            double rate = BatchesPerRound * BatchSize / Stopwatch.GetElapsedTime(started).TotalSeconds;
            // Weir's compaction must not run on into the peer's turn.
            await Task.Delay(TimeSpan.FromSeconds(3));
            rates.Add((rate, redis.Measure(200_000, BatchConnections, BatchSize)));
        }

        Spread.Report($"batches of {BatchSize} on {BatchConnections} connections", "weir", "redis", rates[1..]);
    }

    /// <summary>The script reads its own clock, so the two are compared apart from the load, on orders that all fall in one window.</summary>
    private static async Task CheckAnswers(string folder, int batchSize)
    {
        static string Answer(string line) =>
            JsonNode.Parse(line) is { } decision && decision["features"] is { } features
                ? $"{decision["id"]} {decision["outcome"]} {decision["score"]} {features["orders_60s"]} {features["device_users_5m"]}"
                : line;
        using var weir = new WeirServer(Path.Combine(folder, "weir-check"));
        using var redis = new RedisServer(Path.Combine(folder, "redis-check"));
        List<string> orders = [.. Orders.Make(hot: true, 2000)],
            own = [];
        foreach (byte[] batch in WeirServer.InBatches(orders, batchSize))
            own.AddRange(Encoding.UTF8.GetString(await weir.Post(batch)).Split('\n', StringSplitOptions.RemoveEmptyEntries));
        if (
            own.Count != orders.Count
            || !own.Select(Answer).SequenceEqual(redis.Decide(orders, Path.Combine(folder, "calls")).Select(Answer))
        )
        {
            throw new InvalidOperationException("Weir's answers and the script's differ");
        }
    }
}
