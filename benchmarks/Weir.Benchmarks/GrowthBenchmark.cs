namespace Weir.Benchmarks;

/// <summary>How the time and memory of <c>weir run</c> grow with the work, and how long it takes to start.</summary>
internal static class GrowthBenchmark
{
    private const int Count = 1_000_000;

    public static void Growth(string folder)
    {
        string text = File.ReadAllText(Programs.VelocityPack),
            usual = Path.Combine(folder, "usual.jsonl"),
            file = Path.Combine(folder, "grown.jsonl"),
            pack = Path.Combine(folder, "pack.yaml");
        var random = new Random(2);
        File.WriteAllLines(usual, Orders.Make(hot: false, Count));
        void Compare(string title, IEnumerable<string>? orders = null, string? yaml = null, int times = 1)
        {
            File.WriteAllText(pack, yaml ?? text);
            File.WriteAllLines(file, orders ?? []);
            static (double Seconds, long PeakBytes) Run(string pack, string file) =>
                Programs.TimeAndMemory(Programs.Weir, "run", pack, file, "--order", "arrival");
            var rounds = Enumerable
                .Range(0, Spread.Rounds)
                .Select(_ => (Usual: Run(Programs.VelocityPack, usual), Grown: Run(pack, orders is null ? usual : file)))
                .ToList();
            Console.WriteLine(
                $"{title}: an event costs {Spread.Of(rounds.Select(round => round.Grown.Seconds / times / round.Usual.Seconds))} times as much; {rounds[0].Usual.PeakBytes >> 20} MB become {rounds[0].Grown.PeakBytes >> 20}"
            );
        }

        Compare("ten times the events", Orders.Make(hot: false, 10 * Count), times: 10);
        Compare("ten times the keys", Orders.Make(hot: false, Count, _ => random.Next(1_000_000)));
        Compare(
            "ten times the windows",
            yaml: text.Replace("over 60s", "over 600s", StringComparison.Ordinal).Replace("over 5m", "over 50m", StringComparison.Ordinal)
        );
        Compare(
            "ten times the rules",
            yaml: text.Replace(
                "rules:\n",
                "rules:\n"
                    + string.Concat(
                        Enumerable
                            .Range(4, 18)
                            .Select(most => $"  over_{most}: {{when: orders_60s > {most} or device_users_5m > {most}, score: 1}}\n")
                    ),
                StringComparison.Ordinal
            )
        );
        Compare(
            "a tenth up to 4 s late",
            Orders
                .Make(hot: false, Count)
                .Index()
                .OrderBy(order => order.Index + (random.Next(10) == 0 ? random.Next(4000) : 0))
                .Select(order => order.Item)
        );
    }

    public static void StartUp()
    {
        string[][] commands =
        [
            ["check", Programs.VelocityPack],
            ["check", "delivery"],
            ["run", "threshold", "/dev/null"],
            ["run", "delivery", "examples/orders.jsonl"],
        ];
        foreach (string[] command in commands)
        {
            Console.WriteLine(
                $"weir {string.Join(' ', command)}: {Spread.Of(Enumerable.Range(0, 7).Select(_ => Programs.Time([Programs.Weir, .. command])))} s"
            );
        }
    }
}
