using System.Runtime.CompilerServices;
using System.Text;
using Weir.Engine.Records;
using Weir.Formats.Debezium;
using Weir.Formats.Redaction;
using Weir.Formats.Spellings;
using Weir.Language;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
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

internal delegate void CellObserver(FieldPlan field, ReadOnlySpan<byte> text);

/// <summary>Turns records of one format into events. It keeps buffers, so each thread needs its own.</summary>
internal abstract class RecordParser(ReadPlan plan)
{
    private readonly TextHeap _heap = new();
    private readonly ByteBuffer _joined = new(),
        _json = new();
    private readonly FieldParser _fields = new(new(plan.Pack.Zone));

    /// <summary>Why the last record was rejected.</summary>
    public string Error { get; private set; } = "";

    /// <summary>The pack has secret or masked fields, so <see cref="Redacted"/> must be kept in place of a record's own text.</summary>
    public bool IsProtected { get; } = plan.Protected.Count > 0;

    /// <summary>The last record as JSON, with its protected fields hidden. Empty if it was rejected and they could not all be found in it.</summary>
    public ReadOnlySpan<byte> Redacted => _json.Written;

    /// <summary>The records are kept ones, so their secrets are gone.</summary>
    public bool IsRedacted { get; set; }

    /// <summary>A field that cannot be read is null, and rejects nothing. It is for making what one can of a rejected record.</summary>
    public bool IsLenient { get; init; }

    /// <summary>Set for a file, whose cells need not be plain.</summary>
    public FileCells? FileCells { get; init; }

    /// <summary>While it is set, records are only shown to it.</summary>
    public CellObserver? Observer { get; set; }

    protected ReadPlan Plan { get; } = plan;

    protected Masker Masker { get; } = new(plan.MaskKey);

    /// <summary>Appends an <see cref="EventRecord"/> if the record is an event.</summary>
    public ReadResult Parse(ReadOnlySpan<byte> record, ByteBuffer output)
    {
        _json.Clear();
        return Read(record, output);
    }

    protected abstract ReadResult Read(ReadOnlySpan<byte> record, ByteBuffer output);

    /// <summary>Writes the record that is being read as JSON, with any protected fields hidden.</summary>
    protected abstract void WriteJson(ReadOnlySpan<byte> record, ByteBuffer output);

    protected ReadResult Reject(string error)
    {
        Error = error;
        return ReadResult.Rejected;
    }

    protected ReadResult Bind(in Cells cells, ReadOnlySpan<byte> record, ByteBuffer output, ChangeKind change = ChangeKind.None)
    {
        _fields.IsReadingChange = change != ChangeKind.None;
        foreach (var type in Plan.Types)
        {
            foreach (var condition in type.Match)
            {
                if (cells.KindAt(condition.Path) == CellKind.Ambiguous)
                    return RejectAmbiguous(condition.Path);
            }

            if (type.Match.Length > 0 && !Matches(type, cells))
                continue;
            if (change == ChangeKind.Change && !type.Type.TakesChanges)
                return ReadResult.Skipped;
            if (Observer is not null)
                return Show(type, cells);
            var result = Bind(type, cells, output);
            if (result == ReadResult.Event ? IsProtected || type.Type.KeepsRecord : IsProtected && FindsProtected(type, cells))
                WriteJson(record, _json);
            if (result == ReadResult.Event && type.Type.KeepsRecord)
                EventRecord.WriteRecord(output, _json.Written);
            return result;
        }

        return ReadResult.Skipped;
    }

    /// <summary>Where one is not in its place, its value may be anywhere else in the record.</summary>
    private static bool FindsProtected(TypePlan type, in Cells cells)
    {
        foreach (var plan in type.Fields.Concat(type.Secrets).Where(plan => plan.Field.Protection != Protection.None))
        {
            if (
                cells.KindAt(PathOf(plan, cells)) is not (CellKind.Text or CellKind.Literal) and var kind
                && !(kind == CellKind.Missing && plan.Field.IsOptional)
            )
            {
                return false;
            }
        }
        return true;
    }

    /// <summary>Of several paths to choose from, the first that has a value.</summary>
    public static int PathOf(FieldPlan plan, in Cells cells)
    {
        int choice = 0;
        while (choice < plan.Paths.Length - 1 && cells.BytesAt(plan.Paths[choice]).IsEmpty)
            choice++;
        return plan.Paths[choice];
    }

    private static bool Matches(TypePlan type, in Cells cells)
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

    private ReadResult RejectAmbiguous(int path) => Reject($"`{Plan.Paths[path]}` is given more than once, with different values");

    private ReadResult Show(TypePlan type, in Cells cells)
    {
        foreach (var field in type.Fields)
        {
            var kind = cells.KindAt(PathOf(field, cells));
            var text = field.Literals.Length == 0 ? cells.BytesAt(PathOf(field, cells)) : Join(field, cells, out kind);
            if (kind == CellKind.Text)
                Observer!(field, text);
        }
        return ReadResult.Blank;
    }

