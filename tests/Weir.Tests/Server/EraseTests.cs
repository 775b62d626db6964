using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Server;

public sealed class EraseTests : IDisposable
{
    private const string Person = "Qx7Jv2Lm9Rt4",
        Other = "Hb3Wd8Fy5Nc1";

    private const string Pack = """
        name: test
        events:
          exclusion: {match: {kind: exclusion}, erasable: false, time: at, key: user, fields: {at: time, user: text}}
          pay: {id: id, time: at, key: user, require: amount > 0, fields: {id: text, at: time, user: text, amount: decimal}}
        features:
          spent: sum(amount) of pay per user over 1d
          owner: last(user) of pay per id
          exclusions: count() of exclusion per user
        rules: {excluded: {of: pay, when: exclusions > 0, outcome: BLOCK}}
        outputs: {copies: {of: pay, record: true}}
        views: {users: {of: pay, per: user, fields: {user: user, spent: spent}}, payments: {of: pay, per: id, fields: {user: user}}}
        reports:
          minutes: {of: pay, every: 1m, per: user, fields: {n: count()}}

        """;

    private readonly ServerRig _server = new(Pack);

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Nothing_of_a_person_is_left_on_disk_and_others_lose_nothing(bool isRunning)
    {
        await _server.Start();
        await _server.PostMany([Pay("a", 0, Person), Pay("b", 1, Other), Pay("c", 2, Person, amount: -1)]);
        Assert.Equal(0, await _server.Terminate());
        Assert.NotEmpty(FolderSearch.Find(_server.Folder["data"], Person));
        await _server.Start();
        await _server.PostMany([.. Enumerable.Range(0, 5).Select(i => Pay($"o{i}", 100, Other)), Pay("d", 101, Person)]);
        if (!isRunning)
            _server.Kill();

        const string Found =
            "2 decisions, 3 feature keys, 1 open report key, 1 report row, 2 output documents, 3 view documents, 1 rejected record.";
        Assert.StartsWith(
            $"Would remove {Found}",
            _server.Command($"erase {Person} --dry-run --data data").Output,
            StringComparison.Ordinal
        );
        Assert.Matches($"(?s)^Removed {Found}.*Not removed:.*backups", _server.Command($"erase {Person} --data data").Output);
        _server.Kill();
        Assert.Empty(FolderSearch.Find(_server.Folder["data"], Person));

        await _server.Start();
        Assert.Equal(
            (404, 404),
            ((await _server.Get("/v1/decisions/pay/a")).Status, (await _server.Get($"/v1/views/users/{Person}")).Status)
        );
        Assert.Equal((6, 6), ((await _server.Get("/v1/decisions")).Rows.Count, (await _server.Get("/v1/outputs/copies")).Rows.Count));
        Assert.Equal("1 7", (await _server.PostMany([Pay("e", 102, Person), Pay("f", 102, Other)])).Lines.Column("spent"));
        Assert.Equal("erase", (await _server.Get("/v1/audit?limit=1")).Rows.Column("action"));
    }

    [Fact]
    public async Task It_says_what_it_could_not_remove_and_lifts_no_exclusion()
    {
        _server.Folder.Write("pack.yaml", Pack + "  everyone: {of: pay, every: 1m, fields: {users: count_by(user)}}");
        await _server.Start();
        await _server.PostMany([
            Pay("a", 0, Person),
            $$"""{"kind":"exclusion","at":{{EngineRig.Noon}},"user":"{{Person}}"}""",
            .. Enumerable.Range(0, 5).Select(i => Pay($"o{i}", 100, Other)),
        ]);
        var erased = await _server.Send("POST", "/v1/erase", $$"""{"value":"{{Person}}"}""");
        Assert.Matches(
            "(?s)1 decision of `exclusion`.*1 document of `everyone`",
            erased.Json["kept"]!.AsArray().Aggregate("", (all, line) => all + line)
        );
        await _server.Restart();
        var again = (await _server.Post(Pay("b", 101, Person))).Lines;
        Assert.Equal(("BLOCK", "1"), (again.Column("outcome"), again.Column("spent")));
        Assert.Contains(
            "did you mean `user`",
            (await _server.Send("POST", "/v1/erase", """{"value":"x","field":"usr"}""")).Detail,
            StringComparison.Ordinal
        );
    }

    [Fact]
    [Quick]
    public async Task What_only_mentions_them_is_kept_and_a_renamed_key_is_followed()
    {
        string pack = Pack.Replace("views: {", "views: {prices: {of: pay, per: amount, fields: {buyer: user}}, ", StringComparison.Ordinal);
        _server.Folder.Write("pack.yaml", pack);
        await _server.StartInProcess();
        await _server.PostMany([Pay("a", 0, Person), $$$"""{"id":"b","user":"{{{Other}}}","friend":{"user":"{{{Person}}}"}}"""]);
        var erased = await _server.Send("POST", "/v1/erase", $$"""{"value":"{{Person}}","dry_run":true}""");
        Assert.Matches("(?s)1 document of `prices`.*1 rejected record", erased.Text);
        Assert.Equal((0, 2), ((int)erased.Json["removed"]!["rejected_records"]!, (int)erased.Json["removed"]!["view_documents"]!));

        const string Renamed =
            "name: test\nevents: {pay: {id: id, time: at, key: who, fields: {id: text, at: time, who: {type: text, from: user}}}}";
        Assert.Equal(200, (await _server.Send("PUT", "/v1/pack", Renamed, "application/yaml")).Status);
        await _server.Send("POST", "/v1/erase", $$"""{"value":"{{Person}}"}""");
        Assert.Empty((await _server.Get("/v1/decisions")).Rows);
    }

    [Fact]
    [Quick]
    public async Task A_change_of_pack_does_not_bring_an_erased_person_back()
    {
        await _server.StartInProcess();
        await _server.PostMany([Pay("a", 0, Person, 5), Pay("b", 1, Other, 5)]);
        await _server.Send("POST", "/v1/erase", $$"""{"value":"{{Person}}"}""");
        Assert.Equal(
            200,
            (await _server.Send("PUT", "/v1/pack", Pack.Replace("over 1d", "over 2d", StringComparison.Ordinal), "application/yaml")).Status
        );
        Assert.Equal("1 6", (await _server.PostMany([Pay("a", 2, Person), Pay("c", 2, Other)])).Lines.Column("spent"));
    }
}
