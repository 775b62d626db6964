using System.Text.Json.Nodes;

namespace Weir.Tests.Server;

/// <summary>The fintech pack on honest rows that follow no habit: each has a new city and device, and any time of the last day.</summary>
public class BankWithoutHabitsTests
{
    private const int Rows = 1000;
    private const int Customers = 50;

    private static readonly DateTimeOffset Now = new DateTimeOffset(2025, 3, 2, 12, 0, 0, TimeSpan.Zero);

    [Theory]
    [InlineData("time")]
    [InlineData("arrival")]
    public void Few_are_flagged_in_either_order(string order)
    {
        var decisions = Decide(MakeRows(), order);
        Assert.Equal(Rows, decisions.Count);
        Assert.InRange(decisions.Count(decision => $"{decision["outcome"]}" != "ALLOW"), 0, Rows / 50);
        Assert.All(decisions, decision => Assert.DoesNotMatch("LOCATION_|TIME_|PATTERN_", $"{decision["reasons"]}"));
    }

    [Theory]
    [InlineData("time", 1)]
    [InlineData("arrival", 1)]
    [InlineData("time", 5)]
    [InlineData("arrival", 5)]
    public void Few_are_flagged_when_some_customers_are_far_busier(string order, int pace)
    {
        // At a pace of 1 the mean customer pays 1.25 times an hour, and the busiest over 4 times.
        int rows = 750 * pace;
        var decisions = Decide(MakeRows(rows, hours: 12, skew: 1.5), order);
        Assert.Equal(rows, decisions.Count);
        Assert.InRange(decisions.Count(decision => $"{decision["outcome"]}" != "ALLOW"), 0, rows / 25);
    }

    [Fact]
    public void A_new_customer_who_pays_every_minute_is_flagged_from_the_31st_on()
    {
        var seconds = Enumerable.Range(0, 60).Select(n => n * 60);
        Assert.Equal(Enumerable.Range(31, 30), TooFrequent(seconds));
    }

    [Fact]
    public void A_burst_after_a_few_quiet_hours_is_flagged_to_its_end()
    {
        var quiet = Enumerable.Range(0, 10).Select(n => n * 1200);
        var burst = Enumerable.Range(0, 200).Select(n => 12_000 + n * 30);
        Assert.Equal(Enumerable.Range(32, 179), TooFrequent(quiet.Concat(burst)));
    }

    [Fact]
    public async Task A_server_counts_each_in_every_report()
    {
        using var server = new ServerRig(File.ReadAllText(Repository.PathOf("packs/fintech/pack.yaml")));
        await server.Start();
        // These move the stream clock past the whole day, so that every row comes after its windows have closed.
        var recent = Enumerable
            .Range(0, 5)
            .Select(n => $$"""{"__table":"outbox","id":"e{{n}}","aggregate_id":"a","created_at":"{{Now.AddMinutes(1):O}}"}""");
        string body = string.Join('\n', recent.Concat(MakeRows())) + "\n";
        Assert.Equal(200, (await server.Send("POST", "/v1/events", body, "application/x-ndjson")).Status);

        (string Report, string Count)[] counts =
        [
            ("transaction_metrics", "transactionCount"),
            ("customer_behavior", "channelUsage"),
            ("risk_analytics", "highRiskTransactions"),
            ("dashboard_metrics", "transactionCount"),
            ("geographic_metrics", "cityDistribution"),
            ("merchant_metrics", "transactionCount"),
            ("time_patterns", "customerActivity"),
            ("compliance_metrics", "riskLevelDistribution"),
            ("fraud_metrics", "outcomes"),
        ];
        foreach (var (report, count) in counts)
        {
            var rows = await server.ReadAll($"/v1/reports/{report}?limit=1000");
            Assert.Equal((report, Rows), (report, rows.Sum(row => Total(row[count]!))));
        }
    }

    private static List<JsonNode> Decide(IEnumerable<string> rows, string order)
    {
        using var folder = new TempFolder();
        folder.Write("in.jsonl", string.Join('\n', rows));
        Assert.Equal(0, WeirProcess.Run(folder.Root, $"run fintech in.jsonl --order {order} --out out").Status);
        return JsonLines.Parse(File.ReadAllText(folder["out/decisions.jsonl"]));
    }

    /// <summary>Which of one customer's payments are too frequent, counted from 1.</summary>
    private static IEnumerable<int> TooFrequent(IEnumerable<int> seconds)
    {
        var rows = seconds.Select(at => $$"""{"id":"t{{at}}","customer_id":"c","amount":9,"created_at":"{{Now.AddSeconds(at):O}}"}""");
        return Decide(rows, "time")
            .Index()
            .Where(decision => $"{decision.Item["reasons"]}".Contains("FREQUENCY_ANOMALY", StringComparison.Ordinal))
            .Select(decision => decision.Index + 1);
    }

    private static int Total(JsonNode count) => count is JsonObject map ? map.Sum(entry => (int)entry.Value!) : (int)count;

    private static IEnumerable<string> MakeRows(int rows = Rows, int hours = 24, double skew = 1)
    {
        var random = new Random(1);
        string[] types = ["card_payment", "ach_transfer", "deposit", "atm_withdrawal", "wire_transfer"];
        string[] networks = ["Visa", "Mastercard", "Amex", "Discover"];
        for (int n = 0; n < rows; n++)
        {
            var row = new JsonObject
            {
                ["id"] = $"t{n}",
                ["customer_id"] = $"c{(int)(Customers * Math.Pow(random.NextDouble(), skew))}",
                ["created_at"] = Now.AddHours(-hours * random.NextDouble()),
                ["amount"] = random.Next(10, 500),
                ["transaction_type"] = types[random.Next(types.Length)],
                ["network"] = networks[random.Next(networks.Length)],
                ["merchant_id"] = $"m{random.Next(20)}",
                ["device_fingerprint"] = $"d{n}",
                ["transaction_location"] = new JsonObject { ["country"] = "US", ["city"] = $"Town {n}" },
                ["risk_level"] = "high",
            };
            yield return row.ToJsonString();
        }
    }
}
