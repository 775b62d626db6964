using Weir.Cli.Terminal;
using Weir.Engine.Reports;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;

namespace Weir.Cli.Running;

/// <summary>The last lines of a run, on standard error.</summary>
internal static class RunSummary
{
    public static void Show(Pack pack, RunTally tally, TimeSpan elapsed)
    {
        List<(string Label, long Count)> rows =
        [
            .. Outcomes.Names.Zip(tally.ByOutcome),
            .. pack.Rules.Select(rule =>
                ($"rule {Wording.Shorten(rule.Name)}{(rule.IsShadow ? " (shadow)" : "")}", tally.ByRule[rule.Index])
            ),
        ];
        int labelWidth = rows.Max(row => row.Label.Length),
            countWidth = $"{tally.Decided:N0}".Length;

        Messages.Note(
            $"{pack.Version} decided {Wording.Count(tally.Decided, "event")} in {elapsed.TotalSeconds:F2} s ({tally.Decided / elapsed.TotalSeconds:N0} a second)."
        );
        foreach (var (label, count) in rows)
        {
            Messages.Note(
                $"  {label.PadRight(labelWidth)}  {$"{count:N0}".PadLeft(countWidth)}  {100.0 * count / Math.Max(1, tally.Decided),6:F2}%"
            );
        }

        Messages.Note(
            $"{tally.Rejected:N0} rejected, {tally.Skipped:N0} skipped, {tally.Late:N0} late, {Wording.Count(tally.Duplicates, "duplicate")}."
        );
        ShowLateInReports(pack, tally);
        if (tally.Decided > 0)
            return;
        if (tally.Rejected > 0)
        {
            Messages.Note(
                "No record could be decided, for the causes above. If a field is missing because it has another name, add --map FIELD=COLUMN."
            );
        }
        else if (tally.Skipped > 0)
        {
            Messages.Note("No event type matched any record. To read them all as one type, add --type TYPE.");
        }
    }

    private static void ShowLateInReports(Pack pack, RunTally tally)
    {
        var lacking = tally.LateInReports.Where(report => report.Late.Count > 0).ToList();
        foreach (var (report, late) in lacking)
            Messages.Note($"{Wording.Count(late.Count, "event")} came too late for a window of the report {report}.");
        if (lacking.Count > 0)
            Messages.Note(LateNotice.Advise(pack, lacking.Max(report => report.Late.MostBehindMicros)));
    }
}
