using System.Text.Json.Nodes;

namespace Weir.Simulation.Fintech;

/// <summary>A customer of the bank, or one payment as it would look coming from them.</summary>
internal sealed record Payer(string Id, Tier Tier, int PaymentsADay, int Risk, Place Place, string Channel, string[] Merchants)
{
    public required string Device { get; set; }

    public string? Type { get; init; }

    /// <summary>Null until the customer's row has been written.</summary>
    public int? Payments { get; set; }
}

/// <summary>The rows of a bank's tables, for the <c>fintech</c> pack. Each names its table in <c>__table</c>.</summary>
internal sealed class BankTraffic : Traffic
{
    private const int CustomersPerMerchant = 10,
        MostPaymentsADay = 100;

    private static readonly (string Type, string Code)[] Businesses =
    [
        ("GROCERY", "5411"),
        ("RESTAURANT", "5812"),
        ("FUEL", "5541"),
        ("TRAVEL", "4722"),
        ("ELECTRONICS", "5732"),
        ("PHARMACY", "5912"),
    ];
    private static readonly string[] Types = ["PURCHASE", "PAYMENT", "TRANSFER", "WITHDRAWAL", "WIRE_TRANSFER"],
        Statuses = ["COMPLETED", "PENDING", "FAILED"],
        Severities = ["LOW", "MEDIUM", "HIGH", "CRITICAL"];

    private readonly Payer?[] _payers;
    private readonly Population<string> _merchants;

    public BankTraffic(TrafficOptions options)
        : base(options, new(Customers: 2000, EventsPerCustomerDay: 16.6, FraudShare: 0.02, TimeSpan.Zero))
    {
        _payers = new Payer[Customers];
        _merchants = new(Customers / CustomersPerMerchant + 1, Dice, place => AddMerchant($"merchant_{place}"));
        Patterns = new BankFraud(this).Patterns;
    }

    public static Place[] Places { get; } =
    [
        new("New York", "US", 40.71, -74.01),
        new("Chicago", "US", 41.88, -87.63),
        new("Houston", "US", 29.76, -95.37),
        new("Toronto", "CA", 43.65, -79.38),
        new("London", "GB", 51.51, -0.13),
        new("Berlin", "DE", 52.52, 13.4),
        new("Paris", "FR", 48.86, 2.35),
    ];

    public override IReadOnlyList<Pattern> Patterns { get; }

    /// <summary>Each customer comes up as often as they pay.</summary>
    public Payer Draw()
    {
        while (true)
        {
            int place = Dice.Between(0, Customers - 1);
            if ((_payers[place] ??= NewPayer(place)) is var payer && !Dice.Chance((double)payer.PaymentsADay / MostPaymentsADay))
                continue;
            if (payer.Payments is null)
                Unlabelled(() => Enrol(payer));
            return payer;
        }
    }

    /// <summary>Writes a transaction and its outbox row. <paramref name="fraud"/> is the kind of alert that would fit it.</summary>
    public void Pay(Payer payer, DateTimeOffset time, double dollars, string? fraud = null, string? merchant = null)
    {
        var (id, type) = (NewId("t"), payer.Type ?? Types[Dice.Weighted(62, 18, 10, 8, payer.Tier.Weight - 1)]);
        var (currency, rate) = payer.Place.Country switch
        {
            "GB" => ("GBP", 1.3),
            "DE" or "FR" => ("EUR", 1.1),
            "CA" => ("CAD", 0.75),
            _ => ("USD", 1),
        };
        int risk = Math.Min(
            100,
            Dice.Between(0, 20)
                + (dollars > 10_000 ? 20 : 0)
                + (payer.Risk > 50 ? 10 : 0)
                + (type == "WIRE_TRANSFER" ? 15 : 0)
                + (fraud is null ? 0 : Dice.Between(0, 65))
        );
        int level = risk switch
        {
            > 80 => 3,
            > 60 => 2,
            > 30 => 1,
            _ => 0,
        };
        var row = new JsonObject
        {
            ["customer_id"] = payer.Id,
            ["amount"] = Money(dollars / rate),
            ["transaction_type"] = type,
            ["status"] = Statuses[Dice.Weighted(94, 4, 2)],
            ["fee_amount"] =
                type == "WIRE_TRANSFER" ? 25
                : type == "WITHDRAWAL" ? 2.5m
                : 0,
            ["currency"] = currency,
            ["merchant_id"] = merchant
                ?? (type is "PURCHASE" or "PAYMENT" ? (Dice.Chance(0.8) ? Dice.Pick(payer.Merchants) : _merchants.Any()) : null),
            ["network"] =
                type == "WITHDRAWAL" ? "ATM"
                : type == "PURCHASE" && payer.Type is null && Dice.Chance(0.5) ? "POS"
                : payer.Channel,
            ["device_fingerprint"] = payer.Device,
            ["transaction_location"] = new JsonObject { ["country"] = payer.Place.Country, ["city"] = payer.Place.City },
            ["risk_score"] = risk,
            ["risk_level"] = Severities[level],
            ["compliance_flags"] = new JsonArray(),
        };
        Insert("transactions", id, time, row);
        var payload = new JsonObject
        {
            ["transaction_id"] = id,
            ["customer_id"] = payer.Id,
            ["amount"] = Money(dollars / rate),
            ["currency"] = currency,
        };
        Insert(
            "outbox",
            NewId("e"),
            time,
            new()
            {
                ["aggregate_type"] = "transaction",
                ["aggregate_id"] = id,
                ["event_type"] = "TransactionCreated",
                ["payload"] = payload,
            }
        );
        if (level >= 2 && Dice.Chance(0.4))
            Alert(payer, id, time + Dice.Seconds(1, 5), fraud ?? "LARGE_AMOUNT");
    }

