using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Weir.Language.Values;

namespace Weir.Engine.State;

/// <summary>Gives each key a slot in the stores that share its <c>per</c> fields, and frees it when they have all expired.</summary>
internal sealed class KeyTable(int id, Store[] stores, TextPool pool)
{
    private readonly Stack<int> _free = [];
    private readonly ByteBuffer _section = new();
    private readonly List<int> _expired = [],
        _upcoming = [];
    private ValueMap _slots = new() { SparseEntries = 1024 };
    private Value[] _keys = [];

    // Apart from the keys, so that a sweep reads one dense array.
    private long[] _dueAt = [];
    private int _used,
        _swept,
        _nextUpcoming;

    public int Id { get; } = id;

    /// <summary>Null where all state stays in memory.</summary>
    public KeyCache? Cache { get; set; }

    public int StoreCount => stores.Length;
    public int Count => _slots.Count;
    public IEnumerable<Value> Keys => _slots.Keys;

    /// <summary>What was saved for a key of a table that has one store.</summary>
    public static ReadOnlySpan<byte> OnlySection(ReadOnlySpan<byte> saved)
    {
        var input = new ByteReader(saved);
        input.ReadCount();
        return input.ReadWithLength();
    }

    /// <summary>The key's slot, or -1.</summary>
    public int Find(Value key) => _slots.Find(key);

    /// <summary>As <see cref="Find"/>, but it brings a cold key back first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int FindOrLoad(Value key) => Cache is null ? _slots.Find(key) : Cache.Use(key, _slots.Find(key));

    public Value KeyAt(int slot) => _keys[slot];

    public int FindOrAdd(Value key)
    {
        ref int slot = ref _slots.FindOrAdd(key, out bool exists);
        if (exists)
            return slot;
        if (!_free.TryPop(out slot))
            slot = _used++;
        if (slot == _keys.Length)
            Grow();
        (_keys[slot], _dueAt[slot]) = (pool.Retain(key), Store.Never);
        Cache?.Added(slot);
        return slot;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int slot, AggregationStore store, long time, Value value, long horizon)
    {
        Cache?.Changing(slot);
        _dueAt[slot] = Math.Min(_dueAt[slot], store.Add(slot, time, value, horizon));
    }

    /// <summary>Gives the slot of a key that is about to change, loading or adding the key as needed.</summary>
    public int Change(Value key)
    {
        int slot = FindOrLoad(key) is >= 0 and var found ? found : FindOrAdd(key);
        Cache?.Changing(slot);
        return slot;
    }

    /// <summary>Has a sweep look at the slot once the horizon has come that far.</summary>
    public void SweepAt(int slot, long horizon) => _dueAt[slot] = Math.Min(_dueAt[slot], horizon);

    /// <summary>Empties a key in every store but those with the given ids.</summary>
    public void Erase(Value key, IReadOnlyCollection<int> spared)
    {
        int slot = Change(key);
        foreach (var store in stores.Where(store => !spared.Contains(store.Id)))
            store.Clear(slot);
        SweepAt(slot, long.MinValue);
    }

    /// <summary>Asks for the memory of keys, for <see cref="LookAhead"/>.</summary>
    public void Fetch(List<Value> keys)
    {
        _upcoming.Clear();
        _nextUpcoming = 0;
        foreach (var key in keys)
            _slots.Fetch(key);
        foreach (var key in keys)
        {
            if (_slots.Find(key) is not (>= 0 and var slot))
                continue;
            _upcoming.Add(slot);
            Prefetch.At(ref _dueAt[slot]);
            Cache?.Fetch(slot);
        }

        foreach (var store in stores)
            store.Fetch(CollectionsMarshal.AsSpan(_upcoming));
        FetchNextRows();
    }

    /// <summary>Called as each key is used. A processor drops such requests when too many come at once, so they stay one key ahead.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchNextRows()
    {
        if (_nextUpcoming < _upcoming.Count)
            FetchRows(_upcoming[_nextUpcoming++]);
    }

    /// <summary>Looks at the next slots in turn, so that state is freed whether or not its key comes back.</summary>
    public void Sweep(long horizon, int slots)
    {
        if (_swept == _used)
            _swept = 0;
        _expired.Clear();
        for (int end = Math.Min(_swept + slots, _used); _swept < end; _swept++)
        {
            if (_dueAt[_swept] <= horizon)
                _expired.Add(_swept);
        }

        foreach (var store in stores)
            store.Fetch(CollectionsMarshal.AsSpan(_expired));
        foreach (int slot in _expired)
            FetchRows(slot);
        foreach (int slot in _expired)
            Expire(slot, horizon);
    }

    /// <summary>Writes all that is kept for a key: a section for each store, under the store's id. Gives the horizon at which it has all expired.</summary>
    public long Save(int slot, ByteBuffer output)
    {
        long expiry = long.MinValue;
        foreach (var store in stores)
        {
            expiry = Math.Max(expiry, store.LastExpiry(slot));
            _section.Clear();
            store.Save(slot, _section);
            if (_section.Length == 0)
                continue;
            output.AppendCount(store.Id);
            output.AppendWithLength(_section.Written);
        }

        return expiry;
    }

    public int Load(Value key, ReadOnlySpan<byte> saved)
    {
        int slot = FindOrAdd(key);
        for (var input = new ByteReader(saved); !input.AtEnd;)
        {
            int id = input.ReadCount();
            var section = input.ReadWithLength();
            foreach (var store in stores)
            {
                if (store.Id == id)
                    store.Load(slot, section);
            }
        }

        _dueAt[slot] = long.MinValue;
        return slot;
    }

    public void Remove(int slot)
    {
        Cache?.Removed(slot);
        foreach (var store in stores)
            store.Clear(slot);
        _slots.Remove(_keys[slot]);
        pool.Release(_keys[slot]);
        (_keys[slot], _dueAt[slot]) = (Value.Null, Store.Never);
        _free.Push(slot);
    }

    private void FetchRows(int slot)
    {
        foreach (var store in stores)
            store.FetchRows(slot);
    }

    private void Expire(int slot, long horizon)
    {
        Cache?.Expiring(slot);
        long? due = null;
        foreach (var store in stores)
        {
            if (store.Expire(slot, horizon) is { } next)
                due = Math.Min(due ?? next, next);
        }

        if (due is null)
            Remove(slot);
        else
            _dueAt[slot] = due.Value;
    }

    private void Grow()
    {
        int slots = Math.Max(16, _keys.Length + _keys.Length / 2);
        Array.Resize(ref _keys, slots);
        Array.Resize(ref _dueAt, slots);
        Cache?.Resize(slots);
        foreach (var store in stores)
            store.Resize(slots);
    }
}
