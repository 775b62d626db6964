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
        using var folder = new TempFolder();
        folder.Write("in.jsonl", string.Join('\n', MakeRows()));
        Assert.Equal(0, WeirProcess.Run(folder.Root, $"run fintech in.jsonl --order {order} --out out").Status);

        var decisions = JsonLines.Parse(File.ReadAllText(folder["out/decisions.jsonl"]));
        Assert.Equal(Rows, decisions.Count);
        Assert.InRange(decisions.Count(decision => $"{decision["outcome"]}" != "ALLOW"), 0, Rows / 50);
        Assert.All(decisions, decision => Assert.DoesNotMatch("LOCATION_|TIME_|PATTERN_", $"{decision["reasons"]}"));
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

    private static int Total(JsonNode count) => count is JsonObject map ? map.Sum(entry => (int)entry.Value!) : (int)count;

    private static IEnumerable<string> MakeRows()
    {
        var random = new Random(1);
        string[] types = ["card_payment", "ach_transfer", "deposit", "atm_withdrawal", "wire_transfer"];
        string[] networks = ["Visa", "Mastercard", "Amex", "Discover"];
        for (int n = 0; n < Rows; n++)
        {
            var row = new JsonObject
            {
                ["id"] = $"t{n}",
                ["customer_id"] = $"c{random.Next(Customers)}",
                ["created_at"] = Now.AddHours(-24 * random.NextDouble()),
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
