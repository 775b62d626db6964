using System.Text.Json;
using Spectre.Console;
using Weir.Cli.Terminal;
using Weir.Language.Diagnostics;
using Weir.Learning.Backtests;
using Weir.Server;

namespace Weir.Cli.Measuring;

/// <summary>Puts out what <c>backtest</c>, <c>train</c> and <c>tune</c> have found.</summary>
internal static class Findings
{
    private static readonly JsonSerializerOptions Indented = new(WeirServer.Json) { WriteIndented = true };

    public static string Json<T>(T report) => JsonSerializer.Serialize(report, Indented) + "\n";

    public static void Show(ReportTable report, TextWriter output)
    {
        var table = new Table().Border(TableBorder.Simple);
        foreach (var (index, name) in report.Columns.Index())
            table.AddColumn(new TableColumn(new Text(name)) { Alignment = index < report.TextColumns ? Justify.Left : Justify.Right });
        foreach (string[] row in report.Rows)
            table.AddRow(row.Select(cell => new Text(Wording.Printable(cell))));
        output.Write(report.Title);
        output.WriteLine();
        Screen.On(output, Console.IsOutputRedirected || output != Console.Out).Write(table);
    }

    /// <summary>Shows the warnings, and gives the exit status.</summary>
    public static int End(long rejected, IEnumerable<string> warnings)
    {
        foreach (string warning in warnings.Distinct())
            Messages.Note($"warning: {warning}");
        if (rejected > 0)
            Messages.Note($"{Wording.Count(rejected, "record")} rejected, and left out.");
        return rejected > 0 ? ExitStatus.SomeRejected : ExitStatus.Done;
    }
}
