using Microsoft.Playwright;

namespace Weir.Tests.Web;

public sealed class RulePageTests(BrowserRig browser) : IClassFixture<BrowserRig>, IDisposable
{
    private readonly ServerRig _server = new(Shop.Pack);

    public void Dispose() => _server.Dispose();

    [Fact]
    public async Task A_threshold_is_edited_backtested_published_and_rolled_back()
    {
        await Shop.Trade(await _server.Start());
        await using var tab = await browser.SignedIn(_server, "boss", "admin");
        await tab.Go("/rules/edit");
        await tab.Edit("amount > most", "amont > most");
        await Assertions.Expect(tab.Page.Locator(".editor .error .fault")).ToHaveTextAsync("amont");
        await tab.Press("Publish");
        await tab.Shows("The pack has 1 error");
        await tab.Edit("amont", "amount");
        await tab.Edit("most: 500", "most: 200");

        await tab.Go("/rules/edit");
        await tab.Shows("The draft is valid");
        await tab.Fill("The event, as JSON", Shop.Pay("tried", "u3", 250, seconds: 100));
        await tab.Press("Try it");
        await tab.Shows("amount 250 > most 200");
        await tab.Shows("pays 2");
        await tab.Press("Backtest");
        await tab.Shows("1 of 8 decisions would change");
        await tab.RowEnds("+large", "c ALLOW → FLAG +large 300.00");
        await tab.IsAccessible();
        Assert.Equal("ALLOW", await OutcomeOf("before"));

        await tab.Fill("What changes", "a lower limit");
        await tab.Press("Publish");
        await tab.RowEnds("Version 2", "boss a lower limit live");
        await tab.Shows("+ params: {most: 200}");
        Assert.Equal("FLAG", await OutcomeOf("between"));
        await tab.Follow("Overview");
        await tab.Shows("Cafe took 250");

        await tab.Go("/rules/history");
        await tab.Press("Roll back to this");
        await tab.Confirm("Roll back");
        await tab.RowEnds("Version 3", "back to version 1 live");
        Assert.Equal("ALLOW", await OutcomeOf("after"));
        await tab.Go("/decision?type=pay&id=between");
        await tab.Shows("amount 250 > most 200");
        Assert.Equal(404, (await _server.Get("/v1/decisions/pay/tried")).Status);
        Assert.Empty(tab.Faults.Except([""]));
    }

    [Fact]
    public async Task A_draft_runs_in_shadow_and_needs_a_second_person_where_that_is_required()
    {
        await _server.Start("--require-approval");
        await using Tab author = await browser.SignedIn(_server, "author", "admin"),
            approver = await browser.SignedIn(_server, "approver", "admin");
        await author.Go("/rules/edit");
        await author.Edit("most: 500", "most: 200");
        await author.Press("Run in shadow");
        await author.Shows("would differ");
        Assert.Equal("ALLOW", await OutcomeOf("shadowed"));
        await author.Shows("1 decision would differ");
        await author.Press("Propose it");
        await author.Shows("The proposal waits");
        await author.Go("/rules/history");
        Assert.Equal(0, await author.Button("Approve and publish").CountAsync());
        Assert.Equal(403, (await _server.Send("PUT", "/v1/pack", Shop.Pack + "# other", "application/yaml")).Status);

        await approver.Go("/rules/history");
        await approver.Press("Approve and publish");
        await approver.Shows("author, approved by approver");
        Assert.Equal("FLAG", await OutcomeOf("approved"));
    }

    [Fact]
    public async Task A_draft_of_an_older_version_does_not_undo_a_later_change_unasked()
    {
        await _server.Start();
        await using var tab = await browser.SignedIn(_server, "boss", "admin");
        await tab.Go("/rules/edit");
        await tab.Edit("most: 500", "most: 900");
        await _server.Send("PUT", "/v1/pack", Shop.Pack.Replace("most: 500", "most: 100", StringComparison.Ordinal), "application/yaml");
        await tab.Press("Publish");
        await tab.Shows("has since put version 2 in force");
        Assert.Equal("FLAG", await OutcomeOf("kept"));
        await tab.Press("Keep my draft");
        await tab.Press("Publish");
        await tab.RowEnds("Version 3", "live");
    }

    [Fact]
    public async Task A_viewer_is_offered_no_change_and_the_server_refuses_one_from_a_page_that_still_offers_it()
    {
        await Shop.Trade(await _server.Start());
        await using var tab = await browser.SignedIn(_server, "user", "viewer");
        await _server.Send("PUT", "/v1/pack", Shop.Pack.Replace("most: 500", "most: 600", StringComparison.Ordinal), "application/yaml");
        foreach (string path in new[] { "/users", "/keys", "/audit" })
        {
            await tab.Go(path);
            await tab.Shows("This needs the role admin");
        }

        foreach (
            var (path, button) in new[]
            {
                ("/cases/1", "Close as fraud"),
                ("/decision?type=pay&id=a", "Label as fraud"),
                ("/rules/edit", "Backtest"),
                ("/rules/edit", "Run in shadow"),
                ("/rules/edit", "Publish"),
                ("/rules/history", "Roll back to this"),
            }
        )
        {
            await tab.Go(path);
            Assert.Equal((button, 0), (button, await tab.Button(button).CountAsync()));
            await SetRole("admin");
            await tab.Go(path);
            await tab.Shows(path == "/rules/edit" ? "as it is in force" : button);
            if (path == "/rules/history")
                await tab.Press(button);
            await tab.Button(path == "/rules/history" ? "Roll back" : button).WaitForAsync();
            await SetRole("viewer");
            await (path == "/rules/history" ? tab.Confirm("Roll back") : tab.Press(button));
            await tab.Shows("and you have viewer");
        }
        Assert.Equal(
            "open 2",
            $"{(await _server.Get("/v1/cases/1")).Json.At("status")} {(await _server.Get("/v1/pack")).Json.At("active.version")}"
        );
        Assert.Empty((await _server.Get("/v1/labels")).Rows);
    }

    private Task<Answer> SetRole(string role) => _server.Send("PUT", "/v1/users/user", $$"""{"role":"{{role}}"}""");

    private async Task<string> OutcomeOf(string id) => (await _server.Post(Shop.Pay(id, "u9", 250, seconds: 100))).Json.At("outcome");
}