    public string AddMerchant(string id)
    {
        var ((type, code), place) = (Dice.Pick(Businesses), Dice.Pick(Places));
        var address = new JsonObject { ["country"] = place.Country, ["city"] = place.City };
        Unlabelled(() =>
            Insert(
                "merchants",
                id,
                Now,
                new()
                {
                    ["name"] = $"{place.City} {type.ToLowerInvariant()} {id}",
                    ["business_type"] = type,
                    ["mcc_code"] = code,
                    ["address"] = address,
                }
            )
        );
        return id;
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
        payer.Payments++;
        payer.Device = Dice.Chance(0.001) ? NewId("d") : payer.Device;
        // A few are abroad, and a few pay several bills in one go.
        var seen = Dice.Chance(0.004) ? payer with { Place = Dice.Pick(Places) } : payer;
        var time = Now;
        for (int payments = Dice.Chance(0.005) ? Dice.Between(3, 6) : 1; payments > 0; payments--, time += Dice.Seconds(12, 120))
            Pay(seen, time, payer.Tier.Amount(Dice));
    }

    private Payer NewPayer(int place)
    {
        var tier = Tier.All[Dice.Weighted([.. Tier.All.Select(known => known.Share)])];
        int payments = Dice.Between(tier.PaymentsADay.Least, tier.PaymentsADay.Most);
        return new(
            $"customer_{place}",
            tier,
            payments,
            Math.Max(0, tier.Risk + Dice.Between(-10, 10)),
            Dice.Pick(Places),
            Dice.Pick("MOBILE", "ONLINE"),
            new string[5 * tier.Weight]
        )
        {
            Device = NewId("d"),
        };
    }

    private void Enrol(Payer payer)
    {
        payer.Payments = 0;
        Insert(
            "customers",
            payer.Id,
            Now,
            new()
            {
                ["tier"] = payer.Tier.Name,
                ["risk_score"] = payer.Risk,
                ["credit_score"] = Dice.Between(560, 700) + 35 * payer.Tier.Weight,
            }
        );
        for (int i = 0; i < payer.Merchants.Length; i++)
            payer.Merchants[i] = _merchants.Any();
    }

    private void Alert(Payer payer, string transaction, DateTimeOffset time, string kind) =>
        Insert(
            "fraud_alerts",
            NewId("f"),
            time,
            new()
            {
                ["customer_id"] = payer.Id,
                ["transaction_id"] = transaction,
                ["alert_type"] = kind,
                ["severity"] = Severities[Dice.Weighted(10, 30, 40, 20)],
                ["confidence_score"] = Math.Round(Dice.Between(0.5, 1), 4),
                ["rules_triggered"] = new JsonArray(kind),
            }
        );

    private void Insert(string table, string id, DateTimeOffset time, JsonObject row)
    {
        row.Insert(0, "__table", table);
        row.Insert(1, "id", id);
        row.Insert(2, "created_at", Iso(time));
        Send(time, row);
    }
}
