namespace Weir.Simulation.Fintech;

/// <summary>One of a customer's accounts, with the card that belongs to it.</summary>
internal sealed class Account(string id, string type, decimal openingBalance)
{
    private static readonly (string Type, double Share)[] OfCredit = [("card_payment", 80), ("atm_withdrawal", 15), ("fee_charge", 5)];
    private static readonly (string Type, double Share)[] OfSavings =
    [
        ("deposit", 40),
        ("ach_transfer", 30),
        ("internal_transfer", 20),
        ("interest_payment", 10),
    ];
    private static readonly (string Type, double Share)[] OfOthers =
    [
        ("card_payment", 35),
        ("ach_transfer", 20),
        ("wire_transfer", 15),
        ("atm_withdrawal", 15),
        ("deposit", 10),
        ("mobile_payment", 5),
    ];

    private readonly decimal _openingBalance = openingBalance;

    public string Id => id;

    public required string Network { get; init; }

    public required string CardLastFour { get; init; }

    public decimal Balance { get; private set; } = openingBalance;

    public string PickTransactionType(Dice dice)
    {
        var choices = type switch
        {
            "credit" => OfCredit,
            "savings" or "investment" => OfSavings,
            _ => OfOthers,
        };
        return choices[dice.Weighted([.. choices.Select(choice => choice.Share)])].Type;
    }

    /// <summary>Most income is not simulated, so an account that runs dry is filled up again.</summary>
    public void Book(decimal change) => Balance = Balance + change < 0 ? _openingBalance : Balance + change;
}
