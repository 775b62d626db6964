using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Weir.Tests.Connectors;

public sealed class CdcTests : IDisposable
{
    private const string Tables = """
        CREATE TABLE users (id text PRIMARY KEY, tier text, notes text);
        CREATE TABLE pay (id bigint, at timestamptz, who text, amount numeric(15, 2), place jsonb, tags text[], ok boolean, status text);
        CREATE TABLE outbox (id text PRIMARY KEY, aggregatetype text, aggregateid text, payload jsonb);
        CREATE TABLE other (filler text);
        """;

    // Payments have no id, so nothing but the stored position keeps one from counting twice.
    private const string Pack = """
        name: test
        events:
          user: {match: {__table: users}, changes: true, key: who, fields: {who: {type: text, from: id}, tier: "text?", notes: "text?"}}
          pay: {match: {__table: pay}, time: at, key: who, fields: {at: time, who: text, amount: decimal}}
          refund: {topic: outbox.event.refund, key: who, fields: {who: {type: text, from: __kafka.key}, amount: decimal}}
        features:
          level: last(tier) of user per who
          total: sum(amount) of pay per who
          noted: len(notes)
        outputs: {rows: {of: pay, record: true}}
        """;

    private readonly PostgresRig _database = new();
    private readonly ServerRig _server = new(Pack);

    public CdcTests()
    {
        _database.Query(Tables);
        _server.Variables["WEIR_CDC"] = _database.Url;
    }

    public void Dispose()
    {
        _server.Dispose();
        _database.Dispose();
    }

