using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Weir.Language.Values;

/// <summary>Reads back what a <see cref="ByteBuffer"/> wrote.</summary>
internal ref struct ByteReader(ReadOnlySpan<byte> bytes)
{
    private readonly ReadOnlySpan<byte> _bytes = bytes;

    public int Position { get; private set; }
    public readonly bool AtEnd => Position == _bytes.Length;
    public readonly ReadOnlySpan<byte> Rest => _bytes[Position..];

    /// <summary>The eight bytes before the position.</summary>
    public readonly ulong LastWord => BinaryPrimitives.ReadUInt64LittleEndian(_bytes.Slice(Position - sizeof(ulong), sizeof(ulong)));

    public byte ReadByte() => _bytes[Position++];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Read(int length)
    {
        var read = _bytes.Slice(Position, length);
        Position += length;
        return read;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ReadInt64() => BinaryPrimitives.ReadInt64LittleEndian(Read(sizeof(long)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong ReadVarint()
    {
        ulong value = 0;
        for (int at = Position, shift = 0; ; shift += 7)
        {
            byte next = _bytes[at++];
            value |= (ulong)(next & 0x7F) << shift;
            if (next >= 0x80)
                continue;
            Position = at;
            return value;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ReadCount() => (int)ReadVarint();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ReadSigned()
    {
        ulong value = ReadVarint();
        return (long)(value >> 1) ^ -(long)(value & 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> ReadWithLength() => Read(ReadCount());
}
