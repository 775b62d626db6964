using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Server;

public sealed class ChangeTests : IDisposable
{
    private const string WithPeak = LimitPack + "  peak: max(amount) per user over 1h\n";

    private readonly ServerRig _server = new();

    public void Dispose() => _server.Dispose();

    [Fact]
    public async Task A_new_pack_keeps_old_history_fills_new_features_and_can_be_taken_back()
    {
        await _server.Start("--set most=50");
        await _server.PostMany([Pay("a", amount: 40), Pay("b", amount: 7)]);
        var change = await _server.Send(
            "PUT",
            "/v1/pack?comment=peaks",
            WithPeak.Replace("hits", "visits", StringComparison.Ordinal),
            "application/yaml"
        );
        Assert.Equal("""["peak"]""", change.Json["filled"]!.ToJsonString());

        await _server.Restart("--set most=50");
        var got = (await _server.PostMany([Pay("c", amount: 5), Pay("a", amount: 40)])).Lines;
        Assert.Equal(
            ("3 -", "40 -", "BLOCK ALLOW", "- true"),
            (got.Column("visits"), got.Column("peak"), got.Column("outcome"), got.Column("duplicate"))
        );

        await _server.Send("POST", "/v1/pack/versions/1/restore");
        Assert.Equal("4", (await _server.Post(Pay("d"))).Lines.Column("hits"));
        var versions = (await _server.Get("/v1/pack/versions")).Rows;
        Assert.Equal(
            ("3 2 1", "back to version 1 peaks -", "WEIR_API_KEY"),
            (versions.Column("version"), versions.Column("comment"), versions[0]["author"]!.ToString())
        );
        Assert.Equal(versions[2]["pack"]!.ToString(), versions[0]["pack"]!.ToString());
    }

    [Fact]
    public async Task A_change_over_the_API_outlives_an_import_and_ids_outlive_a_change_of_type()
    {
        string changed = LimitPack
            .Replace("user: text", "user: int", StringComparison.Ordinal)
            .Replace("500", "5", StringComparison.Ordinal);
        await _server.Start();
        await _server.Post(Pay("a", user: "1"));
        Assert.Equal(200, (await _server.Send("PUT", "/v1/pack?force=true&set=most=5", changed)).Status);
        _server.Kill();
        _server.Folder.Write("changed.yaml", changed);
        _server.Folder.Write("history.jsonl", Pay("b", user: "1"));
        Assert.Equal(0, _server.Command("import changed.yaml history.jsonl --data data").Status);

        await _server.Start();
        var got = (await _server.PostMany([Pay("c", user: "1", amount: 6), Pay("a", user: "1"), Pay("a", user: "2")])).Lines;
        Assert.Equal(("BLOCK ALLOW -", "- true -", "- - 409"), (got.Column("outcome"), got.Column("duplicate"), got.Column("status")));
    }

    [Fact]
    [Quick]
    public async Task Stray_times_in_the_log_do_not_make_a_fill_drop_what_it_needs()
    {
        await _server.StartInProcess();
        const int Day = 86_400;
        var strays = Enumerable.Range(0, 900).Select(i => Pay($"s{i}", i % 3 == 0 ? 9 * Day : -Day, "v"));
        await _server.PostMany([.. Enumerable.Range(0, 5).Select(i => Pay($"a{i}", amount: 7)), .. strays]);
        await _server.Send("PUT", "/v1/pack", WithPeak);
        Assert.Equal("7", (await _server.Post(Pay("b", 1))).Lines.Column("peak"));
    }

