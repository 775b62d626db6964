using System.Globalization;
using Weir.Language.Diagnostics;
using Weir.Learning.Measures;

namespace Weir.Learning.Backtests;

/// <summary>A table as text. Its first <paramref name="TextColumns"/> hold words, and the others figures.</summary>
internal sealed record ReportTable(string Title, string[] Columns, IReadOnlyList<string[]> Rows, int TextColumns = 1);

/// <summary>Lays a backtest out for people, once for the terminal and the page.</summary>
internal static class ReportTables
{
    private const string None = "–";

    public static string Count(long? count) => count?.ToString("N0", CultureInfo.InvariantCulture) ?? None;

    public static string Money(decimal? amount) => amount?.ToString("N2", CultureInfo.InvariantCulture) ?? None;

    public static string Percent(double? share) =>
        share is { } known ? (100 * known).ToString(known is > 0 and < 0.01 ? "0.000" : "0.0", CultureInfo.InvariantCulture) + "%" : None;

    public static string Figure(double? figure) => figure?.ToString("0.000", CultureInfo.InvariantCulture) ?? None;

    public static string Heading(BacktestReport report) =>
        $"{Wording.Count(report.Performance.Events, "event")} on {Wording.Count(report.Performance.Days, "day")}, from {report.From} to {report.To}"
        + (report.LeftOutAsKnown == 0 ? "" : $"; {report.LeftOutAsKnown:N0} more are left out, as their keys had a known fraud");

    public static IEnumerable<ReportTable> Of(BacktestReport report, int mostChanges) =>
        new[]
        {
            Summary(report),
            Rankings(report),
            Rules(report.Performance),
            Transitions(report),
            Changes(report.Changes, mostChanges),
        }.Where(table => table.Rows.Count > 0);

    public static ReportTable Rankings(IEnumerable<RankingReport> rankings) =>
        new(
            "Ranking",
            ["Ranked by", "ROC AUC", "Average precision", $"Card precision at {rankings.FirstOrDefault()?.Top}"],
            [
                .. rankings
                    .Where(ranking => ranking.RocAuc is not null)
                    .Select(ranking =>
                        new[] { ranking.Name, Figure(ranking.RocAuc), Figure(ranking.AveragePrecision), Figure(ranking.CardPrecision) }
                    ),
            ]
        );

    /// <summary>Each ranking under a name that tells it from the other pack's.</summary>
    public static List<RankingReport> NamedRankings(BacktestReport report) =>
        [.. report.Rankings, .. report.Against?.Rankings.Select(ranking => ranking with { Name = $"{ranking.Name}, before" }) ?? []];

    private static ReportTable Rankings(BacktestReport report) => Rankings(NamedRankings(report));

    public static ReportTable Summary(BacktestReport report)
    {
        BacktestReport[] packs = report.Against is { } other ? [other, report] : [report];
        (string Label, Func<Performance, string> Text)[] lines =
        [
            ("ALLOW", found => Count(found.Allowed)),
            ("FLAG", found => Count(found.Flagged)),
            ("BLOCK", found => Count(found.Blocked)),
            ("Reviews a day", found => found.ReviewsPerDay.ToString("N1", CultureInfo.InvariantCulture)),
            ("Reviews on the busiest day", found => Count(found.Daily.Max(day => (long?)day.Flagged))),
            ("Money blocked", found => Money(found.MoneyBlocked)),
            ("Frauds", found => Count(found.Quality?.Frauds)),
            ("Frauds caught", found => Count(found.Quality?.Caught)),
            ("False alarms", found => Count(found.Quality?.FalseAlarms)),
            ("Precision", found => Percent(found.Quality?.Precision)),
            ("Precision of FLAG", found => Percent(found.Quality?.FlagPrecision)),
            ("Precision of BLOCK", found => Percent(found.Quality?.BlockPrecision)),
            ("Recall", found => Percent(found.Quality?.Recall)),
            ("False-positive rate", found => Percent(found.Quality?.FalsePositiveRate)),
            ("Money caught", found => Money(found.Quality?.MoneyCaught)),
            ("Money missed", found => Money(found.Quality?.MoneyMissed)),
            ("Legitimate money blocked", found => Money(found.Quality?.LegitimateMoneyBlocked)),
        ];
        return new(
            "Summary",
            ["", .. packs.Length == 1 ? [report.Pack] : new[] { $"Before: {packs[0].Pack}", $"After: {report.Pack}" }],
            [
                .. lines
                    .Select(line => (string[])[line.Label, .. packs.Select(pack => line.Text(pack.Performance))])
                    .Where(row => row[1..].Any(cell => cell != None)),
            ]
        );
    }

    public static ReportTable Rules(Performance performance)
    {
        int shown = performance.Quality is null ? 3 : 8;
        string[] columns = ["Rule", "Hits", "Hits alone", "Frauds", "Precision", "Recall", "Frauds only it catches", "Their money"];
        string[] Row(RulePerformance rule) =>
            [
                rule.Shadow ? $"{rule.Rule} (shadow)" : rule.Rule,
                Count(rule.Hits),
                Count(rule.HitsAlone),
                Count(rule.Frauds),
                Percent(rule.Precision),
                Percent(rule.Recall),
                Count(rule.FraudsAlone),
                Money(rule.MoneyAlone),
            ];
        return new("Rules", columns[..shown], [.. performance.Rules.Select(rule => Row(rule)[..shown])]);
    }

    public static ReportTable Transitions(BacktestReport report)
    {
        int shown = report.Performance.Quality is null ? 4 : 6;
        string[] columns = ["Before", "After", "Events", "Money", "Frauds", "Legitimate"];
        string[] Row(Transition found) =>
            [
                found.Before ?? "none",
                found.After ?? "none",
                Count(found.Events),
                Money(found.Amount),
                Count(found.Frauds),
                Count(found.Legitimate),
            ];
        return new(
            "What would change",
            columns[..shown],
            [.. report.Changes?.Transitions.Select(found => Row(found)[..shown]) ?? []],
            TextColumns: 2
        );
    }

    private static ReportTable Changes(ChangeReport? changes, int most)
    {
        string[] Row(ChangedDecision change) =>
            [
                change.Time,
                change.Id,
                change.Key,
                $"{change.Before ?? "none"} → {change.After ?? "none"}",
                string.Join(
                    ", ",
                    change
                        .RulesAfter.Except(change.RulesBefore)
                        .Select(rule => $"+{rule}")
                        .Concat(change.RulesBefore.Except(change.RulesAfter).Select(rule => $"-{rule}"))
                ),
                change.IsFraud switch
                {
                    true => "fraud",
                    false => "legitimate",
                    null => "",
                },
                Money(change.Amount),
            ];
        return new(
            changes?.Changed > most ? $"The first {most:N0} of {changes.Changed:N0} changed decisions" : "Changed decisions",
            ["Time", "Id", "Key", "Outcome", "Rules", "Label", "Money"],
            [.. changes?.Decisions.Take(most).Select(Row) ?? []],
            TextColumns: 6
        );
    }
}
