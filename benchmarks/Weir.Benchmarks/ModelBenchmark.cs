namespace Weir.Benchmarks;

/// <summary><c>weir run</c> with a pack's model, in turns with the same pack with the model off.</summary>
internal static class ModelBenchmark
{
    public static void Speed(string folder, string? handbookFile)
    {
        string orders = PackBenchmark.Simulate(folder, "delivery");
        Compare("delivery", ["delivery", orders, "--set", "model_weight=1"], ["delivery", orders]);
        if (handbookFile is null)
            return;

        string without = Path.Combine(folder, "pack.yaml");
        File.WriteAllText(
            without,
            File.ReadAllText("examples/handbook/pack.yaml").Replace("    file:", "    enabled: false\n    file:", StringComparison.Ordinal)
        );
        Compare("handbook", ["examples/handbook", handbookFile], [without, handbookFile]);
    }

    private static void Compare(string title, string[] with, string[] without)
    {
        var rounds = Enumerable
            .Range(0, Spread.Rounds)
            .Select(_ => (With: Programs.Time([Programs.Weir, "run", .. with]), Without: Programs.Time([Programs.Weir, "run", .. without])))
            .ToList();
        var ratios = rounds.ConvertAll(round => round.Without / round.With);
        Console.WriteLine(
            $"{title}: {Programs.Median(rounds.Select(round => round.With)):F1} s with the model, {Programs.Median(rounds.Select(round => round.Without)):F1} s without, ratio {Spread.Of(ratios)}"
        );
    }
}
