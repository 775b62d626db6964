using System.Text.Json.Nodes;

namespace Weir.Tests.Learning;

public sealed class BacktestTests : IDisposable
{
    private const string Pack =
        Packs.Pay
        + """
            params: {large: 100}
            rules:
              large: {when: amount > large, score: amount / 10}
              device: {when: device == "bad", outcome: BLOCK}
              tiny: {when: amount < 10, shadow: true}
            decision: {flag: 10}
            """;

    private const string Events = """
        id,at,user,amount,device,fraud
        <b>1,2026-03-01T10:00:00Z,a,500,,1
        2,2026-03-01T11:00:00Z,b,200,,no
        3,2026-03-01T12:00:00Z,c,50,bad,TRUE
        4,2026-03-01T13:00:00Z,d,5,,1.0
        5,2026-03-02T10:00:00Z,e,20,,0
        6,2026-03-02T11:00:00Z,f,300,bad,0.0
        7,2026-03-02T12:00:00Z,g,400,,Yes
        8,2026-03-02T13:00:00Z,h,30,,false

        """;

    private readonly TempFolder _folder = new();

    public BacktestTests()
    {
        _folder.Write("pack.yaml", Pack);
        _folder.Write("events.csv", Events);
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_figures_are_those_worked_out_by_hand()
    {
        var found = Json("backtest pack.yaml events.csv --label fraud")["performance"]!;
        Assert.Equal("8 3 3 2 1.5 350", found.At("events allowed flagged blocked reviews_per_day money_blocked"));
        Assert.Equal(
            "4 3 2 0.6 0.75 0.5 950 5",
            found["quality"]!.At("frauds caught false_alarms precision recall false_positive_rate money_caught money_missed")
        );
        Assert.Equal(
            ["large 4 0.5 2 900", "device 2 0.5 1 50", "tiny 1 1 1 5"],
            found["rules"]!.AsArray().Select(rule => rule!.At("rule hits precision frauds_alone money_alone"))
        );
        Assert.Equal(
            "4 1",
            Json("backtest pack.yaml events.csv --label fraud --from 2026-03-02").At("performance.events performance.quality.frauds")
        );
    }

    [Fact]
    public void Without_labels_it_gives_volumes_and_differences_and_the_page_keeps_text_as_text()
    {
        var report = Json("backtest pack.yaml events.csv --set large=600 --against pack.yaml");
        Assert.Equal("- 0 3 3", report.At("performance.quality performance.flagged against.performance.flagged changes.changed"));
        Assert.Equal(
            ["<b>1 FLAG ALLOW", "2 FLAG ALLOW", "7 FLAG ALLOW"],
            report["changes"]!["decisions"]!.AsArray().Select(change => change!.At("id before after"))
        );

        var run = Run("backtest pack.yaml events.csv --label fraud --set large=600 --against pack.yaml --out page.html");
        Assert.Contains("What would change", run.Output, StringComparison.Ordinal);
        string page = File.ReadAllText(_folder["page.html"]);
        Assert.Matches("(?s)<polyline.*&lt;b&gt;1", page);
        Assert.DoesNotMatch("<b>1|<script|https?:", page);
    }

    [Fact]
    public void Features_know_a_label_only_from_when_it_was_given()
    {
        _folder.Write(
            "pack.yaml",
            Packs.Pay
                + "  verdict: {labels: pay}\nfeatures: {frauds: sum(fraud_change) of verdict per user}\nrules: {known: {of: pay, when: frauds > 0, outcome: BLOCK}}"
        );
        _folder.Write(
            "events.csv",
            "id,at,user\n" + string.Concat(Enumerable.Range(1, 5).Select(day => $"{day},2026-03-0{day}T12:00:00Z,u\n"))
        );
        _folder.Write("labels.csv", "id,label,labelled_at\n1,yes,2026-03-02T13:00:00Z\n1,no,2026-03-04T13:00:00Z\n");
        Assert.Equal(
            "ALLOW ALLOW BLOCK BLOCK ALLOW",
            Run("run pack.yaml events.csv --labels labels.csv").Lines.Where(line => line.At("type") == "pay").Column("outcome")
        );
        Assert.Equal("2", Json("backtest pack.yaml events.csv --labels labels.csv").At("performance.blocked"));
    }

    [Theory]
    [InlineData("--capacity 0", "20 20 0")]
    [InlineData("--capacity 0.5", "20 20 0")]
    [InlineData("--capacity 1", "10 20 1")]
    [InlineData("--miss-cost amount --false-alarm-cost 10", "10 20 1")]
    [InlineData("--miss-cost 5 --false-alarm-cost 10", "20 20 0")]
    public void Tuning_takes_the_scores_that_pay_within_the_capacity(string goal, string expected)
    {
        // From the top, the scores are 50 and 40 for frauds, 30 for none, 21 for a fraud, 16 for none and 15 for a fraud. A rule blocks the 30.
        _folder.Write(
            "events.csv",
            Events.Replace(",b,200,", ",b,160,", StringComparison.Ordinal)
                + "9,2026-03-02T14:00:00Z,i,210,,1\n10,2026-03-02T15:00:00Z,j,150,,1\n"
        );
        Assert.Equal(
            expected,
            Json($"tune pack.yaml events.csv --label fraud --block-precision 1 {goal}").At("tuned.flag tuned.block tuned.reviews_per_day")
        );
    }

    [Theory]
    [InlineData("backtest pack.yaml events.csv --label device", "events.csv:4: unreadable label")]
    [InlineData("backtest pack.yaml events.csv --label froud", "no record has a label in `froud`")]
    [InlineData("backtest pack.yaml events.csv --label fraud --from 2027-01-01", "the period is empty")]
    [InlineData("tune pack.yaml events.csv --label fraud --from 2026-03-01T12:00:00Z --to 2026-03-02 --capacity 5", "one class only")]
    [InlineData("backtest pack.yaml events.csv --labels events.csv --labels pack.yaml", "pack.yaml")]
    public void Bad_input_is_named(string command, string words) => Run(command).Ends(1, words);

    private Finished Run(string command) => WeirProcess.Run(_folder.Root, command);

    private JsonNode Json(string command)
    {
        var run = Run($"{command} --format json");
        run.Ends(0);
        return JsonNode.Parse(run.Output)!;
    }
}
