using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace Weir.Tests.Support;

/// <summary>One real Chromium for a class of tests. Each visitor has cookies and storage of their own.</summary>
public sealed class BrowserRig : IAsyncLifetime
{
    public const string Password = "a long enough password";

    private IPlaywright _driver = null!;
    private IBrowser _browser = null!;

    public async ValueTask InitializeAsync()
    {
        _driver = await Playwright.CreateAsync();
        string program = Environment.GetEnvironmentVariable("WEIR_TEST_BROWSER")
            ?? WeirProcess.Tool("sh", ["-c", "command -v chromium"]).Trim();
        _browser = await _driver.Chromium.LaunchAsync(new() { ExecutablePath = program });
        Assertions.SetDefaultExpectTimeout(60_000);
    }

    public async ValueTask DisposeAsync()
    {
        await _browser.DisposeAsync();
        _driver.Dispose();
    }

    internal async Task<Tab> Open(string server)
    {
        var page = await _browser.NewPageAsync(new() { BaseURL = server });
        page.SetDefaultTimeout(60_000);
        return new(page);
    }

    /// <summary>Invites a user over the API, and has them choose a password.</summary>
    internal async Task<Tab> SignedIn(ServerRig server, string name, string role)
    {
        var tab = await Open(server.Url);
        await tab.Page.GotoAsync((await server.Send("POST", "/v1/users", $$"""{"name":"{{name}}","role":"{{role}}"}""")).Json.At("link"));
        await tab.Fill("Password", Password);
        await tab.Press("Continue");
        await tab.Shows("Events a second");
        return tab;
    }
}

/// <summary>A page, used by what people see on it.</summary>
internal sealed class Tab : IAsyncDisposable
{
    public Tab(IPage page)
    {
        Page = page;
        page.Console += (_, message) => Faults.Enqueue(message.Type == "error" ? message.Text : "");
        page.PageError += (_, error) => Faults.Enqueue(error);
    }

    public IPage Page { get; }

    /// <summary>Errors of scripts, and refusals by the content security policy.</summary>
    public ConcurrentQueue<string> Faults { get; } = [];

    public ILocator Editor => Page.GetByLabel("The pack, as YAML");

    public async Task Go(string path)
    {
        await Page.GotoAsync(path);
        await Page.WaitForSelectorAsync(".page[aria-busy=false], .door");
    }

    public ILocator Button(string name) => Page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public Task Press(string name) => Button(name).First.ClickAsync();

    public Task Confirm(string verb) => Page.GetByRole(AriaRole.Dialog).GetByRole(AriaRole.Button, new() { Name = verb }).ClickAsync();

    public Task Follow(string link) => Page.GetByRole(AriaRole.Link, new() { Name = link }).First.ClickAsync();

    public Task Fill(string label, string text) => Page.GetByLabel(label).Last.FillAsync(text);

    public Task Choose(string label, string option) => Page.GetByLabel(label, new() { Exact = true }).SelectOptionAsync(option);

    public Task Shows(string text) => Assertions.Expect(Page.Locator("body")).ToContainTextAsync(text, new() { UseInnerText = true });

    /// <summary>The row with some text ends in these cells.</summary>
    public Task RowEnds(string row, string cells) =>
        Assertions
            .Expect(Page.GetByRole(AriaRole.Row).Filter(new() { HasText = row }).First)
            .ToHaveTextAsync(
                new Regex(Regex.Escape(cells).Replace("\\ ", "\\s+", StringComparison.Ordinal) + "\\s*$"),
                new() { UseInnerText = true }
            );

    public async Task Edit(string old, string replacement)
    {
        await Assertions.Expect(Editor).ToHaveValueAsync(new Regex(Regex.Escape(old)));
        await Editor.FillAsync((await Editor.InputValueAsync()).Replace(old, replacement, StringComparison.Ordinal));
    }

    public async Task SignIn(string name, string password = BrowserRig.Password)
    {
        await Fill("Name", name);
        await Fill("Password", password);
        await Press("Sign in");
    }

    public async Task IsAccessible()
    {
        var serious = (await Page.RunAxe()).Violations.Where(found => found.Impact is "serious" or "critical");
        Assert.Equal(
            "",
            string.Join(
                '\n',
                serious.Select(found => $"{found.Id} {found.Nodes[0].Html} {found.Nodes[0].Any.FirstOrDefault()?.Message} at {Page.Url}")
            )
        );
    }

    public async ValueTask DisposeAsync() => await Page.Context.CloseAsync();
}
