using Weir.Tests.Web;

namespace Weir.Tests.Server;

public sealed class CaseTests : IDisposable
{
    private readonly ServerRig _server = new(Shop.Pack);

    public void Dispose() => _server.Dispose();

    [Fact]
    public async Task Cases_group_a_keys_decisions_queue_by_priority_and_survive_a_kill()
    {
        await Shop.Trade(await _server.Start());
        await _server.Post(Shop.Pay("b2", "u2", 800, seconds: 100));
        await _server.Restart();
        await _server.Until(async () => (await _server.Get("/v1/cases")).Rows.Column("number") == "2 1");
        Assert.Equal(
            "high 2 1500 b b2",
            (await _server.Get("/v1/cases/2")).Json.At("priority flagged amount decisions.0.id decisions.1.id")
        );

        // The analyst has seen only the first, so the other must not take that verdict.
        Assert.Equal(200, (await Change(2, "close", """{"revision":1,"verdict":"legitimate","decisions":1}""")).Status);
        await _server.Restart();
        Assert.Equal(
            ("1 3", "b"),
            ((await _server.Get("/v1/cases")).Rows.Column("number"), (await _server.Get("/v1/labels")).Rows.Column("id"))
        );
        Assert.Equal("b2", (await _server.Get("/v1/cases/3")).Json.At("decisions.0.id"));
        Assert.Equal(409, (await Change(2, "reopen", """{"revision":2}""")).Status);
        Assert.Equal(
            "case.close 2 legitimate",
            (await _server.Get("/v1/audit")).Rows.First(row => row.At("action") == "case.close").At("action subject detail")
        );
    }

    [Fact]
    [Quick]
    public async Task Of_changes_to_one_revision_exactly_one_is_made()
    {
        await Shop.Trade(await _server.StartInProcess());
        var answers = await Task.WhenAll(
            Enumerable.Range(0, 12).Select(i => Change(1, "assign", $$"""{"revision":1,"assignee":"a{{i}}"}"""))
        );

        Assert.Equal(11, answers.Count(answer => answer.Status == 409));
        string winner = answers.Single(answer => answer.Status == 200).Json.At("assignee");
        Assert.Equal(
            ("1", "2"),
            (
                (await _server.Get($"/v1/cases?assignee={winner}")).Rows.Column("number"),
                (await _server.Get("/v1/cases?assignee=")).Rows.Column("number")
            )
        );
    }

    [Fact]
    [Quick]
    public async Task Erasing_a_person_takes_their_case_and_its_comments()
    {
        await Shop.Trade(await _server.StartInProcess());
        await Change(1, "comments", """{"text":"rang them on 555-0100"}""");
        Assert.Equal(200, (await _server.Send("POST", "/v1/erase", """{"value":"u1"}""")).Status);

        Assert.Equal((404, "2"), ((await _server.Get("/v1/cases/1")).Status, (await _server.Get("/v1/cases")).Rows.Column("number")));
        Assert.DoesNotContain("555-0100", (await _server.Get("/v1/audit")).Text, StringComparison.Ordinal);
    }

    [Fact]
    [Quick]
    public async Task A_proposal_needs_another_person_and_the_version_that_it_was_made_on()
    {
        await _server.StartInProcess();
        string other = (await _server.Send("POST", "/v1/keys", """{"name":"second","role":"admin"}""")).Json.At("key");
        foreach (string limit in new[] { "100", "200" })
            await _server.Send("POST", "/v1/pack/proposals", Shop.Pack.Replace("500", limit, StringComparison.Ordinal), "application/yaml");

        async Task<int> Approve(int number, string key) =>
            (await _server.Send("POST", $"/v1/pack/proposals/{number}/approve", key: key)).Status;
        Assert.Equal((403, 200, 409), (await Approve(1, ServerRig.AdminKey), await Approve(1, other), await Approve(2, other)));
    }

    [Theory]
    [InlineData("{report: sale}", "did you mean `sales`")]
    [InlineData("{report: sales, value: totl}", "has no column `totl`")]
    [InlineData("{report: sales, value: merchant}", "is not a number")]
    [InlineData("{show: bars, report: sales, value: total}", "bars need something to compare")]
    [Quick]
    public void A_panel_is_checked_against_its_report(string panel, string words) =>
        Assert.Contains(words, Packs.TryLoad($"{Shop.Pack}    Wrong: {panel}").Diagnostics.Single().ToString(), StringComparison.Ordinal);

    private Task<Answer> Change(int number, string action, string body) => _server.Send("POST", $"/v1/cases/{number}/{action}", body);
}
