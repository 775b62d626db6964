using Weir.Formats.Fields;
using Weir.Formats.Input;
using Weir.Language.Values;

namespace Weir.Formats.Spellings;

/// <summary>A second reading of a file, for its columns' votes. It is begun only when a cell needs it, and goes only as far as it must.</summary>
internal sealed class FileSurvey(InputSource source, ReadPlan plan)
{
    private readonly Dictionary<FieldPlan, ColumnVotes> _votes = VotesOf(plan);
    private int _batchesRead;
    private bool _isDone;

    /// <summary>The caller holds a lock on this.</summary>
    public ColumnVotes Of(FieldPlan field, Func<ColumnVotes, bool>? isEnough = null)
    {
        var votes = _votes[field];
        if (_isDone || isEnough?.Invoke(votes) == true)
            return votes;
        using var file = InputFile.Open(0, source, plan);
        var batch = new RecordBatch();
        for (int index = 0; !(_isDone = !file.TryRead(batch)); index++)
        {
            if (index < _batchesRead)
                continue;
            file.Parse(batch, Note);
            _batchesRead++;
            if (isEnough?.Invoke(votes) == true)
                break;
        }
        return votes;
    }

    /// <summary>Whether some column has a decimal point, and none a decimal comma.</summary>
    public bool HasOnlyPoints => _votes.Values.Any(votes => votes.Points > 0) && _votes.Values.All(votes => votes.Commas == 0);

    /// <summary>Event types that read the same column in the same way share its votes.</summary>
    private static Dictionary<FieldPlan, ColumnVotes> VotesOf(ReadPlan plan)
    {
        Dictionary<FieldPlan, ColumnVotes> all = new(ReferenceEqualityComparer.Instance);
        foreach (
            var column in plan.Types.SelectMany(type => type.Fields).GroupBy(field => (string.Join(' ', field.Paths), field.Field.Type))
        )
        {
            var votes = new ColumnVotes();
            foreach (var field in column)
                all[field] = votes;
        }
        return all;
    }

    private void Note(FieldPlan field, ReadOnlySpan<byte> text)
    {
        if (field.Field.Type.IsNumber())
            _votes[field].AddNumber(text);
        else if (field.Field.Type == DataType.Time)
            _votes[field].AddTime(text);
        else
            _votes[field].AddText(text);
    }
}
