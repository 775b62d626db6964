using System.CommandLine;
using System.Text;
using Weir.Cli.Running;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning.Histories;
using Weir.Learning.Measures;
using Weir.Learning.Training;
using Weir.Storage;
using Weir.Storage.Log;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Cli.Measuring;

/// <summary>A history that a command has opened, and how it is to be measured. <paramref name="Log"/> is set for a server's.</summary>
internal sealed record OpenHistory(IHistory History, MeasureOptions Options, LabelLeaks Leaks, bool HasLabels, LogView? Log) : IDisposable
{
    public void Dispose() => Log?.Log.Dispose();
}

/// <summary>What <c>backtest</c>, <c>train</c> and <c>tune</c> share: where the events and labels are, and which count.</summary>
internal sealed class HistoryArguments
{
    private readonly InputArguments _input;
    private readonly LabelFiles _labelFiles;
    private readonly Option<string> _data = new("--data")
    {
        Description = "Use a server's log and labels in place of files; the server may be running",
        HelpName = "DIR",
    };
    private readonly Option<string> _label = new("--label")
    {
        Description = "The field or column that says whether a record is a fraud",
        HelpName = "FIELD",
    };
    private readonly Option<string> _fraudWhen = new("--fraud-when")
    {
        Description = "The values of that field that mean fraud, if it is not 1 or 0; any other is legitimate",
        HelpName = "VALUE,...",
    };
    private readonly Option<string> _delay = new("--label-delay")
    {
        Description = "How long after its event a label without a time becomes known",
        HelpName = "DURATION",
    };
    private readonly Option<string> _unlabelled = new Option<string>("--unlabelled")
    {
        Description = "How events without a label count. The default is ignored with --label, and otherwise legitimate",
    }.AcceptOnlyFromAmong("legitimate", "ignored");
    private readonly Option<string> _from = new("--from")
    {
        Description = "The start of the period; earlier events only warm the features up",
        HelpName = "TIME",
    };
    private readonly Option<string> _to = new("--to") { Description = "The end of the period, which is exclusive", HelpName = "TIME" };
    private readonly Option<string[]> _of = new("--of")
    {
        Description = "The event type to measure; may be repeated. The default is all that have a rule or a model",
        HelpName = "TYPE",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _knownSince = new("--known-since")
    {
        Description = "Leave out a key that had a fraud since this time, from the day after its label is known",
        HelpName = "TIME",
    };
    private readonly Option<int> _top = new("--top")
    {
        Description = "The keys a day that card precision looks at",
        HelpName = "K",
        DefaultValueFactory = _ => 100,
    };

    public HistoryArguments(Command command)
    {
        _input = new(command, isOptional: true);
        command.Add(_data);
        command.Add(_label);
        _labelFiles = new(command);
        foreach (var option in new Option[] { _fraudWhen, _delay, _unlabelled, _from, _to, _of, _knownSince, _top })
            command.Add(option);
    }

    public static long? Duration(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is not { } text ? null
        : Micros.TryParseDuration(text, out long micros) ? micros
        : throw new UsageException($"{option.Name} takes a duration such as 7d, and got `{text}`");

    public OpenHistory Open(ParseResult parsed, Pack pack, bool needsLabels, bool isReadTwice = false)
    {
        var (folder, label, delay) = (parsed.GetValue(_data), parsed.GetValue(_label), Duration(parsed, _delay));
        var options = ReadOptions(parsed, pack) with { LabelDelayMicros = delay ?? 0 };
        string[] files = _input.Files(parsed);
        string[] fraudValues = parsed.GetValue(_fraudWhen)?.Split(',', StringSplitOptions.TrimEntries) ?? [];
        if (fraudValues.Length > 0 && label is null)
            throw new UsageException("--fraud-when needs --label, to name the field");
        if (files.Length > 0 == folder is not null)
            throw new UsageException("give either files of events, or a server's folder with --data");
        if (folder is not null)
        {
            if (_labelFiles.AreGiven(parsed) || label is not null)
                throw new UsageException("a server's log has its own labels; send others to POST /v1/labels");
            var view = LogView.Of(DataFolder.ReadLog(folder));
            bool hasLabels = Shelves.Labels.Read(view.Log, most: 1).Count > 0;
            return new(
                new LogHistory(view),
                options with
                {
                    UnlabelledAreLegitimate = options.UnlabelledAreLegitimate && hasLabels,
                },
                new(pack, []),
                hasLabels,
                view
            );
        }

        if (label is null && !_labelFiles.AreGiven(parsed))
        {
            options = needsLabels
                ? throw new UsageException("labels are needed: name their field with --label, or their file with --labels")
                : options with
                {
                    UnlabelledAreLegitimate = false,
                };
        }

        if (label is not null && FieldSource.Parse(label) is not { Literals.Count: 0 })
            throw new UsageException("--label takes the name of a field or a column");
        if (_input.Open(parsed, pack, maskKey: []).TotalBytes is null && isReadTwice)
        {
            throw new UsageException(
                "the events are read once for each pack, so they must be in files that are not empty, and not in a pipe"
            );
        }

        var labels = _labelFiles.Load(parsed, pack, options.Types is [var only] ? pack.TypeNamed(only) : null);
        var history = new FileHistory(
            reading => _input.Open(parsed, reading, MaskKeys.For(reading)),
            label is null ? null : new(label, fraudValues),
            labels,
            delay
        );
        return new(history, options, LeaksOf(parsed, pack), label is not null || _labelFiles.AreGiven(parsed), null);
    }

    public LabelLeaks LeaksOf(ParseResult parsed, Pack pack)
    {
        var mapped = _input.Mapped(parsed, pack);
        Field[] fields =
        [
            .. pack
                .InputTypes.SelectMany(type => type.Fields)
                .Select(field => field with { From = mapped.GetValueOrDefault(field.Name) ?? field.From }),
        ];
        string[] columns = parsed.GetValue(_label) is { } label
            ? [label, .. fields.Where(field => field.Name == label).SelectMany(field => field.From.Paths)]
            : [];
        return new(pack, LabelLeaks.FieldsFrom(fields, columns));
    }

    private MeasureOptions ReadOptions(ParseResult parsed, Pack pack)
    {
        long? Time(Option<string> option) =>
            parsed.GetValue(option) is not { } text ? null
            : IsoTime.TryParse(Encoding.UTF8.GetBytes(text), new(pack.Zone), out long micros) ? micros
            : throw new UsageException(
                $"{option.Name} takes a date or a time such as 2026-03-01 or 2026-03-01T12:00:00Z, and got `{text}`"
            );

        var period = new Period(Time(_from) ?? long.MinValue, Time(_to) ?? long.MaxValue);
        string[] types = parsed.GetValue(_of) ?? [],
            known = [.. pack.InputTypes.Select(type => type.Name)];
        if (types.Except(known).FirstOrDefault() is { } unknown)
            throw new UsageException($"no event type `{unknown}`; {Wording.Choose(unknown, known)}");
        return new(period.From < period.To ? period : throw new UsageException("the period is empty: --to must be after --from"))
        {
            Types = types,
            UnlabelledAreLegitimate = parsed.GetValue(_unlabelled) is { } mode ? mode == "legitimate" : parsed.GetValue(_label) is null,
            Top = parsed.GetValue(_top) is > 0 and var top ? top : throw new UsageException("--top takes a number above 0"),
            KnownSince = Time(_knownSince),
        };
    }
}
