using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Weir.Language.Values;

namespace Weir.Storage.Stores;

internal enum WriteKind : byte
{
    Put,
    Delete,

    /// <summary>From the key up to, but without, the value.</summary>
    DeleteRange,
}

internal delegate void WriteVisitor(WriteKind kind, Family family, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value);

/// <summary>Changes that are to be written together.</summary>
internal sealed class WriteSet(int capacity = 256)
{
    private const int SortedKeyBytes = 16;

    private readonly ByteBuffer _writes = new(capacity);

    public int Bytes => _writes.Length;
    public int Count { get; private set; }

    /// <summary>Joins writes whose keys all differ, sorted by how those start. The store takes them several times faster so.</summary>
    /// <remarks>A set of one write stays as it is, which spares a large one a copy.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<WriteSet> InKeyOrder(List<WriteSet> all)
    {
        var sets = all.FindAll(set => set.Count > 1);
        List<UInt128> keys = new(sets.Sum(set => set.Count));
        List<(int Set, int Start, int End)> places = new(keys.Capacity);
        Span<byte> head = stackalloc byte[SortedKeyBytes];
        for (int set = 0; set < sets.Count; set++)
        {
            for (var input = new ByteReader(sets[set]._writes.Written); !input.AtEnd;)
            {
                int start = input.Position;
                input.Read(sizeof(WriteKind) + sizeof(Family));
                var key = input.ReadWithLength();
                input.ReadWithLength();
                head.Clear();
                key[..Math.Min(key.Length, SortedKeyBytes)].CopyTo(head);
                keys.Add(BinaryPrimitives.ReadUInt128BigEndian(head));
                places.Add((set, start, input.Position));
            }
        }

        CollectionsMarshal.AsSpan(keys).Sort(CollectionsMarshal.AsSpan(places));
        var sorted = new WriteSet(sets.Sum(set => set.Bytes)) { Count = keys.Count };
        foreach (var (set, start, end) in places)
            sorted._writes.Append(sets[set]._writes.Written[start..end]);
        return [sorted, .. all.Where(set => set.Count == 1)];
    }

    public WriteSet Put(Family family, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value) => Add(WriteKind.Put, family, key, value);

    public WriteSet Delete(Family family, ReadOnlySpan<byte> key) => Add(WriteKind.Delete, family, key, default);

    public WriteSet DeleteRange(Family family, ReadOnlySpan<byte> from, ReadOnlySpan<byte> to) =>
        Add(WriteKind.DeleteRange, family, from, to);

    public void Clear() => (_writes.Length, Count) = (0, 0);

    /// <summary>So that the buffer does not grow in steps.</summary>
    public void MakeRoom(int bytes) => _writes.GetSpan(bytes);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Visit(WriteVisitor visit)
    {
        for (var input = new ByteReader(_writes.Written); !input.AtEnd;)
            visit((WriteKind)input.ReadByte(), (Family)input.ReadByte(), input.ReadWithLength(), input.ReadWithLength());
    }

    private WriteSet Add(WriteKind kind, Family family, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        _writes.Append((byte)kind);
        _writes.Append((byte)family);
        _writes.AppendWithLength(key);
        _writes.AppendWithLength(value);
        Count++;
        return this;
    }
}
