namespace Weir.Simulation.Fintech;

/// <summary>The fraud among a bank's transactions. All but card testing, structuring and listed merchants need a customer with a past.</summary>
internal sealed class BankFraud(BankTraffic world)
{
    private const string ListedMerchant = "listed-example";

    private static readonly Place[] FarPlaces =
    [
        new("Lagos", "NG", 6.52, 3.38),
        new("Manila", "PH", 14.6, 120.98),
        new("Lima", "PE", -12.05, -77.04),
    ];

    private bool _hasListedMerchant;

    public Pattern[] Patterns =>
        [
            OnRegular("large_amount", payer => Spend(payer, "LARGE_AMOUNT", 1, factor: Dice.Between(4.0, 20))),
            OnRegular("spending_spree", payer =>
                Spend(payer, "UNUSUAL_SPENDING", Dice.Between(5, 12), Dice.Between(1.0, 3), () => Dice.Minutes(1, 10))
            ),
            OnRegular("rapid_payments", payer => Spend(payer, "VELOCITY", Dice.Between(4, 9), gap: () => Dice.Seconds(3, 25))),
            OnRegular("far_place", payer =>
                Spend(
                    payer with
                    {
                        Place = Dice.Pick([.. FarPlaces, payer.Place.Other(Dice, BankTraffic.Places)]),
                    },
                    "UNUSUAL_LOCATION",
                    Dice.Between(1, 3)
                )
            ),
            OnRegular("new_device", payer =>
                Spend(
                    payer with
                    {
                        Device = world.NewId("d"),
                        Channel = Dice.Pick("ONLINE", "API"),
                        Type = Dice.Pick("TRANSFER", "WIRE_TRANSFER"),
                    },
                    "NEW_DEVICE",
                    Dice.Between(1, 2)
                )
            ),
            OnRegular("odd_hour", payer =>
                world.Pay(payer, world.Now.AddHours(25 - world.LocalHour + Dice.Between(0, 3)), payer.Tier.Amount(Dice), "UNUSUAL_TIME")
            ),
            new("card_testing", () =>
                Repeat(
                    world.Draw() with
                    {
                        Device = world.NewId("d"),
                        Type = "PURCHASE",
                    },
                    "CARD_TESTING",
                    Dice.Between(4, 12),
                    () => Dice.Between(0.5, 3),
                    () => Dice.Seconds(2, 25)
                )
            ),
            new("structuring", () =>
                Repeat(
                    world.Draw() with
                    {
                        Type = "TRANSFER",
                    },
                    "UNUSUAL_SPENDING",
                    Dice.Between(3, 6),
                    () => Dice.Between(8800.0, 9990),
                    () => Dice.Hours(0.3, 9)
                )
            ),
            new("listed_merchant", PayListedMerchant),
        ];

    private Dice Dice => world.Dice;

    private Pattern OnRegular(string name, Action<Payer> plant) => new(name, () =>
        {
            if (world.Draw() is { Payments: >= 10 } payer)
                plant(payer);
        });

    private void Spend(Payer payer, string alert, int payments, double factor = 1, Func<TimeSpan>? gap = null) =>
        Repeat(payer, alert, payments, () => factor * payer.Tier.Amount(Dice), gap ?? (() => Dice.Minutes(2, 40)));

    private void Repeat(Payer payer, string alert, int payments, Func<double> dollars, Func<TimeSpan> gap)
    {
        for (var time = world.Now; payments > 0; payments--, time += gap())
            world.Pay(payer, time, dollars(), alert);
    }

    private void PayListedMerchant()
    {
        if (!_hasListedMerchant)
            world.AddMerchant(ListedMerchant);
        _hasListedMerchant = true;
        var payer = world.Draw();
        world.Pay(payer with { Type = "PAYMENT" }, world.Now, payer.Tier.Amount(Dice), "LISTED_MERCHANT", ListedMerchant);
    }
}
