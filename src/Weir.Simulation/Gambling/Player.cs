namespace Weir.Simulation.Gambling;

internal sealed record Player(string Id, double UsualAmount, Operator Operator)
{
    public const int DefaultDailyLimit = 50_000;

    public required string Device { get; set; }

    /// <summary>Null for a player who keeps to one device.</summary>
    public string? SecondDevice { get; init; }

    public required string City { get; init; }

    /// <summary>
    /// How far their payments stray from the usual amount, as the deviation of the logarithm. At 0 they are all the same.
    /// </summary>
    public double Spread { get; init; }

    /// <summary>They pay for each round of a fast game, where others pay in now and then.</summary>
    public bool IsBrisk { get; init; }

    public int Visits { get; set; }

    public int DailyLimit { get; set; } = DefaultDailyLimit;

    /// <summary>When their latest session ends. Nobody is in two at once.</summary>
    public DateTimeOffset BusyUntil { get; set; }
}
