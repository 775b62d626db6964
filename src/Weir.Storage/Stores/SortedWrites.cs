using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Weir.Storage.Stores;

/// <summary>Puts and deletes of one family, of about so many bytes, that are visited in the order of their keys. The keys all differ.</summary>
internal sealed record SortedWrites(Family Family, long Bytes, Action<WriteVisitor> Visit)
{
    public static SortedWrites Of(Family family, List<WriteSet> sets)
    {
        return new(family, sets.Sum(set => (long)set.Bytes), VisitSorted);

        void VisitSorted(WriteVisitor visit)
        {
            foreach (var (set, place) in Sort(sets))
                sets[set].VisitAt(place, visit);
        }
    }

    public WriteSet ToSet()
    {
        var set = new WriteSet((int)Bytes);
        Visit((kind, family, key, value) => set.Add(kind, family, key, value));
        return set;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Set, int Place)[] Sort(List<WriteSet> sets)
    {
        var heads = new UInt128[sets.Sum(set => set.Count)];
        var writes = new (int Set, int Place)[heads.Length];
        Span<byte> head = stackalloc byte[2 * sizeof(ulong)];
        for (int set = 0, count = 0; set < sets.Count; set++)
        {
            for (int place = 0, next; place < sets[set].Bytes; place = next)
            {
                var key = sets[set].KeyAt(place, out next);
                head.Clear();
                key[..Math.Min(key.Length, head.Length)].CopyTo(head);
                (heads[count], writes[count++]) = (BinaryPrimitives.ReadUInt128BigEndian(head), (set, place));
            }
        }

        // Numbers sort several times faster than keys do, so only keys that start alike are compared whole.
        Array.Sort(heads, writes);
        Comparison<(int Set, int Place)> byKey = (a, b) =>
            sets[a.Set].KeyAt(a.Place, out _).SequenceCompareTo(sets[b.Set].KeyAt(b.Place, out _));
        for (int first = 0, end = 1; first < heads.Length; first = end++)
        {
            while (end < heads.Length && heads[end] == heads[first])
                end++;
            writes.AsSpan(first..end).Sort(byKey);
        }

        return writes;
    }
}