    [Fact]
    public async Task A_pack_that_is_bad_or_would_lose_history_leaves_the_old_one_serving()
    {
        await _server.Start();
        string first = (await _server.Post(Pay("a"))).Lines.Column("pack");
        string withCity =
            LimitPack.Replace("user: text", "user: text, city: 'text?'", StringComparison.Ordinal) + "  cities: distinct(city) per user\n";
        (string Pack, int Status, string Words)[] refused =
        [
            (LimitPack + "  x: amout", 400, "did you mean `amount`?"),
            (LimitPack.Replace("500", "'${HOME:-500}'", StringComparison.Ordinal), 400, "cannot name a new variable"),
            (LimitPack.Replace("[bad]", "pack.yaml.bak", StringComparison.Ordinal), 400, "there is no file"),
            (
                LimitPack.Replace("  pay:", "  payment:", StringComparison.Ordinal),
                409,
                "`payment` would start without the history and ids of `pay`"
            ),
            (withCity, 409, "earlier events were logged without `city`, or with another type; force the change"),
        ];
        _server.Folder.Write("pack.yaml.bak", "x");
        foreach (var (pack, status, words) in refused)
        {
            var answer = await _server.Send("PUT", "/v1/pack", pack);
            Assert.True(answer.Status == status && answer.Detail.Contains(words, StringComparison.Ordinal), answer.Text);
        }

        _server.Folder.Write("pack.yaml", LimitPack + "  x: amout");
        await _server.Restart();
        Assert.Equal(first, (await _server.Post(Pay("b"))).Lines.Column("pack"));
        Assert.Contains("amout", (await _server.Get("/v1/pack")).Json["last_refusal"]!["error"]!.ToString(), StringComparison.Ordinal);
        Assert.Contains("goes on serving", _server.Log, StringComparison.Ordinal);

        _server.Folder.Write("pack.yaml", withCity);
        await _server.Restart("--force");
        await Eventually(async () => (await _server.Get("/v1/pack")).Json["active"]!["version"]!.ToString() == "2");
        var got = (await _server.PostMany([Pay("c"), Pay("a")])).Lines;
        Assert.Equal(("3 1", "0 -", "- true"), (got.Column("hits"), got.Column("cities"), got.Column("duplicate")));
    }

    [Fact]
    public async Task List_edits_count_at_once_outlive_restarts_and_expire()
    {
        await _server.Start();
        int sent = 0;
        async Task<string> Outcomes(params string[] users) =>
            (await _server.PostMany(users.Select(user => Pay($"e{sent++}", user: user, amount: user == "rich" ? 600 : 1)))).Lines.Column(
                "outcome"
            );

        await _server.Send("PUT", "/v1/lists/banned/a%2Fb");
        await _server.Send("PUT", "/v1/lists/banned/soon", """{"expires_in":"1h"}""");
        await _server.Send("DELETE", "/v1/lists/banned/bad");
        await _server.Send("POST", "/v1/lists/caps", """{"add":[{"key":"rich","value":1000.5}]}""");
        await _server.Restart();
        await _server.Send("PUT", "/v1/pack", WithPeak);
        Assert.Equal("FLAG FLAG ALLOW ALLOW", await Outcomes("a/b", "soon", "bad", "rich"));
        Assert.Equal("a/b soon", (await _server.Get("/v1/lists/banned")).Rows.Column("key"));

        await _server.Send("PUT", "/v1/lists/banned/soon", """{"expires_in":"300ms"}""");
        await Eventually(async () => await Outcomes("soon") == "ALLOW");
        Assert.Equal(
            "list.expire list.add pack.change list.add list.remove list.add list.add pack.change",
            (await _server.Get("/v1/audit")).Rows.Column("action")
        );
        foreach (
            var (path, body, status) in new[]
            {
                ("caps/x", """{"value":"lots"}""", 400),
                ("banned/x", """{"expires":"1h"}""", 400),
                ("banned/x?expires_in=1h", "{}", 400),
                ("caps/x", """{"value":"\ud800"}""", 400),
                ("baned/x", "{}", 404),
            }
        )
        {
            Assert.Equal(status, (await _server.Send("PUT", $"/v1/lists/{path}", body)).Status);
        }
    }
}
