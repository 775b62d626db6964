using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Weir.Tests.Deploy;

/// <summary>The files of deploy/, against what the Compose file would run: fintech from PostgreSQL, with its sinks.</summary>
public class DeployTests
{
    private static List<JsonNode> Queries =>
        [
            .. Directory
                .GetFiles(Repository.PathOf("deploy/grafana/dashboards"))
                .SelectMany(file => JsonNode.Parse(File.ReadAllText(file))!["panels"]!.AsArray())
                .SelectMany(panel => panel!["targets"]!.AsArray())
                .OfType<JsonNode>(),
        ];

    [Fact]
    public void Prometheus_takes_the_settings_the_alerts_and_every_dashboard_s_expressions()
    {
        using var folder = new TempFolder();
        var rules = Queries
            .Where(query => query["expr"] is not null)
            .Select(
                (query, index) =>
                    new { record = $"panel{index}", expr = $"{query["expr"]}".Replace("$__rate_interval", "1m", StringComparison.Ordinal) }
            );
        Assert.Matches(
            @"SUCCESS: \d\d rules",
            WeirProcess.Tool(
                "promtool",
                [
                    "check",
                    "rules",
                    folder.Write("panels.yml", JsonSerializer.Serialize(new { groups = new[] { new { name = "panels", rules } } })),
                ]
            )
        );
        Assert.Contains(
            "9 rules found",
            WeirProcess.Tool("promtool", ["check", "config", Repository.PathOf("deploy/prometheus/prometheus.yml")]),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "SUCCESS",
            WeirProcess.Tool("promtool", ["test", "rules", Repository.PathOf("tests/Weir.Tests/Deploy/alerts.test.yml")]),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Every_99th_percentile_has_the_95th_beside_it()
    {
        List<string> expressions = [.. Queries.Select(query => $"{query["expr"]}")];
        var slowest = expressions.FindAll(expression => expression.Contains("(0.99,", StringComparison.Ordinal));
        Assert.Equal(4, slowest.Count);
        Assert.All(slowest, expression => Assert.Contains(expression.Replace("(0.99,", "(0.95,", StringComparison.Ordinal), expressions));
    }

    [Fact]
    public void The_panel_of_late_events_names_the_setting_to_change()
    {
        var dashboard = JsonNode.Parse(File.ReadAllText(Repository.PathOf("deploy/grafana/dashboards/operations.json")))!;
        var panel = Assert.Single(
            dashboard["panels"]!.AsArray(),
            panel => $"{panel!["targets"]}".Contains("weir_report_late_events_total", StringComparison.Ordinal)
        );
        Assert.Matches("`lateness`.*`--set max_delay=", $"{panel!["description"]}");
    }

    [Fact]
    public async Task Fintech_runs_from_PostgreSQL_through_disturbances_as_from_a_file_and_fills_every_dashboard()
    {
        const string Traffic = "simulate fintech --count 4000 --customers 30 --fraud-share 0.15";
        using var database = new PostgresRig();
        using var kafka = new KafkaRig();
        using var server = new ServerRig(File.ReadAllText(Repository.PathOf("packs/fintech/pack.yaml")));
        kafka.Connect(server);
        kafka.Create(1, "fintech.customers", "fintech.analytics.fraud_detection");
        server.Variables["WEIR_CDC"] = server.Variables["WEIR_POSTGRES"] = database.Url;
        database.Query(File.ReadAllText(Repository.PathOf("deploy/compose/grafana.sql")));
        string events = server.Command(Traffic).Output;
        server.Folder.Write("in.jsonl", events);
        Assert.Equal(0, server.Command("run fintech in.jsonl --order arrival --out out").Status);
        var expected = JsonLines.Parse(File.ReadAllText(server.Folder["out/fraud_detection.jsonl"]));
        // The simulator leaves out a last transaction that has no outbox row.
        expected = expected[..^($"{JsonLines.Parse(events)[^1]["__table"]}" == "transactions" ? 1 : 0)];

        Assert.Equal(0, server.Command($"simulate fintech --count 0 --postgres {database.Url}").Status);
        await server.Start();
        await server.Until(async () => (await server.Connector("cdc"))["lag_bytes"] is not null);
        var writing = Task.Run(() => server.Command($"{Traffic} --postgres {database.Url}"));
        await server.Until(async () => (int)(await server.Connector("cdc"))["records"]! > 0);
        kafka.SetUp(false);
        server.Kill();
        Assert.Equal(0, (await writing).Status);
        await server.Start();
        database.Stop("immediate");
        database.Start();
        kafka.SetUp(true);
        await server.Until(() => Task.FromResult(kafka.Read("fintech.analytics.fraud_detection").Count >= expected.Count));
        await server.Delivered("postgres");
        await server.Delivered("kafka-out");
        Assert.Equal(
            expected.Select(document => document.ToJsonString()),
            kafka.Read("fintech.analytics.fraud_detection").Select(message => message.Json.ToJsonString())
        );
        Assert.Equal(
            [$"{expected.Count} t"],
            database.Query(
                $"SELECT count(*), sum(amount) = {expected.Sum(document => (decimal)document["amount"]!)} FROM weir.fraud_detection"
            )
        );
        Assert.Equal(
            ["0"],
            database.Query("SELECT count(*) FROM transactions t JOIN outbox o ON o.aggregate_id = t.id WHERE NOT o.xmin = t.xmin")
        );

        foreach (string sql in Queries.Select(query => query["rawSql"]?.ToString()).OfType<string>())
        {
            string plain = sql.Replace("$__timeFilter(_time)", "_time BETWEEN '2025-01-01' AND '2026-01-01'", StringComparison.Ordinal)
                .Replace(
                    "$__timeGroupAlias(_time, '1m')",
                    "floor(extract(epoch FROM _time) / 60) * 60 AS \"time\"",
                    StringComparison.Ordinal
                );
            Assert.True(database.Query($"SET ROLE grafana; {plain}").Count > 0, sql);
        }

        await server.Post("{}");
        await server.Restart("--checkpoint-interval 1s");
        await server.Post(events.Split('\n')[0].Replace("\"id\":\"", "\"id\":\"new", StringComparison.Ordinal));
        string used =
            string.Join(' ', Queries.Select(query => query["expr"])) + File.ReadAllText(Repository.PathOf("deploy/prometheus/alerts.yml"));
        // A pack without models has no metrics of theirs.
        var names = Regex
            .Matches(used, @"\b(weir|process)_\w+")
            .Select(match => match.Value)
            .Distinct()
            .Where(name => !name.StartsWith("weir_model_", StringComparison.Ordinal))
            .ToList();
        string metrics = "";
        await server.Until(async () =>
            (metrics = (await server.Get("/metrics")).Text) is var text
            && names.TrueForAll(name => Regex.IsMatch(text, $"(?m)^{name}[{{ ]"))
        );
        WeirProcess.Tool("promtool", ["check", "metrics"], metrics);
    }
}
