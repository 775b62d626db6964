namespace Weir.Benchmarks;

/// <summary>A figure from several rounds, as its median and range.</summary>
internal static class Spread
{
    /// <summary>More rounds narrow the median on a noisy machine.</summary>
    public static int Rounds { get; } =
        int.TryParse(Environment.GetEnvironmentVariable("ROUNDS"), out int rounds) && rounds > 0 ? rounds : 5;

    public static string Of(IEnumerable<double> rounds) =>
        rounds.ToList() is var all ? $"{Programs.Median(all):F2} ({all.Min():F2} to {all.Max():F2})" : "";

    /// <summary>Prints the median rate of each side, and the ratios of the rounds.</summary>
    public static void Report(string title, string name, string peerName, List<(double Own, double Peer)> rates) =>
        Console.WriteLine(
            $"{title}: {name} {Programs.Median(rates.Select(round => round.Own)):N0}/s, "
                + $"{peerName} {Programs.Median(rates.Select(round => round.Peer)):N0}/s, "
                + $"ratio {Of(rates.Select(round => round.Own / round.Peer))}"
        );
}
