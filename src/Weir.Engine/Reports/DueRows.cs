namespace Weir.Engine.Reports;

/// <summary>The keys that have an open row, by when it closes. Ties go by key, so the order of rows does not depend on restarts.</summary>
internal sealed class DueRows
{
    private static readonly Comparer<(long Due, byte[] Key)> Order = Comparer<(long Due, byte[] Key)>.Create(
        (a, b) => a.Due != b.Due ? a.Due.CompareTo(b.Due) : a.Key.AsSpan().SequenceCompareTo(b.Key)
    );

    private readonly PriorityQueue<bool, (long Due, byte[] Key)> _waiting = new(Order);

    /// <summary><see cref="long.MaxValue"/> if there is none.</summary>
    public long Next => _waiting.TryPeek(out _, out var next) ? next.Due : long.MaxValue;

    public void Add(long due, byte[] key) => _waiting.Enqueue(true, (due, key));

    /// <summary>Takes the first, and any repeats of it.</summary>
    public (long Due, byte[] Key) Take()
    {
        _waiting.TryDequeue(out _, out var first);
        while (_waiting.TryPeek(out _, out var next) && Order.Compare(first, next) == 0)
            _waiting.Dequeue();
        return first;
    }
}
