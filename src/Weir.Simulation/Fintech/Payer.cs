namespace Weir.Simulation.Fintech;

/// <summary>A customer of the bank and their habits, or a changed copy for payments that depart from those.</summary>
internal sealed record Payer(string Id, Tier Tier)
{
    public required int PaymentsADay { get; init; }

    public required double Risk { get; init; }

    public required Place Place { get; init; }

    /// <summary>How they bank when they are at neither a till nor a cash machine.</summary>
    public required string Channel { get; init; }

    public required string Device { get; set; }

    /// <summary>The hours in which they pay, both included. Null for one who pays at any hour.</summary>
    public required (int First, int Last)? Hours { get; init; }

    /// <summary>Empty until the customer's row has been written.</summary>
    public List<Account> Accounts { get; } = [];

    public List<Merchant> Favourites { get; } = [];

    /// <summary>The type of every payment, where it is not left to the account.</summary>
    public string? Type { get; init; }

    public int Visits { get; set; }

    public bool IsAwakeAt(DateTimeOffset time) => Hours is not { } hours || time.Hour >= hours.First && time.Hour <= hours.Last;
}
