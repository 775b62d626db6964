using Weir.Language.Values;
using Weir.Storage.Stores;

namespace Weir.Storage.Log;

/// <summary>
/// The unit of the log: the wall clock, and then decisions, each behind its length. Blocks are numbered without gaps, and a
/// decision's position is its block's number and its offset there.
/// </summary>
internal ref struct LogBlock(long number, ReadOnlySpan<byte> bytes)
{
    /// <summary>A block is closed once it is this long, so an offset fits its bits and one look-up reads little.</summary>
    public const int FullBytes = 16 << 10;

    private const int OffsetBits = 16;

    private ByteReader _decisions = new(bytes[sizeof(long)..]);

    public long Number { get; } = number;
    public long WallClock { get; } = new ByteReader(bytes).ReadInt64();

    public static long Position(long block, int offset = 0) => block << OffsetBits | (long)offset;

    public static long BlockOf(long position) => position >> OffsetBits;

    public static ReadOnlySpan<byte> DecisionAt(ReadOnlySpan<byte> block, long position) =>
        new ByteReader(block[(int)(position - Position(BlockOf(position)))..]).ReadWithLength();

    /// <summary>Visits the blocks in [from, to) in order. A missing one is damage, and is never passed over.</summary>
    public static void Scan(IStore log, long from, long to, Action<LogBlock> visit)
    {
        log.Scan(Family.Blocks, Keys.Number(from), Keys.Number(to), backwards: false, (key, bytes) =>
        {
            if (Keys.NumberOf(key) != from)
                return false;
            visit(new(from++, bytes));
            return true;
        });
        if (from < to)
            throw new StorageException($"the data is damaged: block {from} of the log is missing; restore a backup");
    }

    /// <summary>The number after that of the last block in the store, or 0.</summary>
    public static long End(IStore log)
    {
        long end = 0;
        log.Scan(Family.Blocks, [], Keys.Last, backwards: true, (key, _) => (end = Keys.NumberOf(key) + 1) < 0);
        return end;
    }

    public bool TryRead(out long position, out ReadOnlySpan<byte> decision)
    {
        position = Position(Number, sizeof(long) + _decisions.Position);
        decision = _decisions.AtEnd ? default : _decisions.ReadWithLength();
        return !decision.IsEmpty;
    }
}
