using System.Runtime.CompilerServices;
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
    private readonly ByteBuffer _writes = new(capacity);

    public int Bytes => _writes.Length;
    public int Count { get; private set; }

    public WriteSet Put(Family family, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value) => Add(WriteKind.Put, family, key, value);

    public WriteSet Delete(Family family, ReadOnlySpan<byte> key) => Add(WriteKind.Delete, family, key, default);

    public WriteSet DeleteRange(Family family, ReadOnlySpan<byte> from, ReadOnlySpan<byte> to) =>
        Add(WriteKind.DeleteRange, family, from, to);

    public void Clear() => (_writes.Length, Count) = (0, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Visit(WriteVisitor visit)
    {
        for (int place = 0; place < Bytes;)
            place = VisitAt(place, visit);
    }

    /// <summary>The first write's place is 0, and each gives that of the next.</summary>
    public int VisitAt(int place, WriteVisitor visit)
    {
        var input = new ByteReader(_writes.Written[place..]);
        visit((WriteKind)input.ReadByte(), (Family)input.ReadByte(), input.ReadWithLength(), input.ReadWithLength());
        return place + input.Position;
    }

    public ReadOnlySpan<byte> KeyAt(int place, out int next)
    {
        var input = new ByteReader(_writes.Written[place..]);
        input.Read(sizeof(WriteKind) + sizeof(Family));
        var key = input.ReadWithLength();
        input.ReadWithLength();
        next = place + input.Position;
        return key;
    }

    public WriteSet Add(WriteKind kind, Family family, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        _writes.Append((byte)kind);
        _writes.Append((byte)family);
        _writes.AppendWithLength(key);
        _writes.AppendWithLength(value);
        Count++;
        return this;
    }
}
