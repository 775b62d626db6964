namespace Weir.Simulation;

/// <summary>Seeded chance, in the shapes that simulators need.</summary>
internal sealed class Dice(int seed)
{
    // With a seed, the framework keeps to one algorithm in every release.
    private readonly Random _random = new(seed);

    public bool Chance(double share) => _random.NextDouble() < share;

    /// <summary>Both ends included.</summary>
    public int Between(int least, int most) => _random.Next(least, most + 1);

    public double Between(double least, double most) => least + (most - least) * _random.NextDouble();

    public T Pick<T>(params IReadOnlyList<T> choices) => choices[_random.Next(choices.Count)];

    /// <summary>The place of one of the weights, each as likely as it is large.</summary>
    public int Weighted(params ReadOnlySpan<double> weights)
    {
        double total = 0;
        foreach (double weight in weights)
            total += weight;
        int place = 0;
        for (double left = Between(0, total); place < weights.Length - 1 && (left -= weights[place]) >= 0;)
            place++;
        return place;
    }

    public double Normal() => Math.Sqrt(2 * Exponential()) * Math.Cos(2 * Math.PI * _random.NextDouble());

    /// <summary>With a mean of 1.</summary>
    public double Exponential() => -Math.Log(1 - _random.NextDouble());

    /// <summary>Skewed as spending is: half fall below the median, and a few far above it.</summary>
    public double Around(double median, double spread) => median * Math.Exp(spread * Normal());

    public TimeSpan Seconds(double least, double most) => TimeSpan.FromMilliseconds(Math.Round(1000 * Between(least, most)));

    public TimeSpan Minutes(double least, double most) => Seconds(60 * least, 60 * most);

    public TimeSpan Hours(double least, double most) => Seconds(3600 * least, 3600 * most);
}
