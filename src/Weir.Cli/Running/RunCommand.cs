using System.CommandLine;
using System.Diagnostics;
using Weir.Cli.Measuring;
using Weir.Cli.Terminal;
using Weir.Engine.Records;
using Weir.Formats;
using Weir.Formats.Csv;
using Weir.Formats.Json;
using Weir.Language.Packs;
using Weir.Storage;

namespace Weir.Cli.Running;

internal sealed class RunCommand : Command
{
    private const string RejectedFile = "rejected.jsonl";

    private readonly PackArguments _pack;
    private readonly InputArguments _input;
    private readonly LabelFiles _labels;
    private readonly Option<string> _out = new("--out")
    {
        Description = "Write decisions.jsonl, rejected.jsonl and a file for each report, output and view into this folder",
        HelpName = "DIR",
    };
    private readonly Option<string> _format = new Option<string>("--format")
    {
        Description = "How decisions are written. The default is a table of the flagged ones on a terminal, and otherwise jsonl",
    }.AcceptOnlyFromAmong("jsonl", "csv", "table");

    public RunCommand()
        : base("run", "Decide the events in files")
    {
        _pack = new(this);
        _input = new(this);
        _labels = new(this);
        Add(_out);
        Add(_format);
        SetAction(Run);
    }

    private static FileStream Create(string folder, string name)
    {
        // Standard input may be reading the old file, and can go on if that is unlinked and not emptied.
        string path = Path.Combine(folder, name);
        if (new FileInfo(path) is { Exists: true, LinkTarget: null, Length: > 0 })
            File.Delete(path);
        return new(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);
    }

    /// <summary>The path with every link in it followed.</summary>
    private static string Resolve(string path)
    {
        path = Path.GetFullPath(path);
        if (Path.GetDirectoryName(path) is not { } parent)
            return path;
        var file = new FileInfo(Path.Combine(Resolve(parent), Path.GetFileName(path)));
        return file.LinkTarget is null ? file.FullName : Resolve(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    private int Run(ParseResult parsed)
    {
        if (_pack.Load(parsed).Pack is not { } pack)
            return ExitStatus.WrongUsage;
        string? folder = parsed.GetValue(_out),
            format = parsed.GetValue(_format);
        bool showsTable = format == "table" || !Console.IsOutputRedirected && (format is null || folder is not null);
        string decisionsFile = format == "csv" ? "decisions.csv" : "decisions.jsonl";
        var inputs = _input.Open(parsed, pack, MaskKeys.For(pack));
        var labels = _labels.Load(parsed, pack);
        if (labels.Count > 0 && (!labels.HasTimes || pack.Types.All(type => type.Labels is null)))
        {
            throw new UsageException(
                "--labels changes a run only if they have `labelled_at`, and the pack has an event type with `labels`; to measure against them, use `weir backtest`"
            );
        }

        string[] files = [decisionsFile, RejectedFile, .. pack.ResultNames.Select(ResultFiles.FileOf)];
        if (folder is not null)
            PrepareFolder(folder, files, inputs);

        Screen.EndWhenReaderLeaves();
        var shapes = DecisionShape.Of(pack);
        var tally = new RunTally(pack, shapes);
        long started = Stopwatch.GetTimestamp();
        using var decisions =
            folder is not null ? Create(folder, decisionsFile)
            : showsTable ? null
            : Console.OpenStandardOutput();
        using var rejected = folder is null ? null : Create(folder, RejectedFile);
        using var results = folder is null ? null : new ResultFiles(pack.ResultNames, name => Create(folder, name));
        using var interruption = new Interruption();
        bool isComplete;
        using (
            Screen.ShowsProgress && (showsTable || folder is not null || Console.IsOutputRedirected) ? new RunProgress(inputs, tally) : null
        )
        {
            var writer = new DecisionWriter(decisions, FormatOf(format, pack, shapes), tally);
            using var run = new FileRun(inputs, writer, new(inputs, rejected, tally), results, labels);
            isComplete = run.Decide(tally, interruption.Token);
        }

        var elapsed = Stopwatch.GetElapsedTime(started);
        if (showsTable)
            FlaggedTable.Show(tally);
        RunSummary.Show(pack, tally, elapsed);
        if (folder is not null)
            Messages.Note($"Wrote {string.Join(", ", files[..^1])} and {files[^1]} in {folder}.");
        if (!isComplete)
            Messages.Error("stopped before the end of the input");
        return !isComplete ? ExitStatus.Failed
            : tally.Rejected > 0 ? ExitStatus.SomeRejected
            : ExitStatus.Done;
    }

    private static IDecisionFormat FormatOf(string? format, Pack pack, DecisionShape[] shapes) =>
        format == "csv"
            ? new CsvDecisionFormat(shapes, pack.FeatureNames, pack.Models.Any(model => model.Scorer is not null))
            : new JsonDecisionFormat(shapes);

    private static void PrepareFolder(string folder, string[] outputs, InputSet inputs)
    {
        if (folder.Length == 0 || File.Exists(folder))
            throw new UsageException($"--out takes a folder, and `{folder}` is not one");
        if (
            outputs
                .Select(name => Path.Combine(folder, name))
                .FirstOrDefault(path => inputs.Paths.Any(input => Resolve(input) == Resolve(path))) is
            { } both
        )
        {
            throw new UsageException($"{both} is an input, and --out would overwrite it; choose another folder");
        }

        Directory.CreateDirectory(folder);
    }
}
