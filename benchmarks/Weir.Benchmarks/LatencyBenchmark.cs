using System.Diagnostics;

namespace Weir.Benchmarks;

/// <summary>Sends batches on a fixed schedule, and times each from when it was due, so that a stall counts for all that it holds up.</summary>
internal static class LatencyBenchmark
{
    private const int Rate = 10_000,
        BatchSize = 50;

    public static async Task Run(string folder, int seconds)
    {
        // The default lateness keeps five more minutes of these orders than their windows need.
        string lean = Path.Combine(folder, "lean.yaml");
        await File.WriteAllTextAsync(lean, $"{await File.ReadAllTextAsync(Programs.VelocityPack)}\nlateness: 5s\n");
        using (var weir = new WeirServer(Path.Combine(folder, "lean"), lean, "--memory", "256MB"))
            await Measure("lateness 5s, --memory 256MB", weir, seconds);
        using (var weir = new WeirServer(Path.Combine(folder, "default")))
            await Measure("defaults", weir, seconds);
        MeasureDisk(folder);
    }

    private static async Task Measure(string title, WeirServer weir, int seconds)
    {
        double[] millis = new double[seconds * Rate / BatchSize];
        var (answers, started, before) = (new List<Task>(), Stopwatch.GetTimestamp(), weir.CpuTime);
        async Task Send(int index, byte[] batch, double due)
        {
            await weir.Post(batch);
            millis[index] = Stopwatch.GetElapsedTime(started).TotalMilliseconds - due;
        }

        await Task.Factory.StartNew(
            () =>
            {
                foreach (var (index, batch) in WeirServer.InBatches(Orders.Make(hot: true, seconds * Rate), BatchSize).Index())
                {
                    double due = 1000.0 * index * BatchSize / Rate;
                    Thread.Sleep(Math.Max(0, (int)Math.Ceiling(due - Stopwatch.GetElapsedTime(started).TotalMilliseconds)));
                    answers.Add(Send(index, batch, due));
                }
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        await Task.WhenAll(answers);
        Console.WriteLine(
            $"{title}, {Rate:N0}/s for {seconds} s: {Percentiles(millis)}; {(weir.CpuTime - before).TotalSeconds / seconds:F2} cores, at most {weir.PeakResidentMegabytes} MB"
        );
    }

    private static void MeasureDisk(string folder)
    {
        using var file = File.Create(Path.Combine(folder, "syncs"));
        Console.WriteLine(
            "the disk's fsync: "
                + Percentiles([
                    .. Enumerable
                        .Range(0, 2000)
                        .Select(_ =>
                        {
                            long began = Stopwatch.GetTimestamp();
                            file.Write(new byte[8192]);
                            file.Flush(flushToDisk: true);
                            return Stopwatch.GetElapsedTime(began).TotalMilliseconds;
                        }),
                ])
        );
    }

    private static string Percentiles(double[] millis)
    {
        Array.Sort(millis);
        double At(double share) => millis[(int)(share * millis.Length)];
        return $"p50 {At(0.5):F1} ms, p99 {At(0.99):F1} ms, p99.9 {At(0.999):F1} ms, slowest {millis[^1]:F0} ms";
    }
}
