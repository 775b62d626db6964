namespace Weir.Simulation.Threshold;

/// <summary>
/// Card payments, of which the fraudulent are above the pack's default threshold, so the share of fraud that is asked for is the
/// share of alerts. A few honest ones are that large too.
/// </summary>
internal sealed class ThresholdTraffic : Traffic
{
    private const double DefaultThreshold = 5000;
    private const double DefaultFraudShare = 0.02;

    private static readonly string[] Merchants =
        ["Corner Grocer", "Metro Fuel", "Book Nook", "City Pharmacy", "Sky Travel", "Home & Garden"],
        Cities = ["New York", "Chicago", "Austin", "Seattle", "Denver", "Miami"];

    private readonly Population<User> _users;
    private readonly double _fraudShare;
    private long _honest;
    private long _fraudulent;

    public ThresholdTraffic(TrafficOptions options)
        : base(options, new TrafficShape(Customers: 5000, EventsPerCustomerDay: 3, DefaultFraudShare, TimeSpan.Zero))
    {
        _fraudShare = options.FraudShare ?? DefaultFraudShare;
        _users = new(Customers, Dice, place =>
            new($"user_{place}", Dice.Pick(Cities), $"{Dice.Between(0, 9999):0000}", Dice.Around(60, 0.6))
        );
        Patterns = [new Pattern("large_purchase", PayTooMuch)];
    }

    public override IReadOnlyList<Pattern> Patterns { get; }

    protected override void Visit()
    {
        // By chance alone, a large share falls far short in a short run. A visit that schedules nothing has the dice thrown again.
        if (_fraudShare * (_honest + 1 + _fraudulent) > _fraudulent + 1)
            return;

        _honest++;
        var user = _users.Any();
        Pay(
            user,
            Dice.Chance(0.01) ? Dice.Around(3000, 0.7) : Dice.Around(user.UsualAmount, 0.8),
            Dice.Chance(0.05) ? Dice.Pick(Cities) : user.City
        );
    }

    private void PayTooMuch()
    {
        _fraudulent++;
        Pay(_users.Any(), DefaultThreshold + Dice.Around(2500, 0.8), Dice.Pick(Cities));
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
