using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Server;

public class EventRouteTests
{
    private const string TwoTypes = """
        name: test
        events:
          pay: {match: {kind: null}, id: id, time: at, key: user, require: amount < 100, fields: {id: text, at: time, user: text, amount: decimal}}
          login: {match: {kind: login}, key: user, fields: {user: text}}
        features: {logins: count() of login per user}
        """;

    [Fact]
    public async Task Each_kind_of_record_gets_its_status()
    {
        using var server = await new ServerRig(TwoTypes).Start();
        string[] records =
        [
            Pay("a"),
            Pay("a"),
            Pay("a", amount: 2),
            "{",
            """{"kind":"other"}""",
            Pay("b", amount: 100),
            Pay("c", seconds: 3e9m),
        ];
        List<Answer> answers = [];
        foreach (string record in records)
            answers.Add(await server.Post(record));
        Assert.Equal([200, 200, 409, 400, 202, 400, 400], answers.Select(answer => answer.Status));
        Assert.Equal(("application/problem+json", """{"skipped":true}"""), (answers[2].MediaType, answers[4].Text.Trim()));
        Assert.Contains("more than an hour ahead of the server's clock", answers[6].Detail, StringComparison.Ordinal);

        var lines = (await server.PostMany(records.SelectMany(record => new[] { record + "\r", "" }))).Lines;
        Assert.Equal(
            ("true true - - - - -", "- - 409 400 - 400 400", "- - - - true - -"),
            (lines.Column("duplicate"), lines.Column("status"), lines.Column("skipped"))
        );
        Assert.Equal("login", (await server.Send("POST", "/v1/events?type=login", """{"user":"u"}""")).Lines.Column("type"));
        Assert.Equal("no event type `logn`; did you mean `login`?", (await server.Send("POST", "/v1/events?type=logn", "{}")).Detail);
        Assert.Equal(
            (400, 415),
            (
                (await server.Send("POST", "/v1/events?dry_run=true", Pay("d"))).Status,
                (await server.Send("POST", "/v1/events", Pay("d"), "text/plain")).Status
            )
        );

        string metrics = (await server.Get("/metrics")).Text;
        foreach (
            string line in new[]
            {
                "weir_events_total{result=\"duplicate\"} 3",
                "weir_rejections_total{cause=\"future\"} 2",
                "weir_decisions_total{outcome=\"ALLOW\"} 2",
            }
        )
        {
            Assert.Contains(line, metrics, StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task An_idempotency_key_makes_a_retry_a_duplicate_and_a_dry_run_changes_nothing()
    {
        using var server = await new ServerRig(TwoTypes).Start();
        const string Login = """{"kind":"login","user":"u"}""";
        Task<Answer> Send(string? key, string body = Login, string media = "application/json") =>
            server.Send("POST", "/v1/events", body, media, idempotencyKey: key);

        List<JsonNode> got =
        [
            (await server.Send("POST", "/v1/events/dry-run", Login)).Json,
            (await Send(null)).Json,
            (await Send("k")).Json,
        ];
        await server.Restart();
        got.AddRange([
            (await Send("k")).Json,
            .. (await Send("b", $"{Login}\n{Login}", "application/x-ndjson")).Lines,
            .. (await Send("b", $"{Login}\n{Login}", "application/x-ndjson")).Lines,
        ]);
        Assert.Equal(("1 1 2 2 3 4 3 4", "- - - true - - true true"), (got.Column("logins"), got.Column("duplicate")));
        Assert.Equal(409, (await Send("k", Login.Replace("\"u\"", "\"v\"", StringComparison.Ordinal))).Status);
        foreach (var decision in got[1..3])
            Assert.Equal(decision.ToJsonString(), (await server.Get($"/v1/decisions/login/{decision["id"]}")).Json.ToJsonString());
    }

    [Fact]
    public async Task Decisions_are_found_by_id_key_outcome_rule_and_time_before_and_after_a_checkpoint()
    {
        using var server = await new ServerRig().Start();
        string[] odd = ["a/b", "a%2Fb", "é ?#"];
        await server.PostMany(
            Enumerable.Range(0, 600).Select(i => Pay($"e{i}", i, i % 100 == 7 ? "bad" : $"u{i % 3}", i % 250 == 0 ? 999 : 0))
        );
        Assert.Equal(0, await server.Terminate());
        await server.Start();
        await server.PostMany(odd.Select(id => Pay(id, 700, "bad")));

        async Task<string> Ids(string query)
        {
            List<JsonNode> rows = [];
            for (string? cursor = ""; cursor is not null;)
            {
                var page = await server.Get($"/v1/decisions?limit=2&{query}{cursor}");
                rows.AddRange(page.Rows);
                cursor = page.Json["next"] is { } next ? $"&cursor={next}" : null;
            }

            return rows.Column("id");
        }

        Assert.Equal("é ?# a%2Fb a/b e507 e407 e307 e207 e107 e7", await Ids("key=bad"));
        Assert.Equal("e500 e250 e0", await Ids("outcome=BLOCK"));
        Assert.Equal("e207 e107", await Ids("rule=banned&from=2026-03-01T12:01:47Z&to=2026-03-01T13:05:07+01:00"));
        Assert.Equal("e252 e251 e249", await Ids("outcome=ALLOW&from=2026-03-01T12:04:09Z&to=2026-03-01T12:04:13Z"));
        foreach (string id in odd.Append("e7"))
            Assert.Equal(id, (await server.Get($"/v1/decisions/pay/{Uri.EscapeDataString(id)}")).Lines.Column("id"));
        Assert.Equal(
            (404, 400, 400),
            (
                (await server.Get("/v1/decisions/pay/none")).Status,
                (await server.Get("/v1/decisions?kye=u")).Status,
                (await server.Get("/v1/decisions?rule=x")).Status
            )
        );
        Assert.Equal("""{"spent":3,"hits":9}""", (await server.Get("/v1/features?user=bad")).Json["features"]!.ToJsonString());
        Assert.Equal(
            """{"spent":0,"hits":9}""",
            (await server.Get("/v1/features?user=bad&as_of=2026-04-01")).Json["features"]!.ToJsonString()
        );
    }

    [Fact]
    public async Task A_rejected_record_is_kept_and_counts_once_when_the_pack_has_been_fixed()
    {
        using var server = await new ServerRig(TwoTypes).Start();
        await server.PostMany([Pay("a", amount: 150), "not json", Pay("b", amount: 160)]);
        await server.Restart();
        var rejected = (await server.Get("/v1/rejected")).Rows;
        Assert.Equal(
            ("3 2 1", "require unreadable require", "not json"),
            (rejected.Column("line"), rejected.Column("cause"), rejected[1]["text"]!.ToString())
        );

        await server.Send("PUT", "/v1/pack", TwoTypes.Replace("< 100", "< 1000", StringComparison.Ordinal));
        Assert.Equal(400, (await server.Send("POST", "/v1/rejected/replay?dry_run=true")).Status);
        Assert.Equal("200 400 200", (await server.Send("POST", "/v1/rejected/replay?limit=5")).Rows.Column("status"));
        Assert.Equal(
            (404, 200),
            ((await server.Send("POST", "/v1/rejected/1/replay")).Status, (await server.Send("DELETE", "/v1/rejected/2")).Status)
        );
        Assert.Equal(
            ("", "b a"),
            ((await server.Get("/v1/rejected")).Rows.Column("number"), (await server.Get("/v1/decisions")).Rows.Column("id"))
        );
    }

    [Fact]
    [Quick]
    public async Task Too_much_is_refused_at_once_and_nothing_of_it_is_decided()
    {
        using var server = await new ServerRig().StartInProcess();
        Assert.Equal(413, (await server.Post(Pay("a", user: new('u', 1 << 20)))).Status);
        Assert.Equal(413, (await server.PostMany([Pay("a"), new(' ', 16 << 20)])).Status);
        Assert.Equal(413, (await server.PostMany(Enumerable.Repeat("{}", 50_001))).Status);

        // Four uploads that have only begun take all that batches may.
        string head =
            $"POST /v1/events HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {AdminKey}\r\nContent-Type: application/x-ndjson\r\nContent-Length: {(14 << 20) - (32 << 10)}\r\n\r\n";
        List<TcpClient> uploads = [];
        Answer? refused = null;
        await Eventually(async () =>
        {
            // One at a time, since an upload that meets the probe may be the one that is refused.
            uploads.Add(new("127.0.0.1", new Uri(server.Url).Port));
            await uploads[^1].GetStream().WriteAsync(Encoding.ASCII.GetBytes(head + new string(' ', 1 << 15)));
            await Task.Delay(100);
            return (refused = await server.PostMany([new(' ', 64 << 10)])).Status == 429;
        });
        Assert.Equal(200, (await server.Post(Pay("a"))).Status);
        Assert.Equal(TimeSpan.FromSeconds(1), refused!.Headers.RetryAfter?.Delta);

        uploads.ForEach(upload => upload.Dispose());
        await Eventually(async () => (await server.PostMany([new(' ', 64 << 10)])).Status == 200);
        Assert.Equal("a", (await server.Get("/v1/decisions")).Rows.Column("id"));
    }
}
