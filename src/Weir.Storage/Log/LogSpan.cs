using Weir.Language.Values;
using Weir.Storage.Stores;

namespace Weir.Storage.Log;

/// <summary>The blocks [FirstBlock, EndBlock) between two checkpoints, and the times in them, so that searches and retention need not read them.</summary>
internal readonly record struct LogSpan(
    long FirstBlock,
    long EndBlock,
    long EarliestTime,
    long LatestTime,
    long LatestKnownSince,
    long WallClock
)
{
    /// <summary>They are kept among the postings, after the last bucket.</summary>
    public static byte[] Prefix { get; } = [0xF0, 0];

    public static LogSpan Empty(long block) => new(block, block, long.MaxValue, long.MinValue, long.MinValue, long.MinValue);

    /// <summary>Visits the saved spans from the oldest on, until the visitor gives false.</summary>
    public static void Scan(IStore state, Func<LogSpan, bool> visit) =>
        state.Scan(Family.Postings, Prefix, Keys.Last, backwards: false, (key, value) =>
        {
            var input = new ByteReader(value);
            return visit(
                new(Keys.NumberOf(key), input.ReadInt64(), input.ReadInt64(), input.ReadInt64(), input.ReadInt64(), input.ReadInt64())
            );
        });

    public void Save(WriteVisitor write)
    {
        var value = new ByteBuffer();
        foreach (long number in (ReadOnlySpan<long>)[EndBlock, EarliestTime, LatestTime, LatestKnownSince, WallClock])
            value.AppendInt64(number);
        write(WriteKind.Put, Family.Postings, Keys.Number(FirstBlock, Prefix), value.Written);
    }
}
