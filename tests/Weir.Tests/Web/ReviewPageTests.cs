using System.Text.Json.Nodes;
using Microsoft.Playwright;

namespace Weir.Tests.Web;

public sealed class ReviewPageTests(BrowserRig browser) : IClassFixture<BrowserRig>, IDisposable
{
    private readonly ServerRig _server = new(Shop.Pack);

    public void Dispose() => _server.Dispose();

    [Fact]
    public async Task An_analyst_finds_a_flagged_decision_closes_its_case_and_sees_the_precision_move()
    {
        await Shop.Trade(await _server.Start());
        await using var tab = await browser.SignedIn(_server, "first", "analyst");
        await tab.Press("Sign out");
        await tab.Shows("No account yet");
        await tab.Go("/rules");
        await tab.SignIn("first");
        await tab.RowEnds("large", "2 25.0% 0 0 –");

        await tab.Follow("Decisions");
        await tab.Choose("Outcome", "FLAG");
        await tab.Fill("Value", "u1");
        await tab.Press("Search");
        await Assertions.Expect(tab.Page.Locator("tbody tr")).ToHaveCountAsync(1);
        await tab.Follow("Cafe took 900");
        await tab.Shows("amount 900 > most 500");
        await tab.Follow("Open case 1");
        await tab.Choose("List", "banned");
        await tab.Press("Add to list");
        await tab.Shows("Added to banned");
        await tab.Fill("Comment", "the card was stolen");
        await tab.Press("Close as fraud");
        await tab.Shows("first closed it as fraud the card was stolen");
        await tab.Go("/rules");
        await tab.RowEnds("large", "1 0 100.0%");
        await tab.Go("/cases/2");
        await tab.Press("Close as legitimate");
        await tab.Shows("closed it as legitimate");
        await tab.Go("/rules");
        await tab.RowEnds("large", "1 1 50.0%");

        Assert.Equal("BLOCK", (await _server.Post(Shop.Pay("d", "u1", 1, seconds: 100))).Json.At("outcome"));
        await tab.Page.GetByRole(AriaRole.Searchbox).FillAsync("u1");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.RowEnds("tablet", "u2 FLAG u4 u3");
        await tab.Shows("View customers");
        Assert.Empty(tab.Faults.Except([""]));
    }

    [Fact]
    public async Task The_second_of_two_analysts_is_told_and_keeps_their_comment_even_through_a_restart()
    {
        _server.Variables["WEIR_URLS"] = $"http://127.0.0.1:{Loopback.FreePort()}";
        await Shop.Trade(await _server.Start());
        await using var tab = await browser.SignedIn(_server, "second", "analyst");
        await tab.Go("/cases/1");
        await tab.Fill("Comment", "looks fine to me");
        await _server.Send("POST", "/v1/cases/1/close", """{"revision":1,"verdict":"fraud"}""");
        await tab.Press("Close as legitimate");
        await tab.Shows("has changed the case meanwhile");
        Assert.Equal("fraud", (await _server.Get("/v1/cases/1")).Json.At("status"));

        _server.Kill();
        await tab.Shows("The connection to Weir is lost");
        await _server.Start();
        await Assertions.Expect(tab.Page.GetByText("has changed the case meanwhile")).ToHaveCountAsync(0);
        await Assertions.Expect(tab.Page.GetByLabel("Comment")).ToHaveValueAsync("looks fine to me");
        await tab.Press("Add comment");
        await tab.Shows("second commented looks fine to me");
    }

