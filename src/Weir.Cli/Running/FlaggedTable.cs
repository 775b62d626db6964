using Spectre.Console;
using Weir.Cli.Terminal;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Cli.Running;

/// <summary>Shows the first flagged and blocked decisions of a run, for people.</summary>
internal static class FlaggedTable
{
    private const int NameChars = 40,
        ReasonChars = 200;

    public static void Show(RunTally tally)
    {
        var console = Screen.On(Console.Out, Console.IsOutputRedirected);
        if (tally.Flagged.Count == 0)
        {
            console.WriteLine("Nothing was flagged or blocked.");
            return;
        }

        var table = new Table().Border(TableBorder.Rounded).BorderColor(Color.Grey);
        table.AddColumns(
            new TableColumn("Time (UTC)").NoWrap(),
            new("Id"),
            new("Key"),
            new TableColumn("Outcome").NoWrap(),
            new TableColumn("Score").RightAligned(),
            new("Reasons")
        );
        foreach (var decision in tally.Flagged)
        {
            table.AddRow(
                new Text(ValueText.ToString(Value.OfTime(decision.Time), decision.Text)[.."0000-00-00T00:00:00".Length].Replace('T', ' ')),
                new Text(Safe(decision.Id, NameChars)),
                new Text(Safe(decision.Key, NameChars)),
                new Text(decision.Outcome.Name(), new Style(decision.Outcome == Outcome.Block ? Color.Red : Color.Yellow)),
                new Text($"{Numbers.ToDecimal(decision.Score):0.##}"),
                new Text(string.Join('\n', decision.Reasons.Select(reason => Safe(reason.Text, ReasonChars))))
            );
        }

        console.Write(table);
        long more = tally.Decided - tally.ByOutcome[(int)Outcome.Allow] - tally.Flagged.Count;
        if (more > 0)
            console.WriteLine($"… and {more:N0} more. --out DIR or --format jsonl gives every decision.");
    }

    private static string Safe(string text, int most) => Wording.Printable(Wording.Shorten(text, most));
}
