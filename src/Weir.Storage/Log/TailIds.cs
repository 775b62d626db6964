using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Weir.Engine.State;
using Weir.Language.Values;

namespace Weir.Storage.Log;

/// <summary>Finds the decisions of a <see cref="TailIndex"/> by id. Of an id that came again, the later counts.</summary>
internal sealed class TailIds
{
    private const int FetchedAhead = 8;

    private readonly List<(Value Id, long Position)> _decisions = [];

    // An open-addressed table of an id's highest 32 bits above its number, from 1. Places rise with those bits, so it is nearly sorted.
    private ulong[] _places = new ulong[1024];

    public int Count => _decisions.Count;

    private int MostIds => _places.Length / 3 * 2;

    /// <summary>It keeps its room, since new tables at each checkpoint would be tens of megabytes of garbage.</summary>
    public void Clear()
    {
        _decisions.Clear();
        Array.Clear(_places);
    }

    public void Add(Value id, long position)
    {
        if (Count == MostIds)
            Grow();
        _decisions.Add((id, position));
        PlaceOf(id) = id.Head >> 32 << 32 | (uint)Count;
    }

    public long? Find(Value id) => PlaceOf(id) is not 0 and var entry ? DecisionOf(entry).Position : null;

    public void Fetch(Value id) => Prefetch.At(ref _places[FirstPlaceOf(id.Head)]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void VisitInOrder(Action<Value, long> visit)
    {
        ulong[] entries = new ulong[_places.Length - _places.AsSpan().Count(0UL)];
        int count = 0;
        foreach (ulong entry in _places)
        {
            if (entry == 0)
                continue;
            int at = count++;
            for (; at > 0 && IsBefore(entry, entries[at - 1]); at--)
                entries[at] = entries[at - 1];
            entries[at] = entry;
        }

        var decisions = CollectionsMarshal.AsSpan(_decisions);
        for (int i = 0; i < count; i++)
        {
            Prefetch.At(ref decisions[(int)entries[Math.Min(i + FetchedAhead, count - 1)] - 1]);
            var (id, position) = DecisionOf(entries[i]);
            visit(id, position);
        }
    }

    private (Value Id, long Position) DecisionOf(ulong entry) => _decisions[(int)entry - 1];

    private bool IsBefore(ulong entry, ulong other)
    {
        if (entry >> 32 != other >> 32)
            return entry < other;
        var (id, otherId) = (DecisionOf(entry).Id, DecisionOf(other).Id);
        return new UInt128(id.Head, id.Tail) < new UInt128(otherId.Head, otherId.Tail);
    }

    private int FirstPlaceOf(ulong head) => (int)((head >> 32) * (ulong)_places.Length >> 32);

    private ref ulong PlaceOf(Value id)
    {
        int at = FirstPlaceOf(id.Head);
        while (_places[at] is not 0 and var entry && (entry >> 32 != id.Head >> 32 || DecisionOf(entry).Id != id))
            at = at + 1 == _places.Length ? 0 : at + 1;
        return ref _places[at];
    }

    private void Grow()
    {
        ulong[] old = _places;
        _places = new ulong[old.Length + old.Length / 2];
        _decisions.Capacity = MostIds;
        foreach (ulong entry in old)
        {
            if (entry != 0)
                PlaceOf(DecisionOf(entry).Id) = entry;
        }
    }
}
