using System.Buffers.Binary;
using Weir.Language.Values;
using Weir.Storage.Stores;

namespace Weir.Storage.Log;

/// <summary>
/// The checkpointed part of the index of ids. Nearly every id that is looked for is new, so a filter of fixed size answers for
/// the store. Until it has been built, and as it fills up, more look-ups reach the store; none is ever answered wrongly.
/// </summary>
internal sealed class SavedIds(IStore state, long filterBytes)
{
    private const int KeyBytes = 16,
        RowsPerStep = 50_000;

    private volatile BloomFilter? _filter;
    private BloomFilter? _building;

    public static byte[] KeyOf(UInt128 id) => KeyOf(new Value((ulong)(id >> 64), (ulong)id), new byte[KeyBytes]).ToArray();

    public static long PositionIn(ReadOnlySpan<byte> value) => (long)new ByteReader(value).ReadVarint();

    /// <summary>Brings an id's part of the filter into the processor's cache.</summary>
    public void Fetch(Value id) => _filter?.Fetch(HashOf(id));

    public long? Find(Value id) =>
        _filter?.MayHold(HashOf(id)) != false && state.Get(Family.Ids, KeyOf(id, stackalloc byte[KeyBytes])) is { } saved
            ? PositionIn(saved)
            : null;

    /// <summary>On the thread that writes checkpoints.</summary>
    public void Add(Value id, long position, WriteVisitor write)
    {
        _filter?.Add(HashOf(id));
        _building?.Add(HashOf(id));
        Span<byte> value = stackalloc byte[ByteBuffer.LongestVarintBytes];
        write(WriteKind.Put, Family.Ids, KeyOf(id, stackalloc byte[KeyBytes]), value[..ByteBuffer.WriteVarint(value, 0, (ulong)position)]);
    }

    /// <summary>Builds the filter anew, a step for each item, on the thread that writes checkpoints.</summary>
    public IEnumerable<Action?> Rebuild()
    {
        var filter = _building = new(new ulong[Math.Min(filterBytes / sizeof(ulong), 1 << 30)]);
        for (byte[]? from = []; from is not null;)
        {
            var (seen, next) = (0, (byte[]?)null);
            state.Scan(Family.Ids, from, Keys.Last, backwards: false, (key, _) =>
            {
                filter.Add(BinaryPrimitives.ReadUInt32BigEndian(key));
                if (++seen == RowsPerStep)
                    next = [.. key, 0];
                return next is null;
            });
            if ((from = next) is null)
                (_filter, _building) = (filter, null);
            yield return null;
        }
    }

    private static uint HashOf(Value id) => (uint)(id.Head >> 32);

    private static Span<byte> KeyOf(Value id, Span<byte> key)
    {
        BinaryPrimitives.WriteUInt64BigEndian(key, id.Head);
        BinaryPrimitives.WriteUInt64BigEndian(key[sizeof(ulong)..], id.Tail);
        return key;
    }
}
