namespace Weir.Benchmarks;

/// <summary>Times <c>weir run</c> from start to exit, in turns with what it is compared to.</summary>
internal static class FileBenchmark
{
    private const int Count = 2_000_000;

    public static void AgainstHandwritten(string folder)
    {
        foreach (string shape in new[] { "wide", "hot" })
        {
            string file = Path.Combine(folder, "orders.jsonl");
            File.WriteAllLines(file, Orders.Make(shape == "hot", Count));
            string[] weir = [Programs.Weir, "run", Programs.VelocityPack, file],
                peer = [Programs.Handwritten, file];
            int agreeing = Programs
                .Lines(weir)
                .Select(Comparable)
                .Zip(Programs.Lines(peer).Select(Comparable))
                .Count(pair => pair.First == pair.Second);
            if (agreeing != Count)
                throw new InvalidOperationException($"{shape}: only {agreeing:N0} of {Count:N0} decisions agree");
            Compare($"{shape}, same decisions", "weir", weir, "handwritten", peer);
        }
    }

    /// <summary>The same features over windows that hold about 20 events, and about 20,000.</summary>
    public static void ByWindowSize(string folder)
    {
        string file = Path.Combine(folder, "orders.jsonl"),
            pack = Path.Combine(folder, "pack.yaml");
        File.WriteAllLines(file, Orders.Make(hot: true, Count));
        foreach (
            string function in new[]
            {
                "count()",
                "sum(amount)",
                "stddev(amount)",
                "max(amount)",
                "distinct(restaurant_id)",
                "percentile(amount, 0.9)",
            }
        )
        {
            File.WriteAllText(
                pack,
                $$$"""
                name: windows
                params: {window: 100ms}
                events:
                  order: {time: timestamp, key: user_id, fields: {timestamp: time, user_id: text, restaurant_id: text, amount: decimal}}
                features:
                  f: {{{function}}} per user_id over window
                """
            );
            Compare(
                function,
                "20,000 events",
                [Programs.Weir, "run", pack, file, "--set", "window=100s"],
                "20 events",
                [Programs.Weir, "run", pack, file]
            );
        }
    }

    private static void Compare(string title, string name, string[] command, string peerName, string[] peer)
    {
        var rates = Enumerable.Range(0, Spread.Rounds).Select(_ => (Count / Programs.Time(command), Count / Programs.Time(peer))).ToList();
        Spread.Report(title, name, peerName, rates);
    }

    /// <summary>A decision without its time and version, which the two programs spell differently.</summary>
    private static string Comparable(string line) =>
        line[..line.IndexOf("\"time\"", StringComparison.Ordinal)]
        + line[line.IndexOf("\"key\"", StringComparison.Ordinal)..line.IndexOf("\"pack\"", StringComparison.Ordinal)];
}
