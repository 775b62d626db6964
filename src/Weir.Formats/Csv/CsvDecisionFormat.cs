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

    public CsvDecisionFormat(IReadOnlyList<DecisionShape> shapes, IReadOnlyList<string> features)
    {
        (_shapes, _features) = (shapes, features);
        var columns = Members.Concat(features.Select(name => Members.Contains(name) ? $"features.{name}" : name));
        _header = Encoding.UTF8.GetBytes(string.Join(',', columns) + "\n");
    }

    public ReadOnlySpan<byte> Header => _header;

    public void WriteLine(DecisionRecord decision, ByteBuffer output)
    {
        var row = new Decision(decision, _shapes[decision.Shape]);
        CsvCells.AppendText(output, row.Id);
        CsvCells.AppendText(output, row.Shape.Type);
        AppendValue(output, Value.OfTime(row.Time), row.Text);
        CsvCells.AppendText(output, row.Key);
        CsvCells.AppendText(output, row.Outcome.Name());
        AppendValue(output, row.Score, row.Text);
        CsvCells.AppendText(output, string.Join("; ", row.Reasons.Select(reason => reason.Rule.Name)));
        CsvCells.AppendText(output, string.Join("; ", row.Reasons.Select(reason => reason.Text)));
        CsvCells.AppendText(output, string.Join("; ", row.Fired.Where(fired => fired.Rule.IsShadow).Select(fired => fired.Rule.Name)));
        AppendValue(output, Value.Of(row.IsLate), row.Text);
        AppendValue(output, Value.Of(row.IsDuplicate), row.Text);
        CsvCells.AppendText(output, row.Shape.Pack);
        foreach (string name in _features)
            AppendValue(output, row.Features.GetValueOrDefault(name), row.Text);
        CsvCells.EndRow(output);
    }

    private static void AppendValue(ByteBuffer output, Value value, TextHeap heap)
    {
        if (value.IsShortText || value.IsOnHeap)
        {
            CsvCells.AppendText(output, ValueText.ToString(value, heap));
            return;
        }

        if (!value.IsNull)
            ValueText.Append(output, value.Kind == ValueKind.Duration ? ValueText.Seconds(value.Long) : value, heap);
        output.Append((byte)',');
    }
}
