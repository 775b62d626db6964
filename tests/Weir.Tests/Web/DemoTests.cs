namespace Weir.Tests.Web;

public sealed class DemoTests(BrowserRig browser) : IClassFixture<BrowserRig>
{
    [Theory]
    [InlineData("", 1)]
    [InlineData("threshold", 1)]
    [InlineData("cards", 1)]
    [InlineData("gambling", 3)]
    [InlineData("fintech", 6)]
    public async Task The_link_leads_to_a_caught_fraud_and_to_dashboards_with_figures(string pack, int dashboards)
    {
        using var server = new ServerRig { Launch = $"demo {pack}" };
        server.Variables["TMPDIR"] = Directory.CreateDirectory(server.Folder["tmp"]).FullName;
        string link = await (await server.Start()).Link();
        await using var tab = await browser.Open(server.Url);
        await tab.Go(link);
        await tab.Page.Locator("a.why").First.ClickAsync();
        await tab.Page.WaitForSelectorAsync(".rule .filled");

        await tab.Go("/dashboards");
        string[] paths = await tab.Page.Locator(".tabs a").EvaluateAllAsync<string[]>("links => links.map(link => link.href)");
        Assert.Equal(dashboards, paths.Length);
        foreach (string path in paths)
        {
            await tab.Go(path);
            Assert.Equal((path, 0), (path, await tab.Page.Locator(".empty, .notice.bad").CountAsync()));
        }

        string latest = (await server.Get("/v1/decisions?limit=1")).Text;
        await server.Until(async () =>
            (await server.Get("/v1/decisions?limit=1")).Text != latest && (await server.Get("/v1/cases?status=closed")).Rows.Count > 0
        );
        Assert.Empty((await server.Get("/v1/rejected")).Rows);
        Assert.Equal(0, await server.Terminate());
        Assert.Empty(Directory.GetDirectories(server.Folder["tmp"]));
    }

    [Fact]
    public async Task A_demo_refuses_a_real_servers_folder()
    {
        using var server = await new ServerRig().Start();
        server.Kill();
        server.Command("demo --data data").Ends(2, "is not a demo's folder");
    }
}
