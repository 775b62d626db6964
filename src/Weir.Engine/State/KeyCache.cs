using Weir.Language.Values;

namespace Weir.Engine.State;

/// <summary>
/// Makes a <see cref="KeyTable"/> the cache of a backend. A snapshot saves the keys that have changed, a few at a time and
/// between events; one that is about to change again is saved first, so the snapshot is of one moment without a pause.
/// </summary>
internal sealed class KeyCache(KeyTable table, TextPool pool, IStateBackend backend)
{
    // A key's place in the table's arrays, its first objects in each store, and about three bytes in memory for each one saved.
    private const int KeyBytes = 120,
        StoreBytes = 110,
        BytesPerSavedByte = 3;

    private readonly ByteBuffer _saved = new();
    private List<int> _changed = [],
        _snapshot = [];
    private (Marks Marks, int Bytes)[] _slots = [];
    private int _captured,
        _hand;

    // No slot could go at the last try, and none can until one is loaded or a snapshot ends.
    private bool _isAllPinned;

    [Flags]
    private enum Marks : byte
    {
        None = 0,
        Used = 1,
        Changed = 2,
        ToCapture = 4,

        /// <summary>Part of a snapshot that the backend does not hold yet.</summary>
        InSnapshot = 8,
    }

    public long Bytes { get; private set; }
    public long ChangedBytes { get; private set; }

    /// <summary>Of those, what a snapshot could let go. A key that changed again while the last was being written would only do so again.</summary>
    public long FreeableBytes { get; private set; }

    /// <summary>The keys that the backend may not have yet.</summary>
    public IEnumerable<Value> UnsavedKeys => _changed.Concat(_snapshot).Select(table.KeyAt).Where(key => !key.IsNull);

    public void Fetch(int slot) => Prefetch.At(ref _slots[slot]);

    public void Resize(int slots) => Array.Resize(ref _slots, slots);

    /// <summary>Takes the key's slot in memory, or -1, and gives it after looking in the backend.</summary>
    public int Use(Value key, int slot)
    {
        if (slot < 0)
        {
            var saved = backend.Load(table.Id, pool.Bytes(in key));
            if (saved.IsEmpty)
                return -1;
            Measure(slot = table.Load(key, saved), saved.Length);
            _isAllPinned = false;
        }

        _slots[slot].Marks |= Marks.Used;
        return slot;
    }

    public void Added(int slot) => Measure(slot, 0);

    public void Changing(int slot)
    {
        if ((_slots[slot].Marks & Marks.Changed) != 0)
            return;
        Capture(slot);
        _slots[slot].Marks |= Marks.Changed;
        _changed.Add(slot);
        ChangedBytes += _slots[slot].Bytes;
        FreeableBytes += (_slots[slot].Marks & Marks.InSnapshot) == 0 ? _slots[slot].Bytes : 0;
    }

    // What expires needs no saving: the backend's older copy has then expired too.
    public void Expiring(int slot) => Capture(slot);

    public void Removed(int slot)
    {
        Bytes -= _slots[slot].Bytes;
        _slots[slot] = default;
    }

    public void BeginSnapshot()
    {
        (_snapshot, _changed, _captured, ChangedBytes, FreeableBytes) = (_changed, _snapshot, 0, 0, 0);
        foreach (int slot in _snapshot)
        {
            ref var marks = ref _slots[slot].Marks;
            if ((marks & Marks.Changed) != 0)
                marks = marks & Marks.Used | Marks.ToCapture | Marks.InSnapshot;
        }
    }

    /// <summary>Hands about so many bytes of the snapshot to the backend. False once it has all of it.</summary>
    public bool CaptureSome(int bytes)
    {
        while (_captured < _snapshot.Count && bytes > 0)
            bytes -= Capture(_snapshot[_captured++]);
        return _captured < _snapshot.Count;
    }

    /// <summary>The backend can now load all that the snapshot saved.</summary>
    public void EndSnapshot()
    {
        foreach (int slot in _snapshot)
            _slots[slot].Marks &= ~Marks.InSnapshot;
        _snapshot.Clear();
        _isAllPinned = false;
    }

    /// <summary>Goes round the slots like a clock hand. A key that was used since the last round gets another.</summary>
    public void Evict(long keptBytes)
    {
        for (int steps = 2 * _slots.Length; !_isAllPinned && Bytes > keptBytes; _hand = (_hand + 1) % _slots.Length)
        {
            _isAllPinned = --steps == 0;
            if (_slots[_hand] is { Marks: Marks.None, Bytes: > 0 })
                table.Remove(_hand);
            else
                _slots[_hand].Marks &= ~Marks.Used;
        }
    }

    private int Capture(int slot)
    {
        if ((_slots[slot].Marks & Marks.ToCapture) == 0)
            return 0;
        _slots[slot].Marks &= ~Marks.ToCapture;
        _saved.Clear();
        var key = table.KeyAt(slot);
        backend.Save(table.Id, pool.Bytes(in key), table.Save(slot, _saved), _saved.Written);
        Measure(slot, _saved.Length);
        return _slots[slot].Bytes;
    }

    private void Measure(int slot, int savedBytes)
    {
        var key = table.KeyAt(slot);
        int bytes = (int)
            Math.Min(
                int.MaxValue,
                KeyBytes
                    + StoreBytes * table.StoreCount
                    + (key.IsPooled ? KeyBytes + pool.Bytes(in key).Length : 0)
                    + (long)BytesPerSavedByte * savedBytes
            );
        Bytes += bytes - _slots[slot].Bytes;
        _slots[slot].Bytes = bytes;
    }
}
