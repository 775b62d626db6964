namespace Weir.Storage.Stores;

/// <summary>A store that lasts as long as the object does.</summary>
internal sealed class MemoryStore : IStore
{
    private const int RowsPerStep = 256;

    private static readonly Comparer<Row> ByKey = Comparer<Row>.Create((a, b) => a.Key.AsSpan().SequenceCompareTo(b.Key));

    private readonly SortedSet<Row>[] _families = [.. Enum.GetValues<Family>().Select(_ => new SortedSet<Row>(ByKey))];
    private readonly Lock _gate = new();

    public long DiskBytes => 0;

    public byte[]? Get(Family family, ReadOnlySpan<byte> key)
    {
        lock (_gate)
            return _families[(int)family].TryGetValue(new(key.ToArray(), []), out var row) ? row.Value : null;
    }

    public void Write(IReadOnlyList<WriteSet> sets)
    {
        lock (_gate)
        {
            foreach (var set in sets)
                set.Visit(Apply);
        }
    }

    public void Scan(Family family, byte[] from, byte[] to, bool backwards, Visitor visit)
    {
        // In steps, so that the visitor runs outside the lock.
        while (true)
        {
            List<Row> rows;
            lock (_gate)
                rows = [.. Between(family, from, to, backwards).Take(RowsPerStep)];
            if (rows.Count == 0 || !rows.TrueForAll(row => visit(row.Key, row.Value)))
                return;
            if (backwards)
                to = rows[^1].Key;
            else
                from = [.. rows[^1].Key, 0];
        }
    }

    public void Reclaim(Family family, byte[] from, byte[] to)
    {
        // Deleted rows are left to the garbage collector.
    }

    public void CopyTo(string folder) => throw new StorageException("data that is kept in memory cannot be backed up");

    public void Dispose()
    {
        // It holds nothing but memory.
    }

    private IEnumerable<Row> Between(Family family, byte[] from, byte[] to, bool backwards)
    {
        if (from.AsSpan().SequenceCompareTo(to) >= 0)
            return [];
        var view = _families[(int)family].GetViewBetween(new(from, []), new(to, []));
        return (backwards ? view.Reverse() : view).Where(row => !row.Key.AsSpan().SequenceEqual(to));
    }

    private void Apply(WriteKind kind, Family family, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        var (rows, row) = (_families[(int)family], new Row(key.ToArray(), value.ToArray()));
        rows.ExceptWith(kind == WriteKind.DeleteRange ? [.. Between(family, row.Key, row.Value, backwards: false)] : new[] { row });
        if (kind == WriteKind.Put)
            rows.Add(row);
    }

    private sealed record Row(byte[] Key, byte[] Value);
}
