using System.Text.Json.Nodes;

namespace Weir.Simulation.Fintech;

/// <summary>The rows of a bank's tables, for the <c>fintech</c> pack: who does what, and when.</summary>
internal sealed class BankTraffic : Traffic
{
    private const int MostPaymentsADay = 100;
    private const double OffHoursChance = 0.002;
    private const double WrittenLateShare = 0.03;
    private const double SessionShare = 0.1;
    private const double QuoteShare = 0.05;

    private readonly Payer?[] _payers;
    private readonly BankTables _tables;
    private readonly BankParties _parties;
    private readonly BankPayments _payments;
    private readonly Market _market;

    // A customer pays 8.3 times a day on average, and each payment brings about 3.5 rows.
    public BankTraffic(TrafficOptions options)
        : base(options, new TrafficShape(Customers: 2000, EventsPerCustomerDay: 29, FraudShare: 0.02, TimeSpan.Zero))
    {
        _payers = new Payer[Customers];
        _tables = new BankTables(this);
        _parties = new BankParties(this, _tables, Customers);
        _payments = new BankPayments(this, _tables, _parties);
        _market = new Market(this, _tables);
        Patterns = new BankFraud(this, _parties, _payments).Patterns;
    }

    public override IReadOnlyList<Pattern> Patterns { get; }

    /// <summary>Each customer comes up as often as they pay, and hardly ever outside their hours.</summary>
    public Payer Draw()
    {
        while (true)
        {
            int place = Dice.Between(0, Customers - 1);
            var payer = _payers[place] ??= _parties.NewPayer($"customer_{place}");
            double chance = (payer.IsAwakeAt(Now) ? 1 : OffHoursChance) * payer.PaymentsADay / MostPaymentsADay;
            if (!Dice.Chance(chance))
                continue;
            if (payer.Accounts.Count == 0)
                Unlabelled(() => _parties.Enrol(payer));
            return payer;
        }
    }

    // Divided by their mean, so that the day's total stays what the tiers say.
    protected override double Busyness(int hour) =>
        hour switch
        {
            >= 9 and <= 17 => Dice.Between(1.5, 2),
            >= 18 and <= 22 => Dice.Between(1.2, 1.8),
            >= 6 and <= 8 => Dice.Between(0.8, 1.2),
            _ => Dice.Between(0.2, 0.5),
        } / 1.2;

    protected override void Visit()
    {
        var payer = Draw();
        payer.Visits++;
        if (Dice.Chance(0.001))
            payer.Device = NewId("FP");
        // A few are away from home, and a few pay several bills in one go.
        var seen = Dice.Chance(0.004) ? payer with { Place = Dice.Pick(BankParties.Places) } : payer;
        int payments = Dice.Chance(0.005) ? Dice.Between(3, 6) : 1;
        if (Dice.Chance(SessionShare))
            OpenSession(seen, payments);

        var time = Now;
        for (int made = 0; made < payments; made++)
        {
            _payments.Write(new Payment(seen, time, payer.Tier.Amount(Dice)) { MadeAt = EarlierTime(payer) });
            time += Dice.Seconds(12, 120);
        }

        if (Dice.Chance(QuoteShare))
            _market.Quote();
    }

    /// <summary>Now and then, a time in the last day at which the customer was up.</summary>
    private DateTimeOffset? EarlierTime(Payer payer)
    {
        if (!Dice.Chance(WrittenLateShare))
            return null;
        var time = Now - Dice.Hours(0, 24);
        return payer.IsAwakeAt(time) ? time : null;
    }

    private void OpenSession(Payer payer, int payments)
    {
        string id = NewId("s");
        var columns = new JsonObject
        {
            ["customer_id"] = payer.Id,
            ["session_id"] = NewId("session-"),
            ["channel"] = payer.Channel,
            ["device_type"] = payer.Channel == "mobile" ? "mobile" : Dice.Pick("desktop", "tablet"),
            ["ip_address"] = BankPayments.IpAddress(Dice),
            ["location"] = BankTables.Location(payer.Place.Near(Dice, km: 10)),
            ["started_at"] = Iso(Now),
            ["ended_at"] = Iso(Now + Dice.Seconds(120 * payments, 3600)),
            ["actions_count"] = 3 * payments + Dice.Between(5, 40),
            ["transactions_count"] = payments,
        };
        var row = BankTables.Row(id, Now, columns);
        var payload = _tables.Payload(payer, Now, "session", row);
        _tables.Insert("customer_sessions", Now, row);
        _tables.Announce("CustomerSession", id, "customer_session", Now, payload);
    }
}