    [Fact]
    public async Task Markup_stays_text_on_every_page_and_axe_finds_nothing_serious_in_light_or_dark()
    {
        const string Markup = "=<img src=x onerror=alert(1)><b id=planted>";
        await Shop.Trade(await _server.Start(), Markup);
        await _server.Post(
            new JsonObject
            {
                ["id"] = "bad",
                ["user"] = "u",
                ["at"] = EngineRig.Noon,
                ["amount"] = Markup,
            }.ToJsonString()
        );
        await _server.Send("POST", "/v1/cases/1/comments", new JsonObject { ["text"] = Markup }.ToJsonString());
        await _server.Send(
            "POST",
            "/v1/lists/banned",
            new JsonObject { ["add"] = new JsonArray(new JsonObject { ["key"] = Markup }) }.ToJsonString()
        );
        await _server.Send("PUT", "/v1/challenger", $"{Shop.Pack}# {Markup}", "application/yaml");
        await _server.Send(
            "PUT",
            "/v1/pack",
            $"{Shop.Pack}experiments: {{limit: {{usual: {{share: 0.5}}, strict: {{share: 0.5, params: {{most: 100}}}}}}}}\n# {Markup}",
            "application/yaml"
        );
        await using var tab = await browser.SignedIn(_server, "boss", "admin");

        string[] showing =
        [
            "/",
            "/decisions",
            "/decision?type=pay&id=a",
            "/entity?field=user&value=u1",
            "/cases/1",
            "/dashboards",
            "/lists",
            "/rejected",
            "/audit",
            "/rules/edit",
            "/rules/history",
            "/rules/shadow",
        ];
        foreach (
            string path in showing.Concat([
                "/cases",
                "/rules",
                "/rules/experiments",
                "/connectors",
                "/cluster",
                "/users",
                "/keys",
                "/sign-in",
            ])
        )
        {
            await tab.Go(path);
            await tab.Shows(
                showing.Contains(path) ? Markup[..25]
                : path == "/rules/experiments" ? "most = 100"
                : "Weir"
            );
            Assert.Equal((path, 0), (path, await tab.Page.Locator("#planted, img[src=x], .notice.bad").CountAsync()));
            foreach (var (scheme, width) in new[] { (ColorScheme.Light, 1280), (ColorScheme.Dark, 390) })
            {
                await tab.Page.EmulateMediaAsync(new() { ColorScheme = scheme });
                await tab.Page.SetViewportSizeAsync(width, 800);
                await tab.Page.EvaluateAsync(
                    "() => document.getAnimations().filter(found => found instanceof CSSTransition).forEach(found => found.finish())"
                );
                await tab.IsAccessible();
                Assert.Equal((path, width), (path, await tab.Page.EvaluateAsync<int>("document.documentElement.scrollWidth")));
            }
        }

        foreach (string export in new[] { "decisions.csv", "list.csv?name=banned", "report.csv?name=sales" })
        {
            Assert.Contains(
                "'=<img",
                await (await tab.Page.APIRequest.GetAsync($"/export/{export}")).TextAsync(),
                StringComparison.Ordinal
            );
        }

        Assert.Empty(tab.Faults.Except([""]));
    }

    [Fact]
    public async Task A_list_is_imported_and_a_rejected_record_is_replayed_once_the_pack_takes_it()
    {
        await _server.Start();
        await _server.Post($$"""{"id":"free","user":"+15550100","at":{{EngineRig.Noon}}}""");
        await using var tab = await browser.SignedIn(_server, "first", "analyst");
        await tab.Go("/lists");
        await tab
            .Page.GetByLabel("Or import")
            .SetInputFilesAsync(_server.Folder.Write("users.csv", "\uFEFFUser\r\n'+15550100\r\n\"a,b\"\r\n\r\n"));
        await tab.Shows("The file has 2 rows");
        await tab.Press("Import");
        await tab.Shows("banned (2)");

        await tab.Go("/rejected");
        await tab.Press("Replay");
        await tab.Shows("It is still rejected");
        await _server.Send(
            "PUT",
            "/v1/pack?force=true",
            Shop.Pack.Replace("amount: decimal", "amount: \"decimal?\"", StringComparison.Ordinal),
            "application/yaml"
        );
        await tab.Press("Replay all");
        await tab.Shows("1 decided, 0 still rejected");
        Assert.Equal("BLOCK", (await _server.Get("/v1/decisions/pay/free")).Json.At("outcome"));
    }
}
