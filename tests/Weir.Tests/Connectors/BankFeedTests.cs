using System.Text.Json.Nodes;

namespace Weir.Tests.Connectors;

/// <summary>The bank's tables and topics: what the simulator writes to them, and what the fintech pack reads from them.</summary>
public class BankFeedTests
{
    private const string Simulate = "simulate fintech --count 1500 --customers 20 --fraud-share 0.2";

    private static readonly string[] Tables =
    [
        "account_balances",
        "accounts",
        "customer_sessions",
        "customers",
        "fraud_alerts",
        "market_data",
        "merchants",
        "outbox",
        "transactions",
    ];

    [Fact]
    public void The_simulator_spells_its_rows_as_the_bank_does()
    {
        var rows = ByTable("simulate fintech --count 20000 --customers 200 --fraud-share 0.1");
        string ValuesOf(string table, Func<JsonNode, JsonNode?> column) =>
            string.Join(' ', rows[table].Select(row => column(row)?.ToString()).OfType<string>().Distinct().Order(StringComparer.Ordinal));

        Assert.Equal(Tables, rows.Select(table => table.Key).Order(StringComparer.Ordinal));
        Assert.Equal("basic enterprise premium vip", ValuesOf("customers", row => row["tier"]));
        Assert.Equal("completed failed pending", ValuesOf("transactions", row => row["status"]));
        Assert.Equal("critical high low medium", ValuesOf("transactions", row => row["risk_level"]));
        Assert.Equal("Amex Discover Mastercard Visa", ValuesOf("transactions", row => row["network"]));
        Assert.Equal("atm mobile pos web", ValuesOf("transactions", row => row["metadata"]!["channel"]));
        Assert.Equal("0.00 25.00 3.50", ValuesOf("transactions", row => row["fee_amount"]));
        Assert.Equal(
            "ach_transfer atm_withdrawal card_payment deposit fee_charge interest_payment internal_transfer mobile_payment wire_transfer",
            ValuesOf("transactions", row => row["transaction_type"])
        );
        Assert.Equal("CustomerSession FraudAlert Transaction", ValuesOf("outbox", row => row["aggregate_type"]));
        Assert.Contains("SANCTIONS_CHECK_REQUIRED", ValuesOf("transactions", row => row["compliance_flags"]), StringComparison.Ordinal);

        HashSet<string> accounts = [.. rows["accounts"].Select(row => $"{row["customer_id"]} {row["id"]}")];
        Assert.All(
            rows["transactions"],
            row => Assert.Contains($"{row["customer_id"]} {row["from_account_id"] ?? row["to_account_id"]}", accounts)
        );
        var delays = rows["transactions"].Select(row => (DateTimeOffset)row["updated_at"]! - (DateTimeOffset)row["created_at"]!);
        Assert.InRange(delays.Max(), TimeSpan.FromHours(20), TimeSpan.FromHours(24));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_row_reaches_PostgreSQL_even_in_tables_with_fewer_columns(bool hasFewerColumns)
    {
        using var database = new PostgresRig();
        if (hasFewerColumns)
        {
            database.Query(File.ReadAllText(Repository.PathOf("packs/fintech/schema.sql")));
            database.Query("ALTER TABLE transactions DROP metadata, DROP from_account_id; ALTER TABLE outbox DROP version");
        }

        // Cut off at a whole payment, since a last transaction without an outbox row is left out.
        var all = WeirProcess.Run("/", Simulate).Lines;
        int count = 1 + all.FindLastIndex(row => $"{row["event_type"]}" == "transaction_completed");
        string command = Simulate.Replace("1500", $"{count}", StringComparison.Ordinal);
        Assert.Equal(0, WeirProcess.Run("/", $"{command} --postgres {database.Url}").Status);

        var rows = ByTable(command);
        Assert.All(Tables, table => Assert.Equal([$"{rows[table].Count()}"], database.Query($"SELECT count(*) FROM {table}")));
        Assert.Equal(
            [$"{2 * rows["transactions"].Count()}"],
            database.Query("SELECT count(*) FROM transactions t JOIN outbox o ON o.aggregate_id = t.id AND o.xmin = t.xmin")
        );
    }

    [Fact]
    public void Tables_that_the_pack_skips_have_topics_too()
    {
        var topics = new Dictionary<string, string>
        {
            ["accounts"] = "fintech.accounts",
            ["market_data"] = "fintech.market_data",
            ["account_balances"] = "fintech.analytics.account_balances",
            ["customer_sessions"] = "fintech.analytics.customer_sessions",
        };
        using var kafka = new KafkaRig();
        using var server = new ServerRig();
        kafka.Connect(server);
        kafka.Create(1, Tables.Select(table => topics.GetValueOrDefault(table, $"fintech.{table}")));
        Assert.Equal(0, server.Command($"{Simulate} --kafka {kafka.Brokers}").Status);

        var rows = ByTable(Simulate);
        foreach (var (table, topic) in topics)
        {
            Assert.NotEmpty(rows[table]);
            Assert.Equal(rows[table].Select(row => $"{row["id"]}"), kafka.Read(topic).Select(message => message.Key));
        }
    }

    [Fact]
    public async Task The_events_topic_takes_outbox_rows_and_bare_payloads()
    {
        using var kafka = new KafkaRig();
        using var server = new ServerRig(File.ReadAllText(Repository.PathOf("packs/fintech/pack.yaml")));
        kafka.Connect(server);
        kafka.Create(1, "fintech.events");
        kafka.Send(
            "fintech.events",
            0,
            [
                """{"id":"e1","aggregate_id":"t1","event_type":"transaction_created","created_at":"2026-03-01T12:00:01Z","payload":{}}""",
                """{"event_id":"e2","timestamp":"2026-03-01T12:00:02Z","customer_id":"c1","transaction":{"id":"t1","amount":5}}""",
                """{"id":"t1","customer_id":"c1","amount":5,"created_at":"2026-03-01T12:00:03Z"}""",
                """{"event_id":"e4","timestamp":"just now","symbol":"ALFA","data":{"price":1}}""",
            ]
        );
        await server.Start();
        await server.Until(async () => (await server.Get("/v1/decisions")).Rows.Count == 4);

        var decisions = (await server.Get("/v1/decisions")).Rows;
        Assert.Equal("outbox outbox outbox outbox", decisions.Column("type"));
        Assert.Equal("e4 t1 e2 e1", decisions.Column("id"));
        Assert.Equal("ALFA c1 c1 t1", decisions.Column("key"));
    }

    private static ILookup<string, JsonNode> ByTable(string command) =>
        WeirProcess.Run("/", command).Lines.ToLookup(row => $"{row["__table"]}");
}
