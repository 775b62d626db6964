namespace Weir.Simulation.Threshold;

/// <summary>Card payments, of which the fraudulent are large. So are a few honest ones.</summary>
internal sealed class ThresholdTraffic : Traffic
{
    private static readonly string[] Merchants =
        ["Corner Grocer", "Metro Fuel", "Book Nook", "City Pharmacy", "Sky Travel", "Home & Garden"],
        Cities = ["New York", "Chicago", "Austin", "Seattle", "Denver", "Miami"];

    private readonly Population<User> _users;

    public ThresholdTraffic(TrafficOptions options)
        : base(options, new(Customers: 5000, EventsPerCustomerDay: 3, FraudShare: 0.02, TimeSpan.Zero))
    {
        _users = new(Customers, Dice, place =>
            new($"user_{place}", Dice.Pick(Cities), $"{Dice.Between(0, 9999):0000}", Dice.Around(60, 0.6))
        );
        Patterns = [new("large_purchase", () => Pay(_users.Any(), Dice.Around(9000, 0.5), Dice.Pick(Cities)))];
    }

    public override IReadOnlyList<Pattern> Patterns { get; }

    protected override void Visit()
    {
        var user = _users.Any();
        Pay(
            user,
            Dice.Chance(0.01) ? Dice.Around(3000, 0.7) : Dice.Around(user.UsualAmount, 0.8),
            Dice.Chance(0.05) ? Dice.Pick(Cities) : user.City
        );
    }

    private void Pay(User user, double amount, string city) =>
        Send(
            Now,
            new()
            {
                ["transaction_id"] = NewId("t"),
                ["user_id"] = user.Id,
                ["amount"] = Money(amount),
                ["currency"] = "USD",
                ["merchant"] = Dice.Pick(Merchants),
                ["location"] = city,
                ["card_last4"] = user.CardEnd,
                ["timestamp"] = Iso(Now).TrimEnd('Z'),
            }
        );

    private sealed record User(string Id, string City, string CardEnd, double UsualAmount);
}
