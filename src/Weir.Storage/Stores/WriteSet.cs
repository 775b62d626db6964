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
internal sealed class WriteSet
{
    private readonly ByteBuffer _writes = new();

    public int Bytes => _writes.Length;

    public WriteSet Put(Family family, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value) => Add(WriteKind.Put, family, key, value);

    public WriteSet Delete(Family family, ReadOnlySpan<byte> key) => Add(WriteKind.Delete, family, key, default);

    public WriteSet DeleteRange(Family family, ReadOnlySpan<byte> from, ReadOnlySpan<byte> to) => Add(WriteKind.DeleteRange, family, from, to);

    public void Clear() => _writes.Clear();

    public void Visit(WriteVisitor visit)
    {
        for (var input = new ByteReader(_writes.Written); !input.AtEnd;) visit((WriteKind)input.ReadByte(), (Family)input.ReadByte(), input.ReadWithLength(), input.ReadWithLength());
    }

    private WriteSet Add(WriteKind kind, Family family, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        _writes.Append((byte)kind);
        _writes.Append((byte)family);
        _writes.AppendWithLength(key);
        _writes.AppendWithLength(value);
        return this;
    }
}