    [Fact]
    public async Task The_snapshot_and_the_stream_give_the_same_records_and_updates_go_only_where_asked_for()
    {
        const string Values = """'2026-03-01 12:00:00.123456+00', 'u', 10.50, '{"city": "Niš"}', '{a,"b, \"c\"",NULL}', true, 'NEW'""";
        _database.Query(
            $"INSERT INTO pay VALUES (1, {Values}); INSERT INTO pay (at, who, amount) VALUES ('2026-03-01 11:59+00', 'u', 1); INSERT INTO users VALUES ('u', 'BASIC')"
        );
        await _server.Start();
        await Decided(3);
        // A table without a key could not be updated if its updates were published.
        _database.Query(
            $"UPDATE pay SET status = 'DONE'; DELETE FROM pay; UPDATE users SET tier = 'VIP'; INSERT INTO pay VALUES (1, {Values})"
        );
        var decisions = await Decided(5);
        Assert.Equal(
            ("user pay pay user pay", "BASIC BASIC BASIC VIP VIP", "0 1 11.5 11.5 22"),
            (decisions.Column("type"), decisions.Column("level"), decisions.Column("total"))
        );
        const string Row = """
            "id":1,"at":"2026-03-01T12:00:00.123456Z","who":"u","amount":10.50,"place":{"city":"Niš"},"tags":["a","b, \"c\"",null],"ok":true,"status":"NEW"}
            """;
        Assert.Equal(
            $$"""{"__table":"pay","__op":"r",{{Row}} {"__table":"pay","__op":"c",{{Row}}""",
            (await _server.Get("/v1/outputs/rows")).Rows.Skip(1).Column("document")
        );
        await _server.Until(async () => (await _server.Get("/metrics")).Text.Contains("weir_cdc_lag_bytes", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Unchanged_large_values_are_read_and_an_outbox_is_routed()
    {
        await _server.Start();
        _database.Query("INSERT INTO users SELECT 'u', 'BASIC', string_agg(md5(n::text), '') FROM generate_series(1, 1000) n");
        await Decided(1);
        _database.Query("UPDATE users SET tier = 'VIP'");
        await Decided(2);
        _database.Query("ALTER TABLE users REPLICA IDENTITY FULL; UPDATE users SET tier = 'TOP'");
        _database.Query("""INSERT INTO outbox VALUES ('e1', 'refund', 'u', '{"amount": 5}'); DELETE FROM outbox""");
        var decisions = await Decided(4);
        Assert.Equal(
            ("user user user refund", "32000 32000 32000 -", "u u u u"),
            (decisions.Column("type"), decisions.Column("noted"), decisions.Column("key"))
        );
    }

    [Fact]
    public async Task Kills_and_restarts_in_the_middle_of_a_snapshot_and_of_a_transaction_count_each_row_once()
    {
        const string Insert =
            "INSERT INTO pay (id, at, who, amount) SELECT n, '2026-03-01 12:00+00', 'u', 1 FROM generate_series({0}, {1}) n";
        static string Rows(int first) =>
            Insert.Replace("{0}", $"{first}", StringComparison.Ordinal).Replace("{1}", $"{first + 59_999}", StringComparison.Ordinal);
        async Task<long> Total() => (long)(await _server.Get("/v1/features?who=u")).Json["features"]!["total"]!;
        async Task Passes(long total)
        {
            while (await Total() <= total)
                await Task.Delay(5);
        }
        _database.Query($"ALTER TABLE pay ADD PRIMARY KEY (id); {Rows(0)}");
        await _server.Start();
        await Passes(0).WaitAsync(WeirProcess.Patience);
        _server.Kill();
        _database.Query(Rows(60_000));
        await _server.Start();
        await Passes(119_999).WaitAsync(WeirProcess.Patience);

        _database.Query(Rows(120_000));
        await Passes(120_000).WaitAsync(WeirProcess.Patience);
        await _server.Restart();
        _database.Query(Rows(180_000));
        await Passes(180_000).WaitAsync(WeirProcess.Patience);
        _database.Stop("immediate");
        await _server.Says("cdc is failing");
        _database.Start();
        _database.Query("INSERT INTO users VALUES ('last')");
        await _server.Until(async () => (await _server.Get("/v1/decisions?key=last")).Rows.Count == 1);
        Assert.Equal(240_000, await Total());
        Assert.Empty((await _server.Get("/v1/rejected")).Rows);
    }

    [Fact]
    public async Task The_slot_advances_while_the_tables_are_quiet_and_its_loss_is_reported_and_made_good()
    {
        _database.Query("ALTER TABLE pay ADD PRIMARY KEY (id); INSERT INTO pay VALUES (1, '2026-03-01 12:00+00', 'u', 1)");
        await _server.Start();
        await Decided(1);
        _database.Query("INSERT INTO other SELECT md5(n::text) FROM generate_series(1, 10000) n");
        string end = _database.Query("SELECT pg_current_wal_flush_lsn()")[0];
        await _server.Until(() =>
            Task.FromResult(_database.Query($"SELECT confirmed_flush_lsn >= '{end}' FROM pg_replication_slots") is ["t"])
        );

        // An orderly stop waits until its replicas have confirmed everything.
        _database.Stop("fast");
        _server.Kill();
        _database.Start();
        _database.Query("SELECT pg_drop_replication_slot('weir_test'); INSERT INTO pay VALUES (2, '2026-03-01 12:01+00', 'u', 2)");
        await _server.Start();
        Assert.Equal("1 3", (await Decided(2)).Column("total"));
        Assert.Contains("the slot weir_test is gone", (await _server.Get("/v1/audit?limit=1")).Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_row_that_returns_to_earlier_values_or_gets_another_key_is_a_change_each_time()
    {
        _database.Query("INSERT INTO users VALUES ('u', 'BASIC')");
        await _server.Start();
        await Decided(1);
        _database.Query("UPDATE users SET tier = 'VIP'; UPDATE users SET tier = 'BASIC'; UPDATE users SET id = 'v'");
        await _server.Until(async () => (await _server.Get("/v1/decisions?key=v")).Rows.Count == 1);
        var decisions = await Decided(5);
        Assert.Equal(("u u u u v", "BASIC VIP BASIC"), (decisions.Column("key"), decisions.Take(3).Column("level")));
    }

    [Fact]
    public async Task Rows_written_while_their_table_was_out_of_the_publication_are_read_once()
    {
        _database.Query("ALTER TABLE pay ADD PRIMARY KEY (id)");
        await _server.Start();
        await _server.Until(async () => (await _server.Connector("cdc")).At("status") == "ok");
        _database.Query("INSERT INTO pay VALUES (1, '2026-03-01 12:00+00', 'u', 1)");
        await Decided(1);
        _server.Kill();
        string publication = _database.Query("SELECT pubname FROM pg_publication_tables WHERE tablename = 'pay'")[0];
        _database.Query($"ALTER PUBLICATION {publication} DROP TABLE pay");
        _database.Query("INSERT INTO pay VALUES (2, '2026-03-01 12:01+00', 'u', 2)");
        await _server.Start();
        Assert.Equal("1 3", (await Decided(2)).Column("total"));
    }

    [Fact]
    public void Each_missing_right_gets_the_statement_that_grants_it()
    {
        _database.Query("CREATE ROLE reader LOGIN");
        _server.Variables["WEIR_CDC"] = _database.UrlOf("reader");
        List<string> fixes = [];
        for (
            Finished check;
            (check = _server.Command("check pack.yaml --connect")).Status != 0 && fixes.Count < 9;
            _database.Query(fixes[^1])
        )
        {
            fixes.Add(
                Regex.Match(check.Output, "run[^:]*: (.*)").Groups[1].Value is { Length: > 0 } fix
                    ? fix
                    : throw new InvalidOperationException(check.Output)
            );
        }

        Assert.Equal("ALTER GRANT GRANT GRANT CREATE", string.Join(' ', fixes.Select(fix => fix.Split(' ')[0])));
        Assert.Empty(_database.Query("SELECT 1 FROM pg_replication_slots"));

        using var plain = new PostgresRig("replica");
        Assert.Contains(
            "ALTER SYSTEM SET wal_level = logical",
            _server.Command($"check pack.yaml --connect --cdc {plain.Url}").Output,
            StringComparison.Ordinal
        );
    }

    private async Task<List<JsonNode>> Decided(int count)
    {
        await _server.Until(async () => (await _server.Get("/v1/decisions")).Rows.Count >= count);
        return [.. Enumerable.Reverse((await _server.Get("/v1/decisions")).Rows)];
    }
}
