using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Weir.Language.Values;

/// <summary>
/// Any value of the pack language in 16 bytes without references, so that it travels in registers and costs the
/// garbage collector nothing. Values are canonical (1.50 is held as 1.5), so equal values of one type have equal
/// bits; heap text is the one exception.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly struct Value(ulong head, ulong tail) : IEquatable<Value>
{
    public const int ShortTextBytes = 15;

    // Random for each process, so that nobody can send keys that all collide. No result depends on it.
    private static readonly ulong HeadSeed = (ulong)Random.Shared.NextInt64() | 1UL << 63;
    private static readonly ulong TailSeed = (ulong)Random.Shared.NextInt64() | 1UL << 63;

    /// <summary>The tag in the lowest byte, then what the kind needs: a decimal's scale, sign and high bits, a length, or text.</summary>
    public readonly ulong Head = head;
    public readonly ulong Tail = tail;

    public static Value Null => default;

    public byte Tag => (byte)Head;
    public ValueKind Kind => IsShortText ? ValueKind.ShortText : (ValueKind)Tag;
    public bool IsNull => Head == 0;
    public bool IsShortText => Tag >= (byte)ValueKind.ShortText;
    public bool IsNumber => Tag is >= (byte)ValueKind.Int and <= (byte)ValueKind.Float;
    public bool IsOnHeap => Tag is (byte)ValueKind.HeapText or (byte)ValueKind.HeapList;
    public bool IsPooled => Tag is (byte)ValueKind.PooledText or (byte)ValueKind.PooledList;

    /// <summary>For a condition: null counts as false.</summary>
    public bool IsTrue => Tail != 0;

    /// <summary>An int, or the microseconds of a time or duration.</summary>
    public long Long => (long)Tail;
    public double Float => BitConverter.UInt64BitsToDouble(Tail);
    public decimal Decimal => new((int)Tail, (int)(Tail >> 32), (int)(Head >> 32), IsNegativeDecimal, Scale);

    public byte Scale => (byte)(Head >> 8);
    public bool IsNegativeDecimal => (Head & 1 << 16) != 0;
    public UInt128 Mantissa => new(Head >> 32, Tail);

    [UnscopedRef]
    public ReadOnlySpan<byte> ShortText => MemoryMarshal.AsBytes(new ReadOnlySpan<Value>(in this)).Slice(1, Tag & ShortTextBytes);

    public static Value Of(bool value) => new((ulong)ValueKind.Bool, value ? 1UL : 0UL);

    public static Value Of(long value) => new((ulong)ValueKind.Int, (ulong)value);

    public static Value OfTime(long micros) => new((ulong)ValueKind.Time, (ulong)micros);

    public static Value OfDuration(long micros) => new((ulong)ValueKind.Duration, (ulong)micros);

    /// <summary>Null when not finite. Adding zero turns negative zero into zero.</summary>
    public static Value Of(double value) =>
        double.IsFinite(value) ? new((ulong)ValueKind.Float, BitConverter.DoubleToUInt64Bits(value + 0.0)) : Null;

    public static Value Of(decimal value)
    {
        Span<int> bits = stackalloc int[4];
        decimal.GetBits(value, bits);
        return OfDecimal(new UInt128((uint)bits[2], (ulong)(uint)bits[1] << 32 | (uint)bits[0]), value.Scale, bits[3] < 0);
    }

    /// <summary>The mantissa must fit 96 bits, and the scale be 0 to 28.</summary>
    public static Value OfDecimal(UInt128 mantissa, int scale, bool negative)
    {
        ulong high = (ulong)(mantissa >> 64),
            low = (ulong)mantissa;
        // 2^64 leaves 1 when divided by 5, so the two halves can be tested without a wide division.
        for (; high != 0 && scale > 0 && (high + low % 5) % 5 + (low & 1) == 0; scale--)
        {
            ulong upper = high << 32 | low >> 32;
            (high, low) = (upper / 10 >> 32, upper / 10 << 32 | (upper % 10 << 32 | (uint)low) / 10);
        }

        for (; high == 0 && scale >= 4 && low % 10_000 == 0; scale -= 4)
            low /= 10_000;
        for (; high == 0 && scale > 0 && low % 10 == 0; scale--)
            low /= 10;
        ulong sign = negative && (high | low) != 0 ? 1UL << 16 : 0;
        return new((ulong)ValueKind.Decimal | (ulong)(uint)scale << 8 | sign | high << 32, low);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Value OfShortText(ReadOnlySpan<byte> text)
    {
        // Overlapping reads build both words without a copy through memory.
        ulong first = 0,
            tail = 0;
        if (text.Length >= 8)
        {
            first = BinaryPrimitives.ReadUInt64LittleEndian(text);
            tail = BinaryPrimitives.ReadUInt64LittleEndian(text[^8..]) >> 8 * (ShortTextBytes - text.Length);
        }
        else if (text.Length >= 4)
        {
            first =
                BinaryPrimitives.ReadUInt32LittleEndian(text)
                | (ulong)BinaryPrimitives.ReadUInt32LittleEndian(text[^4..]) << 8 * (text.Length - 4);
        }
        else
        {
            for (int i = 0; i < text.Length; i++)
                first |= (ulong)text[i] << 8 * i;
        }

        return new(first << 8 | (uint)ValueKind.ShortText + (uint)text.Length, tail);
    }

    public static bool operator ==(Value left, Value right) => left.Equals(right);

    public static bool operator !=(Value left, Value right) => !left.Equals(right);

    public bool Equals(Value other) => Head == other.Head && Tail == other.Tail;

    public override bool Equals(object? obj) => obj is Value other && Equals(other);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override int GetHashCode()
    {
        ulong high = Math.BigMul(Head ^ HeadSeed, Tail ^ TailSeed, out ulong low);
        return (int)((high ^ low) * 0x9E3779B97F4A7C15 >> 32);
    }
}
