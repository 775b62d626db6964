using System.Runtime.CompilerServices;
using Weir.Language.Values;

namespace Weir.Engine.State;

/// <summary>
/// A map from values, never null, to ints. A key stands beside its int in one open-addressed array, so a look-up waits for
/// memory once where <see cref="Dictionary{TKey, TValue}"/> waits twice, and that place can be read ahead.
/// </summary>
internal struct ValueMap()
{
    private static readonly Entry[] None = new Entry[1];

    private Entry[] _entries = None;

    /// <summary>Up to so many entries, it stays nearly empty, so that a search seldom meets another key and guesses a branch wrong.</summary>
    public int SparseEntries { get; init; }

    public int Count { get; private set; }

    /// <summary>In no order that a result may depend on.</summary>
    public readonly IEnumerable<Value> Keys => _entries.Select(entry => entry.Key).Where(key => !key.IsNull);

    /// <summary>-1 for a key that is not there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int Find(Value key) => EntryOf(key) is { Key.IsNull: false } entry ? entry.Number : -1;

    /// <summary>Asks for the place where the search for a key starts, and the one after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Fetch(Value key)
    {
        int at = key.GetHashCode();
        Prefetch.At(ref _entries[at & _entries.Length - 1]);
        Prefetch.At(ref _entries[at + 1 & _entries.Length - 1].Number);
    }

    /// <summary>A new key's int is 0. The reference is valid until the next change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref int FindOrAdd(Value key, out bool exists)
    {
        ref var entry = ref EntryOf(key);
        exists = !entry.Key.IsNull;
        return ref exists ? ref entry.Number : ref Add(key);
    }

    public void Remove(Value key)
    {
        int mask = _entries.Length - 1,
            gap = key.GetHashCode() & mask;
        while (_entries[gap].Key != key)
            gap = gap + 1 & mask;
        // Later entries of the same run move up, if their search would otherwise stop at the gap.
        for (int next = gap + 1 & mask; !_entries[next].Key.IsNull; next = next + 1 & mask)
        {
            if ((next - _entries[next].Key.GetHashCode() & mask) >= (next - gap & mask))
                (_entries[gap], gap) = (_entries[next], next);
        }

        _entries[gap] = default;
        Count--;
    }

    public void Clear() => (_entries, Count) = (None, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly ref Entry EntryOf(Value key)
    {
        var entries = _entries;
        for (int at = key.GetHashCode(); ; at++)
        {
            ref var entry = ref entries[at & entries.Length - 1];
            if (entry.Key == key || entry.Key.IsNull)
                return ref entry;
        }
    }

    private ref int Add(Value key)
    {
        if (++Count > (_entries.Length < SparseEntries ? _entries.Length / 16 : _entries.Length / 4 * 3))
        {
            var old = _entries;
            _entries = new Entry[Math.Max(4, 2 * old.Length)];
            foreach (var moved in old)
            {
                if (!moved.Key.IsNull)
                    EntryOf(moved.Key) = moved;
            }
        }

        ref var entry = ref EntryOf(key);
        entry.Key = key;
        return ref entry.Number;
    }

    private struct Entry
    {
        public Value Key;
        public int Number;
    }
}
