namespace Weir.Simulation.Fintech;

/// <summary>A payment, and the <paramref name="Time"/> at which its row is written.</summary>
internal sealed record Payment(Payer Payer, DateTimeOffset Time, double Dollars)
{
    /// <summary>When it was made, if that was before its row is written.</summary>
    public DateTimeOffset? MadeAt { get; init; }

    /// <summary>The kind of alert that would fit it. Null for an honest payment.</summary>
    public string? Fraud { get; init; }

    /// <summary>Null leaves the choice to the payer.</summary>
    public Merchant? Merchant { get; init; }
}
