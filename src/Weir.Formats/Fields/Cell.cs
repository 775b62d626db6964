using System.Runtime.CompilerServices;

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
/// <remarks>It is one word, so that it is built in a register. A record is far shorter than its 28 bits can count.</remarks>
internal readonly record struct Cell
{
    private const int LengthShift = 8,
        StartShift = 36,
        InScratch = 0x80;

    private readonly ulong _bits;

    public Cell(CellKind kind, int start, int length, bool isInScratch = false) =>
        _bits = (ulong)(uint)start << StartShift | (ulong)(uint)length << LengthShift | (byte)kind | (isInScratch ? InScratch : 0UL);

    public CellKind Kind => (CellKind)(_bits & InScratch - 1);
    public int Start => (int)(_bits >> StartShift);
    public int Length => (int)(_bits >> LengthShift) & (1 << StartShift - LengthShift) - 1;
    public bool IsInScratch => (_bits & InScratch) != 0;
}

/// <summary>One record's cells, in the order of <see cref="ReadPlan.Paths"/>.</summary>
internal readonly ref struct Cells(ReadOnlySpan<Cell> cells, ReadOnlySpan<byte> record, ReadOnlySpan<byte> scratch)
{
    private readonly ReadOnlySpan<Cell> _cells = cells;
    private readonly ReadOnlySpan<byte> _record = record,
        _scratch = scratch;

    public CellKind KindAt(int path) => _cells[path].Kind;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> BytesAt(int path) =>
        (_cells[path].IsInScratch ? _scratch : _record).Slice(_cells[path].Start, _cells[path].Length);
}
