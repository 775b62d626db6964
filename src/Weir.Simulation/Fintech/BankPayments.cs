using System.Text.Json.Nodes;

namespace Weir.Simulation.Fintech;

/// <summary>Writes a payment as the bank does: its transaction, two outbox rows, and at times a balance or an alert.</summary>
internal sealed class BankPayments(Traffic traffic, BankTables tables, BankParties parties)
{
    private const double HighValue = 10_000;
    private const double BalanceShare = 0.2;
    private const double AlertShare = 0.4;

    private static readonly string[] Statuses = ["completed", "pending", "failed"];
    private static readonly string[] Severities = ["low", "medium", "high", "critical"];

    private Dice Dice => traffic.Dice;

    /// <summary>An address from a range that is kept for examples.</summary>
    public static string IpAddress(Dice dice) => $"203.0.113.{dice.Between(1, 254)}";

    public void Write(Payment payment)
    {
        var payer = payment.Payer;
        var account = Dice.Pick(payer.Accounts);
        string id = traffic.NewId("t");
        string type = payer.Type ?? account.PickTransactionType(Dice);
        string status = Statuses[Dice.Weighted(94, 4, 2)];
        double risk = RiskOf(payment, type);
        var row = BankTables.Row(id, payment.Time, Columns(payment, account, type, status, risk));

        var created = tables.Payload(payer, payment.Time, "transaction", row);
        created["account_id"] = account.Id;
        var copy = row.DeepClone();
        tables.Insert(BankTables.Transactions, payment.Time, row);
        tables.Announce("Transaction", id, "transaction_created", payment.Time, created);
        tables.Announce("Transaction", id, status == "pending" ? "transaction_initiated" : $"transaction_{status}", payment.Time, copy);

        Book(payment, account, type, status);
        if (LevelOf(risk) is "high" or "critical" && Dice.Chance(AlertShare))
            Alert(payment, id);
    }

    private static string LevelOf(double risk) =>
        risk switch
        {
            > 80 => "critical",
            > 60 => "high",
            > 30 => "medium",
            _ => "low",
        };

    private static string Describe(string type) =>
        type switch
        {
            "wire_transfer" => "Wire Transfer",
            "ach_transfer" => "ACH Transfer",
            "atm_withdrawal" => "ATM Withdrawal",
            "deposit" => "Direct Deposit",
            "fee_charge" => "Monthly Maintenance Fee",
            "interest_payment" => "Interest Payment",
            _ => "Transaction",
        };

    private JsonObject Columns(Payment payment, Account account, string type, string status, double risk)
    {
        var payer = payment.Payer;
        var currency = BankParties.CurrencyOf(payer.Place);
        var merchant = type is "card_payment" or "mobile_payment" ? payment.Merchant ?? parties.MerchantFor(payer) : null;
        return new JsonObject
        {
            ["transaction_type"] = type,
            ["status"] = status,
            ["from_account_id"] = type == "deposit" ? null : account.Id,
            ["to_account_id"] = type == "deposit" ? account.Id : null,
            ["customer_id"] = payer.Id,
            ["amount"] = Traffic.Money(payment.Dollars / currency.Dollars),
            ["currency"] = currency.Code,
            ["exchange_rate"] = null,
            ["fee_amount"] = FeeOf(type),
            ["description"] = merchant is null ? Describe(type) : $"{merchant.Name} - {merchant.BusinessType}",
            ["merchant_id"] = merchant?.Id,
            ["reference_number"] = traffic.NewId("TXN-"),
            ["authorization_code"] = merchant is null ? null : $"AUTH{Dice.Between(100_000, 999_999)}",
            ["transaction_location"] = BankTables.Location(payer.Place.Near(Dice, km: 10)),
            ["device_fingerprint"] = payer.Device,
            ["ip_address"] = IpAddress(Dice),
            ["user_agent"] = payer.Channel == "mobile" ? "Mozilla/5.0 (iPhone)" : "Mozilla/5.0 (Windows NT 10.0)",
            ["risk_score"] = risk,
            ["risk_level"] = LevelOf(risk),
            ["compliance_flags"] = FlagsOf(payment, risk),
            ["processing_time_ms"] = Dice.Between(50, 5000),
            ["network"] = merchant is null ? null : account.Network,
            ["card_last_four"] = merchant is null ? null : account.CardLastFour,
            ["tags"] = new JsonArray(type, LevelOf(risk)),
            ["metadata"] = new JsonObject
            {
                ["channel"] = ChannelOf(payer, type),
                ["terminal_id"] = merchant is null ? null : $"T{Dice.Between(10_000, 99_999)}",
                ["batch_id"] = $"B{Dice.Between(1000, 9999)}",
            },
            ["created_at"] = Traffic.Iso(payment.MadeAt ?? payment.Time),
        };
    }

