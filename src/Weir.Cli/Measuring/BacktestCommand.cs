using System.CommandLine;
using Weir.Cli.Running;
using Weir.Cli.Terminal;
using Weir.Formats.Tables;
using Weir.Language.Loading;
using Weir.Language.Packs;
using Weir.Learning.Backtests;
using Weir.Learning.Histories;
using Weir.Scoring;

namespace Weir.Cli.Measuring;

internal sealed class BacktestCommand : Command
{
    private const string Logged = "logged";
    private const int ChangesShown = 20;

    private readonly PackArguments _pack;
    private readonly HistoryArguments _history;
    private readonly Option<string> _against = new("--against")
    {
        Description = $"Another pack to compare with, which --set does not apply to. With --data, `{Logged}` is what the server answered",
        HelpName = "PACK",
    };
    private readonly Option<string> _format = new Option<string>("--format")
    {
        Description = "The default goes by the name after --out, and is otherwise table",
    }.AcceptOnlyFromAmong("table", "json", "html");
    private readonly Option<string> _out = new("--out")
    {
        Description = "Write the report to this file, and show the tables too",
        HelpName = "FILE",
    };

    public BacktestCommand()
        : base("backtest", "Measure a pack on past events, and compare it with another")
    {
        _pack = new(this);
        _history = new(this);
        Add(_against);
        Add(_format);
        Add(_out);
        SetAction(Run);
    }

    private static void Write(BacktestReport report, string format, TextWriter output)
    {
        if (format != "table")
        {
            output.Write(format == "json" ? Findings.Json(report) : ReportPage.Write(report));
            return;
        }

        output.WriteLine($"{ReportTables.Heading(report)}.{Environment.NewLine}");
        foreach (var table in ReportTables.Of(report, ChangesShown))
            Findings.Show(table, output);
    }

    private int Run(ParseResult parsed)
    {
        var (otherName, path) = (parsed.GetValue(_against), parsed.GetValue(_out));
        if (_pack.Load(parsed).Pack is not { } pack)
            return ExitStatus.WrongUsage;
        using var open = _history.Open(parsed, pack, needsLabels: false, isReadTwice: otherName is not null);
        (Pack Pack, IHistory History)? against = null;
        if (otherName == Logged && open.Log is { } log)
        {
            against = (pack with { Version = Logged, Models = [], Rules = [] }, new LoggedDecisions(log));
        }
        else if (otherName is not null)
        {
            var loaded = PackLoader.Load(ListTable.FindPack(otherName), Scorers.Open);
            PackArguments.Report(loaded.Diagnostics);
            if (loaded.Pack is null)
                return ExitStatus.WrongUsage;
            against = (loaded.Pack, open.History);
        }

        using var file = path is null
            ? null
            : new WholeFile(path, parsed.Tokens.Select(token => token.Value).Where(word => !ReferenceEquals(word, path)));
        using var interruption = new Interruption();
        var report = Backtest.Run(pack, open.History, open.Options, against, interruption.Token);
        report = report with { Warnings = [.. open.Leaks.Warnings(), .. report.Warnings] };

        string format = parsed.GetValue(_format)
            ?? Path.GetExtension(path)?.ToUpperInvariant() switch
            {
                ".JSON" => "json",
                ".HTML" or ".HTM" => "html",
                _ => "table",
            };
        Write(report, file is null ? format : "table", Console.Out);
        if (file is not null)
        {
            using (var text = new StreamWriter(file.Stream, leaveOpen: true))
                Write(report, format, text);
            file.Commit();
            Messages.Note($"Wrote {path}.");
        }

        if (!open.HasLabels)
        {
            Messages.Note(
                open.Log is null
                    ? "There are no labels, so these are volumes only; add --label or --labels."
                    : "The server has no labels, so these are volumes only."
            );
        }

        return Findings.End(report.Rejected, [.. report.Warnings, .. report.Against?.Warnings ?? []]);
    }
}
