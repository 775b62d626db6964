using System.CommandLine;
using System.Globalization;
using Weir.Cli.Running;
using Weir.Language.Diagnostics;
using Weir.Learning.Backtests;
using Weir.Learning.Tuning;

namespace Weir.Cli.Measuring;

internal sealed class TuneCommand : Command
{
    private readonly PackArguments _pack;
    private readonly HistoryArguments _history;
    private readonly Option<string> _capacity = new("--capacity")
    {
        Description = "How many flagged events can be reviewed in a day",
        HelpName = "N",
    };
    private readonly Option<string> _missCost = new("--miss-cost")
    {
        Description = "What an allowed fraud costs: a number, or `amount` for the event's own",
        HelpName = "COST",
    };
    private readonly Option<string> _alarmCost = new("--false-alarm-cost")
    {
        Description = "What stopping a legitimate event costs",
        HelpName = "COST",
    };
    private readonly Option<string> _precision = new("--block-precision")
    {
        Description = "Block only at scores where this share are frauds; the default is 0.9",
        HelpName = "SHARE",
    };
    private readonly Option<string> _format = new Option<string>("--format") { Description = "The default is table" }.AcceptOnlyFromAmong(
        "table",
        "json"
    );

    public TuneCommand()
        : base("tune", "Choose the FLAG and BLOCK thresholds, for a review capacity or for given costs")
    {
        _pack = new(this);
        _history = new(this);
        foreach (var option in new Option[] { _capacity, _missCost, _alarmCost, _precision, _format })
            Add(option);
        SetAction(Run);
    }

    private static decimal? Number(ParseResult parsed, Option<string> option, decimal most = 1_000_000_000) =>
        parsed.GetValue(option) is not { } text ? null
        : decimal.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out decimal number) && number <= most
            ? number
        : throw new UsageException($"{option.Name} takes a number from 0 to {most:N0}, and got `{text}`");

    private static void Show(TuningReport report)
    {
        Thresholds[] both = report.Current is { } current ? [current, report.Tuned] : [report.Tuned];
        (string Label, Func<Thresholds, string> Text)[] lines =
        [
            ("FLAG from", found => $"{(object?)found.Flag ?? "never"}"),
            ("BLOCK from", found => $"{(object?)found.Block ?? "never"}"),
            ("Reviews a day", found => $"{found.ReviewsPerDay:N1}"),
            ("Blocks a day", found => $"{found.BlocksPerDay:N1}"),
            ("Frauds caught", found => ReportTables.Count(found.Caught)),
            ("Frauds missed", found => ReportTables.Count(found.Missed)),
            ("False alarms", found => ReportTables.Count(found.FalseAlarms)),
            ("Precision", found => ReportTables.Percent(found.Precision)),
            ("Precision of BLOCK", found => ReportTables.Percent(found.BlockPrecision)),
            ("Recall", found => ReportTables.Percent(found.Recall)),
            ("Money missed", found => ReportTables.Money(found.MoneyMissed)),
            ("Cost", found => ReportTables.Money(found.Cost)),
        ];
        Findings.Show(
            new(
                $"{report.Pack} on {Wording.Count(report.Events, "event")} of {Wording.Count(report.Days, "day")}",
                both.Length == 1 ? ["", "Tuned"] : ["", "Now", "Tuned"],
                [.. lines.SkipLast(report.Tuned.Cost is null ? 1 : 0).Select(line => (string[])[line.Label, .. both.Select(line.Text)])]
            ),
            Console.Out
        );
        string?[] settings =
        [
            report.Tuned.Flag is { } flag ? $"flag: {flag}" : null,
            report.Tuned.Block is { } block ? $"block: {block}" : null,
        ];
        Console.WriteLine(
            settings.Any(setting => setting is not null)
                ? $"In the pack's `decision`: {string.Join(", ", settings.OfType<string>())}"
                : "No threshold pays on these events."
        );
    }

    private int Run(ParseResult parsed)
    {
        var goal = new TuningGoal
        {
            ReviewsPerDay = (double?)Number(parsed, _capacity),
            FalseAlarmCost = Number(parsed, _alarmCost),
            MissCost = parsed.GetValue(_missCost) == "amount" ? null : Number(parsed, _missCost),
            BlockPrecision = (double?)Number(parsed, _precision, most: 1) ?? new TuningGoal().BlockPrecision,
        };
        if (parsed.GetValue(_missCost) is null != goal.FalseAlarmCost is null || goal is { ReviewsPerDay: null, FalseAlarmCost: null })
            throw new UsageException("say what to tune for: --capacity, or both --miss-cost and --false-alarm-cost");
        if (_pack.Load(parsed).Pack is not { } pack)
            return ExitStatus.WrongUsage;
        using var open = _history.Open(parsed, pack, needsLabels: true);
        using var interruption = new Interruption();
        var report = Tuner.Run(pack, open.History, open.Options, goal, interruption.Token);
        report = report with { Warnings = [.. open.Leaks.Warnings(), .. report.Warnings] };
        if (parsed.GetValue(_format) == "json")
            Console.Write(Findings.Json(report));
        else
            Show(report);
        return Findings.End(report.Rejected, report.Warnings);
    }
}
