namespace Weir.Simulation.Fintech;

/// <summary>A class of customers. <paramref name="Weight"/> grows with their means, and with their number of favourite merchants.</summary>
internal sealed record Tier(
    string Name,
    double Share,
    int Weight,
    (int Least, int Most) PaymentsADay,
    (double Least, double Most, double Mean) Amounts,
    int Risk
)
{
    public static Tier[] All { get; } =
    [
        new Tier("basic", 0.60, 1, (1, 5), (10, 500, 100), 20),
        new Tier("premium", 0.25, 2, (3, 15), (50, 2000, 500), 15),
        new Tier("vip", 0.10, 3, (5, 25), (100, 10_000, 2000), 10),
        new Tier("enterprise", 0.05, 4, (10, 100), (1000, 100_000, 25_000), 5),
    ];

    public double Amount(Dice dice)
    {
        const double Spread = 0.55;
        return Math.Clamp(dice.Around(Amounts.Mean / Math.Exp(Spread * Spread / 2), Spread), Amounts.Least, Amounts.Most);
    }
}