    private ReadResult Bind(TypePlan type, in Cells cells, ByteBuffer output)
    {
        int start = EventRecord.Begin(output, type.Type);
        _heap.Clear();
        for (int slot = 0; slot < type.Fields.Length; slot++)
        {
            var field = type.Fields[slot];
            if (TryWritePlainText(field, cells, output))
                continue;
            _fields.DecimalForm = field.Field.Scale is null ? DecimalForm.Unknown : DecimalBytes.FormIn(type, cells);
            if (!TryReadPlainNumber(field, cells, out var value) && Read(field, cells, out value) is { } problem)
            {
                if (!IsLenient && !field.Field.IsLenient)
                    return Reject(field, problem, output, start);
                value = Value.Null;
            }

            ValueCodec.Write(output, value, _heap);
            if (slot == type.Type.TimeSlot)
                EventRecord.SetOwnTime(output.Written[start..], value);
        }

        foreach (var secret in type.Secrets)
        {
            if (!IsRedacted && !IsLenient && !secret.Field.IsOptional && cells.KindAt(PathOf(secret, cells)) == CellKind.Missing)
                return Reject(secret, "is missing", output, start);
        }

        return ReadResult.Event;
    }

    private ReadResult Reject(FieldPlan field, string problem, ByteBuffer output, int start)
    {
        output.Length = start;
        return Reject($"{Describe(field)} {problem}");
    }

    /// <summary>Short, plain text that stands for itself goes straight from the record to the event.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryWritePlainText(FieldPlan plan, in Cells cells, ByteBuffer output)
    {
        if (plan.PlainType != DataType.Text || cells.KindAt(plan.Paths[0]) != CellKind.Text)
            return false;
        var text = cells.BytesAt(plan.Paths[0]);
        if (!ShortBytes.IsPlain(text) || FileCells.IsSuspectText(plan.Field, text))
            return false;
        ValueCodec.WriteText(output, text);
        return true;
    }

    /// <summary>So does a number or a time that can be read only one way. All else, errors included, is left to the full reading.</summary>
    private bool TryReadPlainNumber(FieldPlan plan, in Cells cells, out Value value)
    {
        value = default;
        if (plan.PlainType is null || _fields.IsReadingChange || _fields.HasDecimalBytes)
            return false;
        var kind = cells.KindAt(plan.Paths[0]);
        var text = cells.BytesAt(plan.Paths[0]);
        return (kind == CellKind.Literal || kind == CellKind.Text && !FileCells.IsSuspect(plan.Field, text))
            && _fields.TryParsePlain(plan.PlainType.Value, text, out value);
    }

    /// <summary>Gives what is wrong, if anything.</summary>
    private string? Read(FieldPlan plan, in Cells cells, out Value value)
    {
        int path = PathOf(plan, cells);
        var kind = cells.KindAt(path);
        var text = plan.Literals.Length == 0 ? cells.BytesAt(path) : Join(plan, cells, out kind);
        value = Value.Null;
        if (kind == CellKind.Missing)
            return plan.Field.IsOptional ? null : "is missing";
        if (kind == CellKind.Text && text.IsEmpty && plan.Field.IsOptional)
            return null;
        if (plan.IsIdOrKey && text.Length is 0 or > Limits.IdBytes)
            return text.IsEmpty ? "is empty" : $"is longer than {Limits.IdBytes:N0} bytes";
        bool isLoose = FileCells is not null && kind == CellKind.Text && !_fields.IsReadingChange && !_fields.HasDecimalBytes;
        string? problem = null;
        // A cell that looks plain is tried as it is first, so a clean file pays for no other spelling.
        if (isLoose && FileCells.IsSuspect(plan.Field, text) || (problem = ReadPlain(plan, kind, text, out value)) is not null && isLoose)
        {
            string? plain = FileCells!.Respell(plan, text, _fields.Calendar, out problem);
            problem ??= plain is "" ? null : ReadPlain(plan, kind, plain is null ? text : Encoding.UTF8.GetBytes(plain), out value);
            value = plain is "" ? Value.Null : value;
        }
        if (problem is null)
            return null;
        // Shifted columns can put a protected value in any field, so the message does not quote it.
        return IsProtected && problem.StartsWith("is \"", StringComparison.Ordinal)
            ? problem[(problem.LastIndexOf("\", which ", StringComparison.Ordinal) + "\", which ".Length)..]
            : problem;
    }

    private string? ReadPlain(FieldPlan plan, CellKind kind, ReadOnlySpan<byte> text, out Value value) =>
        _fields.Parse(
            plan.Field,
            kind,
            plan.Field.Protection == Protection.Masked && kind is CellKind.Text or CellKind.Literal ? Masker.Mask(text) : text,
            _heap,
            out value
        );

    private ReadOnlySpan<byte> Join(FieldPlan plan, in Cells cells, out CellKind kind)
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