    private decimal FeeOf(string type) =>
        type switch
        {
            "wire_transfer" => 25.00m,
            "atm_withdrawal" when Dice.Chance(0.3) => 3.50m,
            _ => 0.00m,
        };

    private string ChannelOf(Payer payer, string type) =>
        type switch
        {
            "atm_withdrawal" => "atm",
            "card_payment" when payer.Type is null && Dice.Chance(0.5) => "pos",
            _ => payer.Channel,
        };

    private double RiskOf(Payment payment, string type)
    {
        double risk =
            Dice.Between(0.0, 20)
            + (payment.Dollars > HighValue ? 20 : 0)
            + (payment.Payer.Risk > 50 ? 10 : 0)
            + (type == "wire_transfer" ? 15 : 0)
            + (payment.Fraud is null ? 0 : Dice.Between(0, 65));
        return Math.Round(Math.Min(risk, 100), 2);
    }

    private JsonArray FlagsOf(Payment payment, double risk)
    {
        JsonArray flags = [];
        if (payment.Dollars > HighValue)
            flags.Add("HIGH_VALUE");
        if (risk > 70)
            flags.Add("HIGH_RISK");
        // The bank sets the other two by chance. Planted fraud goes without them, or some of it would seem caught by luck.
        if (payment.Fraud is not null)
            return flags;
        if (payment.Dollars > 3000 && Dice.Chance(0.2))
            flags.Add("STRUCTURING_SUSPECTED");
        if (Dice.Chance(0.05))
            flags.Add("SANCTIONS_CHECK_REQUIRED");
        return flags;
    }

    private void Book(Payment payment, Account account, string type, string status)
    {
        decimal amount = Traffic.Money(payment.Dollars / BankParties.CurrencyOf(payment.Payer.Place).Dollars);
        bool isCredit = type is "deposit" or "interest_payment";
        if (status == "completed")
            account.Book(isCredit ? amount : -amount);
        if (!Dice.Chance(BalanceShare))
            return;

        decimal pending = status == "pending" ? amount : 0;
        decimal pendingDebits = isCredit ? 0 : pending;
        var columns = new JsonObject
        {
            ["account_id"] = account.Id,
            ["customer_id"] = payment.Payer.Id,
            ["balance"] = account.Balance,
            ["available_balance"] = account.Balance - pendingDebits,
            ["pending_credits"] = pending - pendingDebits,
            ["pending_debits"] = pendingDebits,
            ["timestamp"] = Traffic.Iso(payment.Time),
        };
        traffic.Unlabelled(() => tables.Insert("account_balances", traffic.NewId("b"), payment.Time, columns));
    }

    private void Alert(Payment payment, string transaction)
    {
        string id = traffic.NewId("f");
        var time = payment.Time + Dice.Seconds(1, 5);
        var columns = new JsonObject
        {
            ["customer_id"] = payment.Payer.Id,
            ["transaction_id"] = transaction,
            ["alert_type"] = payment.Fraud ?? BankFraud.LargeAmount,
            ["severity"] = Severities[Dice.Weighted(10, 30, 40, 20)],
            ["confidence_score"] = Math.Round(Dice.Between(0.5, 1), 2),
            ["rules_triggered"] = new JsonArray($"RULE_{Dice.Between(100, 999)}"),
            ["is_resolved"] = false,
        };
        var row = BankTables.Row(id, time, columns);
        var payload = tables.Payload(payment.Payer, time, "alert", row);
        payload["transaction_id"] = transaction;
        tables.Insert("fraud_alerts", time, row);
        tables.Announce("FraudAlert", id, "fraud_alert_created", time, payload);
    }
}
