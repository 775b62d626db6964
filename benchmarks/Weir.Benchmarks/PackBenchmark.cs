namespace Weir.Benchmarks;

/// <summary>Each built-in pack on its simulator's traffic, with all of its results written, beside the smallest pack.</summary>
internal static class PackBenchmark
{
    public const int Count = 1_000_000;

    public static IReadOnlyList<string> Names { get; } = ["threshold", "cards", "delivery", "gambling", "fintech"];

    public static string Simulate(string folder, string pack)
    {
        string file = Path.Combine(folder, "events.jsonl");
        File.WriteAllLines(file, Programs.Lines(Programs.Weir, "simulate", pack, "--count", $"{Count}", "--seed", "1"));
        return file;
    }

    public static void Speed(string folder)
    {
        string results = Path.Combine(folder, "out"),
            orders = Path.Combine(folder, "orders.jsonl");
        File.WriteAllLines(orders, Orders.Make(hot: false, Count));
        foreach (string pack in Names)
        {
            var (seconds, peak) = Programs.TimeAndMemory(Programs.Weir, "run", pack, Simulate(folder, pack), "--out", results);
            long written = new DirectoryInfo(results).EnumerateFiles().Sum(file => file.Length);
            Directory.Delete(results, recursive: true);
            double peer = Programs.Time(Programs.Weir, "run", Programs.VelocityPack, orders);
            Console.WriteLine(
                $"{pack}: {Count / seconds:N0}/s, {peer / seconds:F2} of velocity.yaml, {peak >> 20} MB at most, {written >> 20:N0} MB written"
            );
        }
    }
}
