using System.CommandLine;
using System.Text;
using Weir.Cli.Running;
using Weir.Formats.Input;
using Weir.Formats.Labels;
using Weir.Language.Packs;
using Weir.Learning.Labels;

namespace Weir.Cli.Measuring;

/// <summary>The <c>--labels</c> option: files of verdicts, by the ids of their events.</summary>
internal sealed class LabelFiles
{
    private readonly Option<string[]> _files = new("--labels")
    {
        Description = "A file with the columns id and label, and optionally type and labelled_at; may be repeated",
        HelpName = "FILE",
        Arity = ArgumentArity.OneOrMore,
    };

    public LabelFiles(Command command) => command.Add(_files);

    public bool AreGiven(ParseResult parsed) => parsed.GetValue(_files) is { Length: > 0 };

    /// <exception cref="InputException">A label cannot be read. Going on without it would skew every figure.</exception>
    public IEnumerable<GivenLabel> Read(ParseResult parsed, Pack pack, EventType? usualType = null) =>
        (parsed.GetValue(_files) ?? []).SelectMany(path =>
            LabelReader
                .Read(
                    HabitArguments.SourceOf(path, HabitArguments.Read(parsed) with { Sheet = null }),
                    pack,
                    usualType ?? pack.JudgedTypes[0]
                )
                .Select(label =>
                    label.Error is null ? label : throw new InputException($"{path}:{label.Line}: unreadable label: {label.Error}")
                )
        );

    public LabelSet Load(ParseResult parsed, Pack pack, EventType? usualType = null)
    {
        var labels = new LabelSet();
        foreach (var label in Read(parsed, pack, usualType))
            labels.Add(label.Type, Encoding.UTF8.GetBytes(label.Id), label.IsFraud, label.KnownAt);
        return labels;
    }
}
