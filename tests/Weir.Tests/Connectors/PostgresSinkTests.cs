using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Connectors;

public sealed class PostgresSinkTests : IDisposable
{
    private readonly PostgresRig _database = new();
    private readonly ServerRig _server = new(SinkSample.Pack);

    public PostgresSinkTests() => _server.Variables["WEIR_POSTGRES"] = _database.Url;

    public void Dispose()
    {
        _server.Dispose();
        _database.Dispose();
    }

    [Fact]
    public async Task Rows_are_typed_revised_retracted_and_rolled_over_and_text_stays_text()
    {
        const string Odd = "'); DROP TABLE weir.users; --\0";
        await _server.Start();
        await _server.PostMany([Pay("a", 10, amount: 0.10m), Pay("b", 11, Odd), .. SinkSample.PassTo(60)]);
        await Has(
            """SELECT window_start, n, total, by_id FROM weir.visits WHERE "user" = 'u'""",
            """2026-03-01 12:00:10+00 1 0.1 {"a": 0.1}"""
        );
        await _server.PostMany([Pay("c", 5, amount: 0.20m)]);
        await Has("""SELECT window_start, n, total FROM weir.visits WHERE "user" = 'u'""", "2026-03-01 12:00:05+00 2 0.3");
        await Has(
            """SELECT "spent.today", pg_typeof("spent.today"), pg_typeof(seen) FROM weir.users WHERE _id = 'u'""",
            "0.3 numeric timestamp with time zone"
        );
        await Has(
            "SELECT key, outcome, _document #>> '{features,today}' FROM weir.decisions WHERE _id = 'pay/b'",
            $"{Odd[..^1]}\uFFFD ALLOW 1"
        );
        await _server.PostMany(SinkSample.PassTo(86_400));
        await Has("""SELECT "spent.today" FROM weir.users WHERE _id = 'u'""", "0");
    }

    [Fact]
    public async Task An_outage_loses_nothing_past_retention_and_a_refused_row_costs_only_itself()
    {
        await _server.Start("--retain 1s --checkpoint-interval 1s");
        await _server.Delivered("postgres");
        _database.Query("ALTER TABLE weir.copies ADD CHECK (_document ->> 'id' <> 'e7')");
        _database.Stop("fast");
        await _server.PostMany(Enumerable.Range(0, 50).Select(i => Pay($"e{i}")));
        await _server.Until(async () =>
            (await _server.Connector("postgres"))["streams"]!.AsArray().Any(stream => (double)stream!["lag_seconds"]! > 4)
        );
        Assert.Matches("""weir_connector_up\{connector="postgres".*\} 0""", (await _server.Get("/metrics")).Text);
        await _server.Restart("--retain 1s --checkpoint-interval 1s");
        await Task.Delay(TimeSpan.FromSeconds(2));
        _database.Start();
        await Has("SELECT count(*) FROM weir.copies", "49");
        await Has("SELECT count(*) FROM weir.decisions", "50");
        Assert.Contains(
            "violates check constraint",
            Assert.Single((await _server.Get("/v1/set-aside")).Rows)["error"]!.ToString(),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_change_of_pack_adds_its_tables_and_columns()
    {
        await _server.Start();
        await _server.PostMany([Pay("a", amount: 7)]);
        await _server.Send(
            "PUT",
            "/v1/pack",
            SinkSample
                .Pack.Replace("seen: at", "last: amount", StringComparison.Ordinal)
                .Replace("copies", "fresh", StringComparison.Ordinal),
            "application/yaml"
        );
        await _server.PostMany([Pay("b", user: "v")]);
        await _server.Delivered("postgres");
        await Has("SELECT last FROM weir.users WHERE _id = 'u'", "7");
        await Has("SELECT (SELECT _key FROM weir.copies), (SELECT _key FROM weir.fresh)", "u v");
    }

    private Task Has(string sql, string row) =>
        _server.Until(() =>
        {
            try
            {
                return Task.FromResult(_database.Query(sql).SequenceEqual([row]));
            }
            catch (Npgsql.PostgresException error) when (error.SqlState is "42P01" or "42703")
            {
                // The table or column has not been made yet.
                return Task.FromResult(false);
            }
        });
}
