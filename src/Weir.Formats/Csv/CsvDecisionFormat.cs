using System.Text;
using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Formats.Csv;

/// <summary>Writes a decision as a CSV row, with a column for each feature.</summary>
internal sealed class CsvDecisionFormat : IDecisionFormat
{
    private static readonly string[] Members =
    [
        "id",
        "type",
        "time",
        "key",
        "outcome",
        "score",
        "rules",
        "reasons",
        "shadow",
        "late",
        "duplicate",
        "pack",
    ];
    private readonly IReadOnlyList<DecisionShape> _shapes;
    private readonly IReadOnlyList<string> _features;
    private readonly byte[] _header;
    private readonly bool _hasNotes;

    public CsvDecisionFormat(IReadOnlyList<DecisionShape> shapes, IReadOnlyList<string> features, bool hasModels = false)
    {
        (_shapes, _features) = (shapes, features);
        _hasNotes = hasModels;
        string[] notes = hasModels ? ["explanations", "fallbacks"] : [];
        var columns = Members
            .Concat(features.Select(name => Members.Contains(name) || notes.Contains(name) ? $"features.{name}" : name))
            .Concat(notes);
        _header = Encoding.UTF8.GetBytes(string.Join(',', columns) + "\n");
    }

    public ReadOnlySpan<byte> Header => _header;

    public void WriteLine(DecisionRecord decision, ByteBuffer output)
    {
        var row = new Decision(decision, _shapes[decision.Shape]);
        CsvCells.AppendText(output, row.Id);
        CsvCells.AppendText(output, row.Shape.Type);
        CsvCells.AppendValue(output, Value.OfTime(row.Time), row.Text);
        CsvCells.AppendText(output, row.Key);
        CsvCells.AppendText(output, row.Outcome.Name());
        CsvCells.AppendValue(output, row.Score, row.Text);
        CsvCells.AppendText(output, string.Join("; ", row.Reasons.Select(reason => reason.Rule.Name)));
        CsvCells.AppendText(output, string.Join("; ", row.Reasons.Select(reason => reason.Text)));
        CsvCells.AppendText(output, string.Join("; ", row.Fired.Where(fired => fired.Rule.IsShadow).Select(fired => fired.Rule.Name)));
        CsvCells.AppendValue(output, Value.Of(row.IsLate), row.Text);
        CsvCells.AppendValue(output, Value.Of(row.IsDuplicate), row.Text);
        CsvCells.AppendText(output, row.Shape.Pack);
        foreach (string name in _features)
            CsvCells.AppendValue(output, row.Features.GetValueOrDefault(name), row.Text);
        if (_hasNotes)
        {
            CsvCells.AppendText(
                output,
                string.Join("; ", row.Notes?.Explanations?.Select(model => $"{model.Key}: {string.Join(", ", model.Value)}") ?? [])
            );
            CsvCells.AppendText(output, string.Join("; ", row.Notes?.Fallbacks?.Select(model => $"{model.Key}: {model.Value}") ?? []));
        }

        CsvCells.EndRow(output);
    }
}
