namespace Weir.Formats.Fields;

internal enum CellKind : byte
{
    Missing,
    Text,

    /// <summary>A JSON number, <c>true</c> or <c>false</c>, as it was written.</summary>
    Literal,
    Array,
    Object,

    /// <summary>A string with an escape that stands for no character.</summary>
    BadEscape,

    /// <summary>Given more than once, with different values.</summary>
    Ambiguous,
}

/// <summary>What a record holds at one path, as a stretch of the record or, once unescaped, of a scratch buffer.</summary>
internal readonly record struct Cell(CellKind Kind, int Start, int Length, bool IsInScratch = false);

/// <summary>One record's cells, in the order of <see cref="ReadPlan.Paths"/>.</summary>
internal readonly ref struct Cells(ReadOnlySpan<Cell> cells, ReadOnlySpan<byte> record, ReadOnlySpan<byte> scratch)
{
    private readonly ReadOnlySpan<Cell> _cells = cells;
    private readonly ReadOnlySpan<byte> _record = record,
        _scratch = scratch;

    public CellKind KindAt(int path) => _cells[path].Kind;

    public ReadOnlySpan<byte> BytesAt(int path) =>
        (_cells[path].IsInScratch ? _scratch : _record).Slice(_cells[path].Start, _cells[path].Length);
}
