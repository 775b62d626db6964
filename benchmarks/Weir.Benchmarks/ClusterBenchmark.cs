using System.Diagnostics;
using System.Globalization;

namespace Weir.Benchmarks;

/// <summary>What an event costs on one to three nodes, beside a server that runs alone. It takes an empty database from libpq's variables.</summary>
internal static class ClusterBenchmark
{
    private const int BatchSize = 1000,
        WarmBatches = 200,
        Batches = 600,
        Connections = 4;

    public static async Task Run(string folder)
    {
        static string Variable(string name) =>
            Environment.GetEnvironmentVariable(name)
            ?? throw new InvalidOperationException("run it as: pg_virtualenv -o fsync=on benchmarks/run.sh cluster");
        byte[][] batches = [.. WeirServer.InBatches(Orders.Make(hot: false, (WarmBatches + Batches) * BatchSize), BatchSize)];
        double alone;
        using (var weir = new WeirServer(Path.Combine(folder, "alone")))
            alone = await Measure("alone", [weir], batches, null);

        using var redis = new RedisServer(Path.Combine(folder, "redis"));
        string database = $"Host=127.0.0.1;Port={Variable("PGPORT")};Database={Variable("PGDATABASE")};Username={Variable("PGUSER")}";
        for (int size = 1; size <= 3; size++)
        {
            Programs.Time("psql", "-c", "DROP SCHEMA IF EXISTS weir_cluster CASCADE", "-c", "CHECKPOINT");
            List<WeirServer> nodes = [];
            try
            {
                while (nodes.Count < size)
                {
                    nodes.Add(
                        new(
                            folder,
                            Programs.VelocityPack,
                            "--cluster",
                            database,
                            "--membership",
                            $"127.0.0.1:{redis.Port}",
                            "--node-address",
                            $"127.0.0.1:{Server.FreePort()}"
                        )
                    );
                }

                while (!(await Task.WhenAll(nodes.Select(node => node.Has("/readyz")))).All(isReady => isReady))
                    await Task.Delay(200);
                await Measure($"{size} nodes", nodes, batches, alone);
            }
            finally
            {
                nodes.ForEach(node => node.Dispose());
            }
        }
    }

    private static async Task<double> Measure(string title, List<WeirServer> nodes, byte[][] batches, double? alone)
    {
        Task Send(int first, int count) =>
            Parallel.ForAsync(first, first + count, new ParallelOptions { MaxDegreeOfParallelism = Connections }, async (batch, _) =>
                await nodes[batch % nodes.Count].Post(batches[batch])
            );
        // Calls to grains, bytes over loopback, and microseconds of processor time: the machine's, and then each node's.
        async Task<double[]> Counters() =>
            [
                alone is null ? 0 : (await nodes[0].Ask("/v1/cluster"))["nodes"]!.AsArray().Sum(node => (long)node!["calls"]!),
                Numbers("/proc/net/dev", "lo:")[0],
                Numbers("/proc/stat", "cpu ").Take(7).Where((_, column) => column is not (3 or 4)).Sum() * 10_000,
                .. nodes.Select(node => node.CpuTime.TotalMicroseconds),
            ];

        await Send(0, WarmBatches);
        await Task.Delay(1000);
        var (before, started) = (await Counters(), Stopwatch.GetTimestamp());
        await Send(WarmBatches, Batches);
        double rate = Batches * BatchSize / Stopwatch.GetElapsedTime(started).TotalSeconds;
        await Task.Delay(1000);
        double[] each = [.. (await Counters()).Zip(before, (after, first) => (after - first) / (Batches * BatchSize))];
        Console.WriteLine(
            $"{title}: {rate:N0}/s, {rate / (alone ?? rate):F2} of alone; an event takes {2 * each[0]:F3} messages, {each[1]:F0} bytes, {each[2]:F1} µs in all, of which the nodes {string.Join(" + ", each[3..].OrderDescending().Select(micros => $"{micros:F1}"))}"
        );
        return rate;
    }

    private static double[] Numbers(string file, string label) =>
        [
            .. File.ReadLines(file)
                .First(line => line.TrimStart().StartsWith(label, StringComparison.Ordinal))
                .TrimStart()[label.Length..]
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(text => double.Parse(text, CultureInfo.InvariantCulture)),
        ];
}
