using Weir.Engine.Records;
using Weir.Language;
using Weir.Language.Diagnostics;
using Weir.Language.Values;

namespace Weir.Formats.Fields;

internal enum ReadResult : byte
{
    Event,

    /// <summary>No event type takes the record.</summary>
    Skipped,

    /// <summary>There is nothing in it, as in a spreadsheet's row of commas. It is not counted.</summary>
    Blank,
    Rejected,
}

/// <summary>Turns records of one format into events. It keeps buffers, so each thread needs its own.</summary>
internal abstract class RecordParser(ReadPlan plan)
{
    private readonly Value[] _values = new Value[plan.Types.Max(type => type.Fields.Length)];
    private readonly TextHeap _heap = new();
    private readonly ByteBuffer _joined = new();
    private readonly FieldParser _fields = new(new(plan.Pack.Zone));

    /// <summary>Why the last record was rejected.</summary>
    public string Error { get; private set; } = "";

    /// <summary>Appends an <see cref="EventRecord"/> if the record is an event.</summary>
    public abstract ReadResult Parse(ReadOnlySpan<byte> record, ByteBuffer output);

    protected ReadResult Reject(string error)
    {
        Error = error;
        return ReadResult.Rejected;
    }

    protected ReadResult Bind(Cells cells, ByteBuffer output)
    {
        foreach (var type in plan.Types)
        {
            foreach (var condition in type.Match)
            {
                if (cells.KindAt(condition.Path) == CellKind.Ambiguous)
                    return Reject($"`{plan.Paths[condition.Path]}` is given more than once, with different values");
            }

            if (!Matches(type, cells))
                continue;
            _heap.Clear();
            for (int slot = 0; slot < type.Fields.Length; slot++)
            {
                if (Read(type.Fields[slot], cells, out _values[slot]) is { } problem)
                    return Reject($"{Describe(type.Fields[slot])} {problem}");
            }

            EventRecord.Write(output, type.Type, _values.AsSpan(0, type.Fields.Length), _heap);
            return ReadResult.Event;
        }

        return ReadResult.Skipped;
    }

    private static bool Matches(TypePlan type, Cells cells)
    {
        foreach (var (path, values) in type.Match)
        {
            bool found = false;
            foreach (byte[] value in values)
                found |= cells.BytesAt(path).SequenceEqual(value);
            if (!found)
                return false;
        }

        return true;
    }

    private static string Describe(FieldPlan plan) =>
        plan.Field.From.Paths is [var path] && path == plan.Field.Name
            ? $"field `{plan.Field.Name}`"
            : $"field `{plan.Field.Name}` (from {Wording.List(plan.Field.From.Paths)})";

    /// <summary>Gives what is wrong, if anything.</summary>
    private string? Read(FieldPlan plan, Cells cells, out Value value)
    {
        var kind = cells.KindAt(plan.Paths[0]);
        var text = plan.Literals.Length == 0 ? cells.BytesAt(plan.Paths[0]) : Join(plan, cells, out kind);
        value = Value.Null;
        if (kind == CellKind.Missing)
            return plan.Field.IsOptional ? null : "is missing";
        if (kind == CellKind.Text && text.IsEmpty && plan.Field.IsOptional)
            return null;
        if (plan.IsIdOrKey && text.Length is 0 or > Limits.IdBytes)
            return text.IsEmpty ? "is empty" : $"is longer than {Limits.IdBytes:N0} bytes";
        return _fields.Parse(plan.Field, kind, text, _heap, out value);
    }

    private ReadOnlySpan<byte> Join(FieldPlan plan, Cells cells, out CellKind kind)
    {
        _joined.Clear();
        _joined.Append(plan.Literals[0]);
        for (int part = 0; part < plan.Paths.Length; part++)
        {
            kind = cells.KindAt(plan.Paths[part]);
            if (kind is not (CellKind.Text or CellKind.Literal))
                return cells.BytesAt(plan.Paths[part]);
            _joined.Append(cells.BytesAt(plan.Paths[part]));
            _joined.Append(plan.Literals[part + 1]);
        }

        kind = CellKind.Text;
        return _joined.Written;
    }
}
