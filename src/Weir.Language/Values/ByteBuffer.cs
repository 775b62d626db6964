using System.Buffers;
using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;

namespace Weir.Language.Values;

/// <summary>A growable run of bytes. Unlike <see cref="ArrayBufferWriter{T}"/> it can be cut back and patched.</summary>
internal sealed class ByteBuffer(int capacity = 256) : IBufferWriter<byte>
{
    public const int LongestVarintBytes = 10;

    private byte[] _bytes = new byte[capacity];

    public int Length { get; set; }
    public int Capacity => _bytes.Length;
    public Span<byte> Written => _bytes.AsSpan(0, Length);
    public ReadOnlyMemory<byte> WrittenMemory => _bytes.AsMemory(0, Length);

    /// <summary>Writes what <see cref="AppendVarint"/> would, and gives the place after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WriteVarint(Span<byte> bytes, int at, ulong value)
    {
        for (; value >= 0x80; value >>= 7)
            bytes[at++] = (byte)(value | 0x80);
        bytes[at] = (byte)value;
        return at + 1;
    }

    /// <summary>As <see cref="WriteVarint"/>, without a loop, for numbers of any size. It needs room for the longest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WriteWideVarint(Span<byte> bytes, int at, ulong value)
    {
        const ulong Marks = 0x8080808080808080;
        int last = BitOperations.Log2(value) / 7;
        ulong spread = value & 0xFFFFFFF | (value >> 28 & 0xFFFFFFF) << 32;
        spread = spread & 0x00003FFF00003FFF | (spread & 0x0FFFC0000FFFC000) << 2;
        spread = spread & 0x007F007F007F007F | (spread & 0x3F803F803F803F80) << 1;
        BinaryPrimitives.WriteUInt64LittleEndian(bytes[at..], spread | Marks);
        BinaryPrimitives.WriteUInt16LittleEndian(bytes[(at + sizeof(ulong))..], (ushort)(value >> 56 | 0x180));
        bytes[at + last] &= 0x7F;
        return at + last + 1;
    }

    /// <summary>Writes what <see cref="AppendWithLength"/> would, and gives the place after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WriteWithLength(Span<byte> bytes, int at, ReadOnlySpan<byte> text)
    {
        at = WriteVarint(bytes, at, (uint)text.Length);
        ShortBytes.Copy(text, bytes[at..]);
        return at + text.Length;
    }

    /// <summary>Makes small numbers of either sign small.</summary>
    public static ulong Unsigned(long value) => (ulong)(value << 1 ^ value >> 63);

    public Span<byte> Slice(int start, int length) => _bytes.AsSpan(start, length);

    public void Clear() => Length = 0;

    public void Advance(int count) => Length += count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> GetSpan(int sizeHint = 1)
    {
        if (_bytes.Length - Length < sizeHint)
            Grow(sizeHint);
        return _bytes.AsSpan(Length);
    }

    public Memory<byte> GetMemory(int sizeHint = 1)
    {
        GetSpan(Math.Max(sizeHint, 1));
        return _bytes.AsMemory(Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(byte value)
    {
        if (Length == _bytes.Length)
            Grow(1);
        _bytes[Length++] = value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(ReadOnlySpan<byte> bytes)
    {
        int start = Length;
        if (_bytes.Length - start < bytes.Length)
            Grow(bytes.Length);
        Length = start + bytes.Length;
        bytes.CopyTo(_bytes.AsSpan(start));
    }

    /// <summary>As <see cref="Append(ReadOnlySpan{byte})"/>, and faster for what is mostly short, as names and ids are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AppendShort(ReadOnlySpan<byte> bytes)
    {
        ShortBytes.Copy(bytes, GetSpan(bytes.Length));
        Length += bytes.Length;
    }

    public void AppendUtf8(ReadOnlySpan<char> text) =>
        Advance(Encoding.UTF8.GetBytes(text, GetSpan(Encoding.UTF8.GetMaxByteCount(text.Length))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AppendInt64(long value)
    {
        BinaryPrimitives.WriteInt64LittleEndian(GetSpan(sizeof(long)), value);
        Length += sizeof(long);
    }

    /// <summary>Seven bits a byte, lowest first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AppendVarint(ulong value)
    {
        if (value < 0x80)
            Append((byte)value);
        else
            AppendLongVarint(value);
    }

    public void AppendCount(long count) => AppendVarint((ulong)count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AppendSigned(long value) => AppendVarint(Unsigned(value));

    public void AppendWithLength(ReadOnlySpan<byte> bytes) => Advance(WriteWithLength(GetSpan(sizeof(int) + 1 + bytes.Length), 0, bytes));

    public override string ToString() => Encoding.UTF8.GetString(Written);

    private void AppendLongVarint(ulong value) => Advance(WriteVarint(GetSpan(LongestVarintBytes), 0, value));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow(int needed) =>
        Array.Resize(ref _bytes, Math.Max(checked(Length + needed), (int)Math.Min(2L * _bytes.Length, Array.MaxLength)));
}
