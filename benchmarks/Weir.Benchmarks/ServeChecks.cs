using System.Diagnostics;
using System.Text;

namespace Weir.Benchmarks;

/// <summary>What a server must do at a size that is too large for the tests.</summary>
internal static class ServeChecks
{
    private const int BatchSize = 1000;

    /// <summary>The server is killed with a batch in flight, which is then sent again.</summary>
    public static async Task SameAsRun(string folder)
    {
        const int Count = 1_000_000,
            BatchesBetweenKills = 170;
        string file = Path.Combine(folder, "orders.jsonl"),
            data = Path.Combine(folder, "weir");
        File.WriteAllLines(file, Orders.Make(hot: false, Count));
        using var expected = Programs.Lines(Programs.Weir, "run", Programs.VelocityPack, file, "--order", "arrival").GetEnumerator();
        var (weir, kills, same) = (new WeirServer(data), 0, 0);
        try
        {
            foreach (var (index, batch) in WeirServer.InBatches(File.ReadLines(file), BatchSize).Index())
            {
                if (index % BatchesBetweenKills == BatchesBetweenKills - 1)
                {
                    Task interrupted = weir.Post(batch);
                    await Task.Delay(2 * kills++);
                    weir.Dispose();
                    await interrupted.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                    weir = new(data);
                }

                string answer = Encoding
                    .UTF8.GetString(await weir.Post(batch))
                    .Replace(",\"duplicate\":true", "", StringComparison.Ordinal);
                same += answer
                    .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                    .Count(line => expected.MoveNext() && line == expected.Current);
            }
        }
        finally
        {
            weir.Dispose();
        }

        Console.WriteLine($"{same:N0} of {Count:N0} decisions equal those of weir run, across {kills} kills");
        if (same != Count || expected.MoveNext())
            throw new InvalidOperationException("they differ");
    }

    /// <summary>Every user orders once, and none of their state expires. After a kill, a sample of them must still be known.</summary>
    public static async Task ManyKeys(string folder)
    {
        const int Users = 5_000_000,
            Sampled = 20_000;
        string pack = Path.Combine(folder, "pack.yaml"),
            data = Path.Combine(folder, "weir");
        File.WriteAllText(
            pack,
            File.ReadAllText(Programs.VelocityPack)
                .Replace(
                    "features:\n",
                    "features:\n  orders_30d: count() per user_id over 30d\n  first_device: first(device_id) per user_id\n",
                    StringComparison.Ordinal
                )
        );
        var orders = Orders.Make(hot: false, Users + Sampled, userOf: order => order < Users ? order : (order - Users) * (Users / Sampled));
        using (var weir = new WeirServer(data, pack))
        {
            long started = Stopwatch.GetTimestamp();
            await Parallel.ForEachAsync(
                WeirServer.InBatches(orders.Take(Users), BatchSize),
                new ParallelOptions { MaxDegreeOfParallelism = 4 },
                async (batch, _) => await weir.Post(batch)
            );
            Console.WriteLine(
                $"{Users:N0} users at {Users / Stopwatch.GetElapsedTime(started).TotalSeconds:N0}/s, with at most {weir.PeakResidentMegabytes:N0} MB resident"
            );
        }

        using var restarted = new WeirServer(data, pack);
        int known = 0;
        foreach (byte[] batch in WeirServer.InBatches(orders.Skip(Users), BatchSize))
            known += (await restarted.Post(batch)).AsSpan().Count("\"orders_30d\":2,"u8);
        Console.WriteLine($"ready {restarted.StartSeconds:F1} s after a kill; {known:N0} of {Sampled:N0} sampled users have their history");
        if (known != Sampled)
            throw new InvalidOperationException("history was lost");
    }
}
