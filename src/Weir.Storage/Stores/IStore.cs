namespace Weir.Storage.Stores;

/// <summary>The separate key spaces. The first three are in the log store, and the others in the state store.</summary>
internal enum Family : byte
{
    Records,
    Blocks,
    Documents,
    State,
    Ids,
    Postings,
}

/// <summary>Gives false to end the scan. The bytes are valid only during the call.</summary>
internal delegate bool Visitor(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value);

/// <summary>Stored data cannot be read or written. The message names the cause.</summary>
internal class StorageException(string message, Exception? cause = null) : IOException(message, cause);

/// <summary>A sorted key-value store that any thread may use. Every method throws <see cref="StorageException"/> when it fails.</summary>
internal interface IStore : IDisposable
{
    long DiskBytes { get; }

    byte[]? Get(Family family, ReadOnlySpan<byte> key);

    /// <summary>Writes all or nothing, and returns once it is synced.</summary>
    void Write(IReadOnlyList<WriteSet> sets);

    /// <summary>Writes all or nothing too, and lets a store make use of the order.</summary>
    void Write(SortedWrites writes) => Write([writes.ToSet()]);

    /// <summary>Visits the keys in [from, to).</summary>
    void Scan(Family family, byte[] from, byte[] to, bool backwards, Visitor visit);

    /// <summary>Gives the space of what was deleted in [from, to) back to the disk.</summary>
    void Reclaim(Family family, byte[] from, byte[] to);

    /// <summary>Makes a consistent copy in a new folder, without stopping writes.</summary>
    void CopyTo(string folder);
}

/// <summary>The log store is the truth. The state store holds checkpoints, and is apart so that writing one never holds up an answer.</summary>
internal sealed record StorePair(IStore Log, IStore State) : IDisposable
{
    public void Dispose()
    {
        Log.Dispose();
        State.Dispose();
    }
}
