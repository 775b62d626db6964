using Weir.Engine;
using Weir.Engine.Records;
using Weir.Language.Values;
using Weir.Storage.Stores;

namespace Weir.Storage.Log;

/// <summary>
/// The deciding thread's side of the log. It gathers decisions into blocks for the next batch of writes, and finds any of
/// them by id, whether synced, checkpointed or neither.
/// </summary>
internal sealed class DecisionLog(StorePair stores, Terms terms, long nextBlock, long filterBytes) : IDecisionArchive
{
    private readonly ByteBuffer _open = new();
    private readonly Dictionary<long, byte[]> _unsynced = [];
    private readonly List<Value> _expected = [];
    private (long Number, byte[]? Bytes) _lastRead = (-1, null);
    private TailIds? _spareIds;
    private long _syncedThrough = nextBlock,
        _wallClock;

    /// <summary>What the next sync will write. Records that must be durable with the decisions are added here too.</summary>
    public WriteSet Writes { get; private set; } = new();

    public SavedIds Saved { get; } = new(stores.State, filterBytes);
    public long NextBlock { get; private set; } = nextBlock;

    /// <summary>The index of the decisions since the last checkpoint began.</summary>
    public TailIndex Tail { get; private set; } = new(nextBlock, new());

    /// <summary>The index that a checkpoint is still writing.</summary>
    public TailIndex? Saving { get; private set; }

    /// <summary>A block has one wall clock, so it is closed when that moves.</summary>
    public void SetWallClock(long wallClock)
    {
        if (wallClock != _wallClock)
            CloseBlock();
        _wallClock = wallClock;
    }

    public void CloseBlock()
    {
        if (_open.Length == 0)
            return;
        Writes.Put(Family.Blocks, Keys.Number(NextBlock), _open.Written);
        _unsynced[NextBlock++] = _open.Written.ToArray();
        _open.Clear();
    }

    public WriteSet TakeWrites(WriteSet empty)
    {
        CloseBlock();
        (var taken, Writes) = (Writes, empty);
        return taken;
    }

    /// <summary>The blocks before this one can now be read from the store.</summary>
    public void Synced(long block)
    {
        for (; _syncedThrough < block; _syncedThrough++)
            _unsynced.Remove(_syncedThrough);
    }

    /// <summary>For recovery: a block is in the store already, and only needs indexing.</summary>
    public void Recover(LogBlock block)
    {
        while (block.TryRead(out long position, out var decision))
            Tail.Add(new(decision), position, block.WallClock, terms);
        NextBlock = _syncedThrough = block.Number + 1;
    }

    public TailIndex BeginCheckpoint()
    {
        CloseBlock();
        _spareIds?.Clear();
        (Saving, Tail, _spareIds) = (Tail, new(NextBlock, _spareIds ?? new()), null);
        return Saving;
    }

    /// <summary>For when blocks in the store have been rewritten.</summary>
    public void ForgetLastRead() => _lastRead = (-1, null);

    public void EndCheckpoint() => (_spareIds, Saving) = (Saving?.Ids, null);

    public ReadOnlySpan<byte> Find(string type, ReadOnlySpan<byte> id) => Find(type, id, out _);

    public ReadOnlySpan<byte> Find(string type, scoped ReadOnlySpan<byte> id, scoped out long position)
    {
        var hash = terms.OfId(type, id);
        if ((position = Tail.Ids.Find(hash) ?? Saving?.Ids.Find(hash) ?? Saved.Find(hash) ?? -1) < 0)
            return default;

        long number = LogBlock.BlockOf(position);
        if (number == NextBlock)
            return LogBlock.DecisionAt(_open.Written, position);
        if (number != _lastRead.Number)
            _lastRead = (number, _unsynced.GetValueOrDefault(number) ?? ReadBlock(number));
        var found = _lastRead.Bytes is null ? default : LogBlock.DecisionAt(_lastRead.Bytes, position);
        return !found.IsEmpty && new DecisionRecord(found).Id.SequenceEqual(id) ? found : default;
    }

    public void Keep(string type, ReadOnlySpan<byte> id, ReadOnlySpan<byte> decision, long? forgetAt, long clock)
    {
        if (_open.Length == 0)
            _open.AppendInt64(_wallClock);
        Tail.Add(new(decision), LogBlock.Position(NextBlock, _open.Length), _wallClock, terms);
        _open.AppendWithLength(decision);
        if (_open.Length >= LogBlock.FullBytes)
            CloseBlock();
    }

    public void Expect(string type, ReadOnlySpan<byte> id) => _expected.Add(terms.OfId(type, id));

    public void Fetch()
    {
        foreach (var id in _expected)
        {
            Tail.Ids.Fetch(id);
            Saving?.Ids.Fetch(id);
            Saved.Fetch(id);
        }

        _expected.Clear();
    }

    /// <summary>Null for a block that retention has removed.</summary>
    private byte[]? ReadBlock(long number) =>
        stores.Log.Get(Family.Blocks, Keys.Number(number))
        ?? (
            number < Retention.StartOf(stores.Log).Block
                ? null
                : throw new StorageException($"the data is damaged: block {number} of the log is missing; restore a backup")
        );
}
