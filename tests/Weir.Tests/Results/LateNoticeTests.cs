using Weir.Engine.Reports;

namespace Weir.Tests.Results;

/// <summary>Whoever reads a report is told when it has left late events out, and what to change.</summary>
[StartsProcess]
public sealed class LateNoticeTests(BrowserRig browser) : IClassFixture<BrowserRig>
{
    private const string Reports =
        Packs.Pay
        + """
            reports:
              sales: {every: 1m, fields: {n: count()}}
              large: {every: 1m, where: amount > 100, fields: {n: count()}}
            dashboards:
              Sales: {Orders: {show: number, report: sales, value: n}}
              Large: {Large orders: {show: number, report: large, value: n}}

            """;

    private const string WithParam = Reports + "params: {max_delay: 5m}\nlateness: max_delay\n";

    private const string Advice =
        "They were stamped up to 23h behind the stream, and the pack's `lateness` is 5m. "
        + "To count such events, raise it with `--set max_delay=23h`.";

    /// <summary>Five events that set the clock, and two that are 10 minutes and 22.5 hours behind it.</summary>
    private static readonly string[] Events =
    [
        .. Enumerable.Range(0, 5).Select(i => ServerRig.Pay($"now {i}")),
        ServerRig.Pay("a day late", seconds: -81_000),
        ServerRig.Pay("a little late", seconds: -600),
    ];

    [Theory]
    [InlineData(Reports, 400, "raise it with `lateness: 7m` in the pack")]
    [InlineData(WithParam, 3 * 86_400, "`--set max_delay=3d`")]
    [InlineData(WithParam, 900 * 86_400, "`--set max_delay=DURATION`")]
    public void The_notice_names_the_setting_and_a_value_that_would_do(string pack, int secondsBehind, string words)
    {
        using var rig = new EngineRig(pack);
        string? Notice() =>
            LateNotice.Describe(Packs.Load(pack), rig.Engine.Results.Reports.Select(runner => (runner.Report.Name, runner.Late)));
        rig.PassTo(0);
        rig.Pay(-299);
        Assert.Null(Notice());
        rig.Pay(-secondsBehind);
        Assert.Contains(words, Notice(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_run_says_so_and_the_value_that_it_names_lets_them_count()
    {
        using var folder = new TempFolder();
        folder.Write("pack.yaml", WithParam);
        folder.Write("in.jsonl", string.Join('\n', Events));
        WeirProcess.Run(folder.Root, "run pack.yaml in.jsonl --order arrival --out out").Ends(0, Advice);
        var raised = WeirProcess.Run(folder.Root, "run pack.yaml in.jsonl --order arrival --out raised --set max_delay=23h");
        Assert.DoesNotContain("too late", raised.Errors, StringComparison.Ordinal);
        Assert.Equal(7, JsonLines.Parse(File.ReadAllText(folder["raised/sales.jsonl"])).Sum(row => (int)row["n"]!));
    }

    [Fact]
    public async Task The_log_says_so_and_so_does_the_dashboard_of_that_report_until_its_period_has_passed()
    {
        using var server = await new ServerRig(WithParam).Start();
        await server.PostMany(Events);
        await server.Says("Late events are missing from reports: 2 from");
        await server.Terminate();
        await server.Start();

        await using var tab = await browser.SignedIn(server, "first", "analyst");
        await tab.Go("/dashboards/Sales");
        await tab.Shows($"Late events are missing from reports: 2 from sales. {Advice.Replace("`", "", StringComparison.Ordinal)}");
        await tab.Go("/dashboards/Large");
        await tab.Shows("Large orders");
        Assert.Equal(0, await tab.Page.Locator(".notice").CountAsync());

        await server.PostMany(Enumerable.Range(0, 5).Select(i => ServerRig.Pay($"later {i}", seconds: 4 * 3600)));
        await tab.Go("/dashboards/Sales");
        await tab.Shows("Orders");
        Assert.Equal(0, await tab.Page.Locator(".notice").CountAsync());
    }

    [Fact]
    public async Task A_lateness_that_has_just_been_raised_is_not_asked_for_again()
    {
        using var server = await new ServerRig(WithParam).Start();
        await server.PostMany(Events[..5]);
        await server.Restart("--set max_delay=25h");
        await server.PostMany(Events[5..]);
        await server.Says("is now 25h; a higher one takes effect as the stream");
    }
}
