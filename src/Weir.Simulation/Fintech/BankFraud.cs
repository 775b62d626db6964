namespace Weir.Simulation.Fintech;

/// <summary>The fraud among a bank's transactions. All but card testing, structuring and listed merchants need a customer's past.</summary>
internal sealed class BankFraud(BankTraffic world, BankParties parties, BankPayments payments)
{
    public const string LargeAmount = "Amount threshold exceeded";

    private const string UnusualSpending = "Unusual spending pattern";
    private const int VisitsOfARegular = 10;

    private static readonly Place[] FarPlaces =
    [
        new Place("Lagos", "NG", 6.52, 3.38),
        new Place("Manila", "PH", 14.6, 120.98),
        new Place("Lima", "PE", -12.05, -77.04),
    ];

    private Merchant? _listedMerchant;

    public Pattern[] Patterns =>
        [
            OnRegular("large_amount", payer => Spend(payer, LargeAmount, 1, factor: Dice.Between(4.0, 20))),
            OnRegular("spending_spree", GoOnSpree),
            OnRegular("rapid_payments", PayRapidly),
            OnRegular("far_place", PayFarAway),
            OnRegular("new_device", TakeOver),
            OnRegular("odd_hour", PayAtNight),
            new Pattern("card_testing", TestCard),
            new Pattern("structuring", Structure),
            new Pattern("listed_merchant", PayListedMerchant),
        ];

    private Dice Dice => world.Dice;

    private Pattern OnRegular(string name, Action<Payer> plant)
    {
        void Plant()
        {
            if (world.Draw() is { Visits: >= VisitsOfARegular } payer)
                plant(payer);
        }

        return new Pattern(name, Plant);
    }

    private void GoOnSpree(Payer payer) =>
        Spend(payer, UnusualSpending, Dice.Between(5, 12), Dice.Between(1.0, 3), () => Dice.Minutes(1, 10));

    private void PayRapidly(Payer payer) => Spend(payer, "Velocity check failed", Dice.Between(4, 9), gap: () => Dice.Seconds(3, 25));

    private void PayFarAway(Payer payer)
    {
        var place = Dice.Pick([.. FarPlaces, payer.Place.Other(Dice, BankParties.Places)]);
        Spend(payer with { Place = place }, "Geographic anomaly", Dice.Between(1, 3));
    }

    private void TakeOver(Payer payer)
    {
        var thief = payer with
        {
            Device = world.NewId("FP"),
            Channel = Dice.Pick("mobile", "web"),
            Type = Dice.Pick("ach_transfer", "wire_transfer"),
        };
        Spend(thief, "Device mismatch", Dice.Between(1, 2));
    }

    private void PayAtNight(Payer payer)
    {
        // No hour is odd for one who pays at any.
        if (payer.Hours is null)
            return;
        var night = world.Now.AddHours(25 - world.LocalHour + Dice.Between(0, 3));
        payments.Write(new Payment(payer, night, payer.Tier.Amount(Dice)) { Fraud = "Time-based anomaly" });
    }

    private void TestCard()
    {
        var thief = world.Draw() with { Device = world.NewId("FP"), Type = "card_payment" };
        Repeat(thief, "Card testing detected", Dice.Between(4, 12), () => Dice.Between(0.5, 3), () => Dice.Seconds(2, 25));
    }

    private void Structure()
    {
        var payer = world.Draw() with { Type = "ach_transfer" };
        Repeat(payer, UnusualSpending, Dice.Between(3, 6), () => Dice.Between(8800.0, 9990), () => Dice.Hours(0.3, 9));
    }

    private void PayListedMerchant()
    {
        _listedMerchant ??= parties.AddMerchant("listed-example");
        var payer = world.Draw() with { Type = "card_payment" };
        payments.Write(
            new Payment(payer, world.Now, payer.Tier.Amount(Dice)) { Fraud = "Merchant blacklist match", Merchant = _listedMerchant }
        );
    }

    private void Spend(Payer payer, string alert, int count, double factor = 1, Func<TimeSpan>? gap = null) =>
        Repeat(payer, alert, count, () => factor * payer.Tier.Amount(Dice), gap ?? (() => Dice.Minutes(2, 40)));

    private void Repeat(Payer payer, string alert, int count, Func<double> dollars, Func<TimeSpan> gap)
    {
        var time = world.Now;
        for (int made = 0; made < count; made++)
        {
            payments.Write(new Payment(payer, time, dollars()) { Fraud = alert });
            time += gap();
        }
    }
}
