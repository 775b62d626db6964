using System.CommandLine;
using Weir.Cli.Running;
using Weir.Cli.Terminal;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Learning.Backtests;
using Weir.Learning.Training;
using Weir.Scoring;

namespace Weir.Cli.Measuring;

internal sealed class TrainCommand : Command
{
    private const int InputsShown = 15;

    private readonly PackArguments _pack;
    private readonly HistoryArguments _history;
    private readonly Option<string> _model = new("--model") { Description = "Which model, if the pack has several", HelpName = "NAME" };
    private readonly Option<string> _out = new("--out")
    {
        Description = "Write the model here, and not where the pack expects it",
        HelpName = "FILE",
    };
    private readonly Option<string> _export = new("--export")
    {
        Description = "Fit nothing, and write each event's features and label to a .csv or .parquet file",
        HelpName = "FILE",
    };
    private readonly Option<string> _format = new Option<string>("--format")
    {
        Description = "How the report is written; the default is table",
    }.AcceptOnlyFromAmong("table", "json");

    public TrainCommand()
        : base("train", "Fit a pack's model on labelled history")
    {
        _pack = new(this);
        _history = new(this);
        foreach (var option in new Option[] { _model, _out, _export, _format })
            Add(option);
        SetAction(Run);
    }

    private static void Show(TrainingReport report)
    {
        static string Describe(Sample sample) =>
            $"{Wording.Count(sample.Events, "event")} with {Wording.Count(sample.Frauds, "fraud")}, from {sample.From} to {sample.To}";
        Console.WriteLine($"Fitted `{report.Model}` on {Describe(report.Fitted)}.");
        Console.WriteLine(report.Tested is null ? "" : $"Measured it on the later {Describe(report.Tested)}.{Environment.NewLine}");
        if (report.Ranking is not null)
            Findings.Show(ReportTables.Rankings([report.Ranking]), Console.Out);
        Findings.Show(
            new(
                "What it learnt from",
                ["Input", "Share of the fit"],
                [.. report.Inputs.Take(InputsShown).Select(input => new[] { input.Input, ReportTables.Percent(input.Gain) })]
            ),
            Console.Out
        );
    }

    private static int Export(Pack pack, Model? model, OpenHistory open, WholeFile file, string path, CancellationToken stop)
    {
        var export = new FeatureExport(pack, model, open.Options, open.Leaks);
        ITableWriter table = Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".CSV" => new CsvTable(file.Stream, export.Columns),
            ".PARQUET" => new ParquetTable(file.Stream, export.Columns),
            _ => throw new UsageException($"--export takes a name that ends in .csv or .parquet, and got `{path}`"),
        };
        var (rows, counts) = export.Run(open.History, table, stop);
        file.Commit();
        Messages.Note($"Wrote {Wording.Count(rows, "row")} of {export.Columns.Count} columns to {path}.");
        if (export.LeftOut.Count > 0)
            Messages.Note($"Left out {Wording.List(export.LeftOut)}, which would give the label away.");
        return Findings.End(counts.Rejected, [.. open.Leaks.Warnings(), .. counts.Warnings]);
    }

    private int Run(ParseResult parsed)
    {
        // The model that is to be fitted may have no file yet, or one for other inputs.
        if (_pack.Load(parsed, Scorers.None).Pack is not { } declared)
            return ExitStatus.WrongUsage;
        string? export = parsed.GetValue(_export),
            name = Choose(declared, parsed.GetValue(_model), isNeeded: export is null);
        var source = _pack.Source(parsed);
        Scorer? OpenOthers(Model other, ModelFiles read)
        {
            bool isUntrained = other.Name != name && other.Url is null && !source.Has(other.File!);
            if (isUntrained)
                Messages.Note($"warning: `{other.Name}` has no file yet, so its score is null here");
            return other.Name == name || isUntrained ? null : Scorers.Open(other, read);
        }

        var loaded = PackLoader.Load(source, OpenOthers, _pack.Overrides(parsed));
        if (loaded.Pack is not { } pack)
        {
            PackArguments.Report(loaded.Diagnostics);
            return ExitStatus.WrongUsage;
        }

        var model = pack.Models.FirstOrDefault(found => found.Name == name);
        using var open = _history.Open(parsed, pack, needsLabels: export is null);
        if (model is not null && open.Leaks.Into(model) is { } leak)
            throw new UsageException(leak);
        string path = export ?? parsed.GetValue(_out) ?? PathOf(model!, source);
        using var file = new WholeFile(path, parsed.Tokens.Select(token => token.Value).Where(word => !ReferenceEquals(word, path)));
        using var interruption = new Interruption();
        if (export is not null)
            return Export(pack, model, open, file, path, interruption.Token);

        var (onnx, report) = Trainer.Run(pack, model!, open.History, open.Options, interruption.Token);
        report = report with { Warnings = [.. open.Leaks.Warnings(), .. report.Warnings] };
        file.Stream.Write(onnx);
        file.Commit();
        if (parsed.GetValue(_format) == "json")
            Console.Write(Findings.Json(report));
        else
            Show(report);
        Messages.Note($"Wrote {path}.");
        return Findings.End(report.Rejected, report.Warnings);
    }

    private static string? Choose(Pack pack, string? given, bool isNeeded)
    {
        string[] names = [.. pack.Models.Select(model => model.Name)];
        var model = given is null
            ? pack.Models is [var only]
                ? only
                : null
            : pack.Models.FirstOrDefault(found => found.Name == given);
        return model switch
        {
            null when given is not null => throw new UsageException($"no model `{given}`; {Wording.Choose(given, names)}"),
            null when names.Length > 1 => throw new UsageException(
                $"the pack has the models {Wording.List(names)}; choose one with --model"
            ),
            null when isNeeded => throw new UsageException(
                "the pack has no model to fit; declare one under `models`, with its `file` and `inputs`"
            ),
            { Url: not null } when isNeeded => throw new UsageException(
                $"`{model.Name}` is scored elsewhere; --export writes its inputs, for training there"
            ),
            { Output: not null } or { Class: not null } when isNeeded => throw new UsageException(
                $"`output` and `class` describe a model from elsewhere; remove them from `{model.Name}`"
            ),
            _ => model?.Name,
        };
    }

    private static string PathOf(Model model, PackSource source) =>
        source.Folder is { } folder
            ? Path.Combine(folder, model.File!)
            : throw new UsageException("a built-in pack's model cannot be replaced; train a copy of the pack, or give --out");
}
