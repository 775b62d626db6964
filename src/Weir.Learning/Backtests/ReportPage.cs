using System.Globalization;
using System.Net;
using System.Text;
using Weir.Language.Diagnostics;
using Weir.Learning.Measures;

namespace Weir.Learning.Backtests;

/// <summary>Writes a backtest as one HTML page, which has no script and loads nothing.</summary>
internal static class ReportPage
{
    private const int ChangesShown = 1000;

    private const string Style = """
        :root { color-scheme: light dark; --line: #8884; --c0: #2a7ab9; --c1: #d9822b; --c2: #3a9a6a; --c3: #a060b8; }
        body { font: 15px/1.5 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
        h1 { font-size: 1.5rem; margin-bottom: 0; } h2, figcaption { font-size: 1.05rem; font-weight: 600; margin: 2rem 0 .5rem; }
        section { overflow-x: auto; } table { border-collapse: collapse; }
        th, td { padding: .25rem 1.25rem .25rem 0; border-bottom: 1px solid var(--line); text-align: left; }
        .n { text-align: right; font-variant-numeric: tabular-nums; }
        .charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(20rem, 1fr)); gap: 0 1.5rem; } figure { margin: 0; }
        svg text { font-size: 11px; fill: currentColor; opacity: .75; } svg line { stroke: var(--line); }
        polyline { fill: none; stroke-width: 2; stroke-linejoin: round; } .key { margin-right: 1rem; font-size: .85rem; white-space: nowrap; }
        .warning { border-left: 3px solid var(--c1); padding-left: .75rem; }
        """;

    public static string Write(BacktestReport report)
    {
        string[] tables = [.. ReportTables.Of(report, ChangesShown).Select(Table)];
        return $"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>Backtest of {Text(report.Pack)}</title>
            <style>{Style}</style>
            <h1>Backtest of {Text(report.Pack)}</h1>
            <p>{Text(ReportTables.Heading(report))}.</p>
            {string.Concat(report.Warnings.Select(warning => $"<p class=\"warning\">Warning: {Text(warning)}.</p>"))}
            {tables[0]}
            <div class="charts">{string.Concat(Charts(report))}</div>
            {string.Join('\n', tables[1..])}
            </html>

            """;
    }

    private static string Text(string text) => WebUtility.HtmlEncode(Wording.Printable(text));

    private static string Table(ReportTable table)
    {
        string Row(string tag, string[] cells) =>
            $"<tr>{string.Concat(cells.Select((cell, index) => $"<{tag}{(index < table.TextColumns ? "" : " class=\"n\"")}>{Text(cell)}</{tag}>"))}</tr>\n";
        return $"<section><h2>{Text(table.Title)}</h2><table>\n{Row("th", table.Columns)}{string.Concat(table.Rows.Select(row => Row("td", row)))}</table></section>";
    }

    private static IEnumerable<string> Charts(BacktestReport report)
    {
        string[] shares = ["0", "0.25", "0.5", "0.75", "1"];
        if (ReportTables.NamedRankings(report).FindAll(ranking => ranking.Curve.Count > 0) is { Count: > 0 } rankings)
        {
            // Precision holds back to the recall of the point before, which is the area that average precision is.
            IEnumerable<(double, double)> Steps(IReadOnlyList<CurvePoint> curve) =>
                curve.SelectMany(
                    (point, index) => new[] { (index == 0 ? 0 : curve[index - 1].Recall, point.Precision), (point.Recall, point.Precision) }
                );
            yield return Chart("Precision by recall", shares, shares, rankings.Select(ranking => (ranking.Name, Steps(ranking.Curve))));
            yield return Chart(
                "Recall by false-positive rate (ROC)",
                shares,
                shares,
                rankings.Select(ranking =>
                    (ranking.Name, ranking.Curve.Select(point => (point.FalsePositiveRate, point.Recall)).Prepend((0, 0)))
                )
            );
        }

        if (report.Performance.Daily is not [var first, .., var last] days)
            yield break;
        long most = (Math.Max(1, days.Max(day => Math.Max(Math.Max(day.Flagged, day.Blocked), day.Missed ?? 0))) + 3) / 4 * 4;
        IEnumerable<(double, double)> Line(Func<DayPerformance, long> count) =>
            days.Select(day =>
                ((double)(day.Day.DayNumber - first.Day.DayNumber) / (last.Day.DayNumber - first.Day.DayNumber), (double)count(day) / most)
            );
        yield return Chart(
            "Events a day",
            [.. new[] { first, last }.Select(day => day.Day.ToString("O", CultureInfo.InvariantCulture))],
            [.. Enumerable.Range(0, 5).Select(step => ReportTables.Count(most * step / 4))],
            new[]
            {
                ("FLAG", Line(day => day.Flagged)),
                ("BLOCK", Line(day => day.Blocked)),
                ("frauds missed", Line(day => day.Missed ?? 0)),
            }.Take(first.Missed is null ? 2 : 3)
        );
    }

    // Points run from 0 to 1 on both axes, and the marks are spread evenly along them.
    private static string Chart(
        string title,
        string[] across,
        string[] up,
        IEnumerable<(string Name, IEnumerable<(double X, double Y)> Points)> lines
    )
    {
        static string X(double share) => (48 + 280 * share).ToString("0.#", CultureInfo.InvariantCulture);
        static string Y(double share) => (230 - 220 * share).ToString("0.#", CultureInfo.InvariantCulture);
        StringBuilder svg = new(),
            keys = new();
        foreach (var (index, mark) in up.Index())
        {
            string y = Y((double)index / (up.Length - 1));
            svg.Append(
                CultureInfo.InvariantCulture,
                $"<line x1=\"{X(0)}\" x2=\"{X(1)}\" y1=\"{y}\" y2=\"{y}\"/><text x=\"42\" y=\"{y}\" dy=\"4\" text-anchor=\"end\">{mark}</text>"
            );
        }

        foreach (var (index, mark) in across.Index())
        {
            svg.Append(
                CultureInfo.InvariantCulture,
                $"<text x=\"{X((double)index / (across.Length - 1))}\" y=\"248\" text-anchor=\"middle\">{mark}</text>"
            );
        }

        foreach (var (index, (name, points)) in lines.Index())
        {
            string path = string.Join(' ', points.Select(point => $"{X(point.X)},{Y(point.Y)}"));
            svg.Append(CultureInfo.InvariantCulture, $"<polyline style=\"stroke: var(--c{index % 4})\" points=\"{path}\"/>");
            keys.Append(
                CultureInfo.InvariantCulture,
                $"<span class=\"key\"><b style=\"color: var(--c{index % 4})\">━</b> {Text(name)}</span> "
            );
        }

        return $"<figure><figcaption>{title}</figcaption><svg viewBox=\"0 0 362 254\" role=\"img\" aria-label=\"{title}\">{svg}</svg>{keys}</figure>\n";
    }
}
