using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Server;

public sealed class DataFolderTests : IDisposable
{
    private readonly ServerRig _server = new();

    public void Dispose() => _server.Dispose();

    [Fact]
    public async Task A_folder_that_is_in_use_newer_or_not_its_own_is_refused()
    {
        void Refused(string arguments, int status, string words)
        {
            var run = _server.Command(arguments);
            Assert.True(run.Status == status && run.Errors.Contains(words, StringComparison.Ordinal), run.Errors);
        }

        await _server.Start();
        Refused("serve pack.yaml --data data", 1, "data is in use by another Weir process");
        Refused($"serve pack.yaml --data other --urls {_server.Url}", 1, "address already in use");
        Assert.Equal("ready\n", _server.Command("health --data data").Output);
        _server.Kill();
        Refused("health --data data", 1, "cannot reach the server");
        Refused("serve threshold --data data", 2, "holds the data of the pack `test`");
        Refused("serve pack.yaml --data .", 1, "is not Weir's data");
        Refused("serve pack.yaml --data data --memory lots", 2, "--memory takes a size");
        _server.Folder.Write("data/FORMAT", "weir data format 2\n");
        Refused("serve pack.yaml --data data", 1, "has data format 2, from a newer Weir, and this one reads up to 1");
    }

    [Fact]
    public async Task A_backup_taken_while_serving_restores_whole_and_a_damaged_one_not_at_all()
    {
        await _server.Start();
        await _server.Post(Pay("a", amount: 400));
        Assert.Equal(
            (0, 0),
            (_server.Command("backup one.tar --data data").Status, _server.Command($"backup two.tar --url {_server.Url}").Status)
        );
        await _server.Post(Pay("after"));
        _server.Kill();
        Assert.Contains("is not empty", _server.Command("restore one.tar --data data").Errors, StringComparison.Ordinal);

        Directory.Delete(_server.Folder["data"], recursive: true);
        _server.Folder.Write("cut.tar", File.ReadAllBytes(_server.Folder["one.tar"])[..^4000]);
        Assert.Contains("cut short", _server.Command("restore cut.tar --data data").Errors, StringComparison.Ordinal);
        Assert.Equal(0, _server.Command("restore two.tar --data data").Status);
        await _server.Start();
        var got = (await _server.PostMany([Pay("a", amount: 400), Pay("b", amount: 101)])).Lines;
        Assert.Equal(("true -", "1 2", "ALLOW BLOCK"), (got.Column("duplicate"), got.Column("hits"), got.Column("outcome")));
    }

    [Fact]
    public async Task Imported_history_counts_once_however_often_it_is_imported()
    {
        _server.Folder.Write(
            "history.csv",
            "id,at,user,amount\nb,2026-03-01T11:00:00Z,u,450\nbad,,u,1\na,2020-01-01,u,9\n"
                + string.Concat(Enumerable.Range(0, 5).Select(i => $"v{i},2026-03-01T11:30:00Z,v,1\n"))
        );
        foreach (string words in new[] { "decided 7 events", "7 duplicates" })
        {
            var run = _server.Command("import pack.yaml history.csv --data data");
            Assert.True(
                run.Status == 3
                    && run.Errors.Contains(words, StringComparison.Ordinal)
                    && run.Errors.Contains("history.csv:3: rejected", StringComparison.Ordinal),
                run.Errors
            );
        }

        await _server.Start();
        var got = (await _server.Post(Pay("c", amount: 51))).Lines;
        Assert.Equal(("3", "BLOCK"), (got.Column("hits"), got.Column("outcome")));
    }

    /// <summary>Fixtures/README.md says how it was made. It has a checkpoint, a tail after that, and every kind of record and store.</summary>
    [Fact]
    public async Task Data_of_format_1_opens_whole()
    {
        string fixture = Repository.PathOf("tests/Weir.Tests/Fixtures/format-1");
        File.Copy($"{fixture}/pack.yaml", _server.Folder["pack.yaml"], overwrite: true);
        WeirProcess.Tool(WeirProcess.Program, ["restore", $"{fixture}/backup.tar", "--data", _server.Folder["data"]]);
        await _server.Start();

        string[] events = File.ReadAllLines($"{fixture}/events.jsonl");
        var expected = _server
            .Command($"run pack.yaml {fixture}/events.jsonl --order arrival")
            .Lines.Select(decision => decision["features"]!.ToJsonString());
        var got = (await _server.PostMany(events)).Lines;
        // The first twenty were decided by the version before.
        Assert.Equal(expected.Skip(20), got.Skip(20).Select(decision => decision["features"]!.ToJsonString()));
        Assert.Equal(
            (40, 40),
            (
                got.Count(decision => decision["duplicate"] is not null),
                (await _server.Get("/v1/decisions?to=2026-03-01T12:06:40Z")).Rows.Count
            )
        );
        Assert.Equal(
            "true FLAG",
            (await _server.Send("POST", "/v1/events/dry-run", Pay("x", 600, "added"))).Lines is var dry
                ? $"{dry.Column("listed")} {dry.Column("outcome")}"
                : ""
        );
        Assert.Equal(
            ("2 1", "unreadable", "fixture"),
            (
                (await _server.Get("/v1/pack/versions")).Rows.Column("version"),
                (await _server.Get("/v1/rejected")).Rows.Column("cause"),
                (await _server.Get("/v1/keys")).Rows.Column("name")
            )
        );
        Assert.Equal(20, (await _server.Get("/v1/decisions?key=u1&to=2026-03-01T12:06:40Z")).Rows.Count);
    }

    [Fact]
    public async Task The_embedded_engine_shares_the_folder_format_and_the_rules_for_events()
    {
        string pack = _server.Folder["pack.yaml"];
        var options = new RiskEngineOptions { DataFolder = _server.Folder["data"] };
        await using (var engine = await RiskEngine.OpenAsync(pack, options))
        {
            Assert.Equal(RiskOutcome.Allow, (await engine.DecideAsync(Pay("a", amount: 500)))!.Outcome);
            Assert.Contains(
                "in use",
                (await Assert.ThrowsAsync<WeirException>(() => RiskEngine.OpenAsync(pack, options))).Message,
                StringComparison.Ordinal
            );
        }

        await _server.Start();
        Assert.Equal("BLOCK", (await _server.Post(Pay("b"))).Lines.Column("outcome"));

        await using var inMemory = await RiskEngine.OpenAsync(pack, new() { Params = new Dictionary<string, string> { ["most"] = "0" } });
        var (first, again) = ((await inMemory.DecideAsync(Pay("a")))!, (await inMemory.DecideAsync(Pay("a")))!);
        Assert.Equal(
            (RiskOutcome.Block, "limit", false, true),
            (first.Outcome, Assert.Single(first.Reasons).Rule, first.IsDuplicate, again.IsDuplicate)
        );
        Assert.Equal("1", JsonLines.Parse(first.ToJson()).Column("hits"));
        await Assert.ThrowsAsync<EventRejectedException>(() => inMemory.DecideAsync("{}"));
    }
}
