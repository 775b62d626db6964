namespace Weir.Benchmarks;

/// <summary>A figure from several rounds, as its median and range.</summary>
internal static class Spread
{
    public const int Rounds = 3;

    public static string Of(IEnumerable<double> rounds) =>
        rounds.ToList() is var all ? $"{Programs.Median(all):F2} ({all.Min():F2} to {all.Max():F2})" : "";
}
