using System.Text.Json.Nodes;

namespace Weir.Simulation.Cards;

/// <summary>Card payments with a place, for the <c>cards</c> pack.</summary>
internal sealed class CardTraffic : Traffic
{
    private static readonly Place[] Cities =
    [
        new("Warsaw", "PL", 52.23, 21.01),
        new("Krakow", "PL", 50.06, 19.94),
        new("Gdansk", "PL", 54.35, 18.65),
        new("Wroclaw", "PL", 51.11, 17.03),
        new("Poznan", "PL", 52.41, 16.93),
    ];

    private readonly Population<Card> _cards;
    private long _issued;

    public CardTraffic(TrafficOptions options)
        : base(options, new(Customers: 5000, EventsPerCustomerDay: 3, FraudShare: 0.02, TimeSpan.FromHours(1)))
    {
        _cards = new(Customers, Dice, Issue);
        Patterns =
        [
            new("expired_card", () =>
                Pay(Issue(Dice.Between(0, Customers - 1)) with { Expiry = Now.AddMonths(-Dice.Between(1, 24)) }, Now)
            ),
            new("over_limit", OverspendLimit),
            new("card_testing", TestThenSpend),
            new("unusual_amount", SpendUnusually),
            new("cloned_card", UseClone),
        ];
    }

    public override IReadOnlyList<Pattern> Patterns { get; }

    protected override void Visit()
    {
        var card = _cards.Any();
        card.Payments++;
        card.Expiry = card.Expiry < Now.AddDays(1) ? Now.AddYears(4) : card.Expiry;
        var place = (Dice.Chance(0.04) ? Dice.Pick(Cities) : card.Home).Near(Dice, 6);
        switch (Dice.Weighted(940, 40, 15, 3, 2))
        {
            case 0:
                Pay(card, Now, place: place);
                break;
            case 1: // A split bill.
                Pay(card, Now, place: place);
                Pay(card, Now + Dice.Seconds(4, 25), place: place.Near(Dice, 0.1));
                break;
            case 2: // Furniture, or a holiday.
                Pay(card, Now, Dice.Around(900, 0.6), place);
                break;
            case 3: // A parking fee, and then the shop.
                Pay(card, Now, Dice.Between(3.0, 15), place);
                Pay(card, Now + Dice.Seconds(30, 240), Dice.Around(600, 0.5), place);
                break;
            default: // An online renewal, which reports the seller's place, while the owner is paying.
                Pay(card, Now, place: place);
                Pay(card, Now + Dice.Seconds(1, 40), Dice.Between(20.0, 60), Dice.Pick(Cities));
                break;
        }
    }

    private Card Issue(int owner)
    {
        // In the range that issuers keep for tests, and valid by Luhn's check.
        string digits = $"400000{++_issued:000000000}";
        int sum = digits.Reverse().Select((digit, i) => (digit - '0') * (2 - i % 2)).Sum(product => product / 10 + product % 10);
        return new(
            $"{digits}{(10 - sum % 10) % 10}",
            $"{Dice.Between(0, 999):000}",
            owner,
            Dice.Pick(Cities),
            Dice.Around(70, 0.5),
            Dice.Pick(2000, 5000, 10_000, 20_000)
        )
        {
            Expiry = Now.AddMonths(Dice.Between(1, 48)),
        };
    }

    private void OverspendLimit()
    {
        var card = _cards.Any();
        Pay(card, Now, card.Limit * Dice.Between(0.7, 2.0));
    }

    private void TestThenSpend()
    {
        var (card, place, time) = (_cards.Any(), Dice.Pick(Cities).Near(Dice, 6), Now);
        for (int tests = Dice.Between(1, 3); tests > 0; tests--, time += Dice.Seconds(3, 80))
            Pay(card, time, Dice.Between(0.5, 10), place);
        Pay(card, time, Dice.Around(1000, 0.5), place);
    }

    private void SpendUnusually()
    {
        if (_cards.Find(card => card.Payments >= 10) is { } card)
            Pay(card, Now, card.UsualAmount * Dice.Between(2.0, 12));
    }

    /// <summary>A copy of the card is used elsewhere while its owner is paying, just before or just after.</summary>
    private void UseClone()
    {
        var card = _cards.Any();
        var (own, later, isFirst) = (card.Home.Near(Dice, 6), Now + Dice.Seconds(1, 18), Dice.Chance(0.5));
        Pay(card, isFirst ? Now : later, place: card.Home.Other(Dice, Cities).Near(Dice, 6));
        Unlabelled(() => Pay(card, isFirst ? later : Now, place: own));
    }

    private void Pay(Card card, DateTimeOffset time, double? amount = null, Place? place = null)
    {
        place ??= card.Home.Near(Dice, 6);
        Send(
            time,
            new()
            {
                ["amount"] = Money(amount ?? Dice.Around(card.UsualAmount, 0.5)),
                ["limit_left"] = Money(card.Limit * Dice.Between(0.2, 1)),
                ["currency"] = "PLN",
                ["latitude"] = place.Latitude,
                ["longitude"] = place.Longitude,
                ["utc"] = Iso(time),
                ["card"] = new JsonObject
                {
                    ["card_number"] = card.Number,
                    ["card_type"] = "Visa",
                    ["exp_month"] = card.Expiry.Month,
                    ["exp_year"] = card.Expiry.Year,
                    ["cvv"] = card.Cvv,
                },
                ["owner"] = new JsonObject { ["id"] = card.Owner },
            }
        );
    }

    private sealed record Card(string Number, string Cvv, int Owner, Place Home, double UsualAmount, int Limit)
    {
        public DateTimeOffset Expiry { get; set; }

        public int Payments { get; set; }
    }
}
