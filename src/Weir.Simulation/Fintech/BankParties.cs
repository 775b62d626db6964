using System.Text.Json.Nodes;

namespace Weir.Simulation.Fintech;

/// <summary>Makes up the bank's customers, their accounts and the merchants, and writes their rows.</summary>
internal sealed class BankParties
{
    private const int CustomersPerMerchant = 10;
    private const int FavouritesPerWeight = 5;
    private const double AnyHourShare = 0.3;

    private static readonly (string Type, string Code)[] Businesses =
    [
        ("Airline", "4511"),
        ("Bank", "6011"),
        ("Department Store", "5311"),
        ("Gas Station", "5541"),
        ("Grocery Store", "5411"),
        ("Healthcare", "8011"),
        ("Hotel", "7011"),
        ("Insurance", "6300"),
        ("Online Retailer", "5999"),
        ("Pharmacy", "5912"),
        ("Restaurant", "5812"),
        ("Subscription Service", "5968"),
        ("Utility", "4900"),
    ];
    private static readonly string[] PersonalAccounts = ["checking", "savings", "credit", "investment"];
    private static readonly string[] BusinessAccounts = ["business", "checking", "investment"];
    private static readonly string[] KycStatuses = ["verified", "pending", "rejected"];

    private readonly Traffic _traffic;
    private readonly BankTables _tables;
    private readonly Population<Merchant> _merchants;

    public BankParties(Traffic traffic, BankTables tables, int customers)
    {
        _traffic = traffic;
        _tables = tables;
        _merchants = new Population<Merchant>(customers / CustomersPerMerchant + 1, Dice, place => AddMerchant($"merchant_{place}"));
    }

    public static Place[] Places { get; } =
    [
        new Place("New York", "US", 40.71, -74.01),
        new Place("Chicago", "US", 41.88, -87.63),
        new Place("Houston", "US", 29.76, -95.37),
        new Place("Toronto", "CA", 43.65, -79.38),
        new Place("London", "GB", 51.51, -0.13),
        new Place("Berlin", "DE", 52.52, 13.4),
        new Place("Paris", "FR", 48.86, 2.35),
    ];

    private Dice Dice => _traffic.Dice;

    /// <summary>The money of a place, and what one unit of it is in dollars.</summary>
    public static (string Code, double Dollars) CurrencyOf(Place place) =>
        place.Country switch
        {
            "GB" => ("GBP", 1.3),
            "DE" or "FR" => ("EUR", 1.1),
            "CA" => ("CAD", 0.75),
            _ => ("USD", 1),
        };

    public Merchant MerchantFor(Payer payer) => Dice.Chance(0.8) ? Dice.Pick(payer.Favourites) : _merchants.Any();

    public Payer NewPayer(string id)
    {
        var tier = Tier.All[Dice.Weighted([.. Tier.All.Select(known => known.Share)])];
        return new Payer(id, tier)
        {
            PaymentsADay = Dice.Between(tier.PaymentsADay.Least, tier.PaymentsADay.Most),
            Risk = Math.Round(Math.Max(0, tier.Risk + 10 * Dice.Normal()), 2),
            Place = Dice.Pick(Places),
            Channel = Dice.Pick("mobile", "web"),
            Device = _traffic.NewId("FP"),
            Hours = Dice.Chance(AnyHourShare) ? null : (Dice.Between(6, 9), Dice.Between(18, 22)),
        };
    }

    public void Enrol(Payer payer)
    {
        var columns = new JsonObject
        {
            ["first_name"] = Dice.Pick("Ada", "Ben", "Carla", "Dev", "Emma", "Felix", "Grace", "Hugo"),
            ["last_name"] = Dice.Pick("Adams", "Brandt", "Chen", "Diaz", "Evans", "Faure", "Gupta", "Hill"),
            ["email"] = $"{payer.Id}@example.com",
            ["address"] = BankTables.Address(payer.Place),
            ["tier"] = payer.Tier.Name,
            ["risk_score"] = payer.Risk,
            ["kyc_status"] = KycStatuses[Dice.Weighted(80, 15, 5)],
            ["is_active"] = true,
            ["credit_score"] = Dice.Between(560, 700) + 35 * payer.Tier.Weight,
            ["annual_income"] = 1000 * Dice.Between(25, 125) * payer.Tier.Weight,
        };
        _tables.Insert("customers", payer.Id, _traffic.Now, columns);
        int accounts = 1 + Dice.Weighted(40, 35, 20, 5);
        while (payer.Accounts.Count < accounts)
            OpenAccount(payer);
        while (payer.Favourites.Count < FavouritesPerWeight * payer.Tier.Weight)
            payer.Favourites.Add(_merchants.Any());
    }

    public Merchant AddMerchant(string id)
    {
        var business = Dice.Pick(Businesses);
        var place = Dice.Pick(Places);
        var merchant = new Merchant(id, $"{place.City} {business.Type} {id}", business.Type);
        var columns = new JsonObject
        {
            ["name"] = merchant.Name,
            ["business_type"] = business.Type,
            ["mcc_code"] = business.Code,
            ["address"] = BankTables.Address(place),
            ["is_active"] = true,
        };
        _traffic.Unlabelled(() => _tables.Insert("merchants", id, _traffic.Now, columns));
        return merchant;
    }

    private void OpenAccount(Payer payer)
    {
        string id = $"{payer.Id}_account_{payer.Accounts.Count + 1}";
        string type =
            payer.Tier.Name == "enterprise" ? BusinessAccounts[Dice.Weighted(60, 30, 10)] : PersonalAccounts[Dice.Weighted(50, 25, 20, 5)];
        var account = new Account(id, type, Traffic.Money(payer.Tier.Amounts.Mean * Dice.Between(20.0, 100)))
        {
            Network = Dice.Pick("Visa", "Mastercard", "Amex", "Discover"),
            CardLastFour = $"{Dice.Between(1000, 9999)}",
        };
        payer.Accounts.Add(account);
        var columns = new JsonObject
        {
            ["customer_id"] = payer.Id,
            ["account_number"] = _traffic.NewId("ACC-"),
            ["account_type"] = type,
            ["currency"] = CurrencyOf(payer.Place).Code,
            ["balance"] = account.Balance,
            ["available_balance"] = account.Balance,
            ["credit_limit"] = type == "credit" ? 10 * payer.Tier.Amounts.Most : null,
            ["interest_rate"] = type == "savings" ? Math.Round(Dice.Between(0.01, 0.05), 4) : null,
            ["is_active"] = true,
            ["is_frozen"] = false,
        };
        _tables.Insert("accounts", id, _traffic.Now, columns);
    }
}
