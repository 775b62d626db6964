using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Weir.Language.Values;

/// <summary>Writes ints and decimals eight digits at a time. The framework goes through a general number buffer, which is several times slower.</summary>
internal static class DigitText
{
    /// <summary>The room that it needs, which is more than it keeps.</summary>
    public const int RoomBytes = 2 * Digits;

    private const int Digits = 32;
    private const uint Group = 100_000_000;
    private const ulong Zeros = 0x3030303030303030;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WriteInt(long number, Span<byte> text)
    {
        if ((ulong)number < 100)
        {
            uint tens = (uint)number / 10,
                pair = '0' * 0x101 + tens + ((uint)number - 10 * tens << 8);
            int length = tens == 0 ? 1 : 2;
            BinaryPrimitives.WriteUInt16LittleEndian(text, (ushort)(pair >> 16 - 8 * length));
            return length;
        }

        if ((ulong)number >= Group)
            return WriteDecimal(0, number < 0 ? 0 - (ulong)number : (ulong)number, 0, number < 0, text);
        ulong digits = Spread((uint)number);
        int zeros = BitOperations.TrailingZeroCount(digits | 1UL << 56) / 8;
        BinaryPrimitives.WriteUInt64LittleEndian(text, (digits | Zeros) >> 8 * zeros);
        return sizeof(ulong) - zeros;
    }

    /// <summary>The mantissa is <paramref name="high"/> × 2^64 + <paramref name="low"/>.</summary>
    public static int WriteDecimal(uint high, ulong low, int scale, bool isNegative, Span<byte> text)
    {
        // The digits are laid out from the right, and have room behind them, so that each part can be copied in fixed steps.
        Span<byte> digits = stackalloc byte[RoomBytes];
        Vector128.Create((byte)'0').CopyTo(digits);
        Vector128.Create((byte)'0').CopyTo(digits[Vector128<byte>.Count..]);
        int point = Digits - scale,
            start = Digits,
            sign = isNegative ? 1 : 0;
        for (int at = Digits - sizeof(ulong); low != 0 || high != 0; at -= sizeof(ulong))
        {
            ulong group = Spread(TakeGroup(ref high, ref low));
            BinaryPrimitives.WriteUInt64LittleEndian(digits[at..], group | Zeros);
            start = at + BitOperations.TrailingZeroCount(group) / 8;
        }

        start = Math.Min(start, point - 1);
        text[0] = (byte)'-';
        CopyDigits(digits[start..], text[sign..], point - start);
        int end = sign + point - start;
        if (scale == 0)
            return end;
        text[end] = (byte)'.';
        CopyDigits(digits[point..], text[(end + 1)..], scale);
        return end + 1 + scale;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyDigits(ReadOnlySpan<byte> from, Span<byte> to, int count)
    {
        Vector128.Create(from).CopyTo(to);
        if (count > Vector128<byte>.Count)
            Vector128.Create(from[Vector128<byte>.Count..]).CopyTo(to[Vector128<byte>.Count..]);
    }

    /// <summary>Divides the mantissa by 10^8, and gives the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint TakeGroup(ref uint high, ref ulong low)
    {
        ulong upper = (ulong)high << 32 | low >> 32,
            lower = upper % Group << 32 | (uint)low;
        (high, low) = ((uint)(upper / Group >> 32), upper / Group << 32 | lower / Group);
        return (uint)(lower % Group);
    }

    /// <summary>Eight digits, one in each byte and the first lowest. Each step halves all the parts at once, dividing by a reciprocal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Spread(uint group)
    {
        ulong fours = group / 10_000 | (ulong)(group % 10_000) << 32;
        ulong hundreds = fours * 10_486 >> 20 & 0x0000007F0000007F;
        ulong pairs = hundreds | fours - 100 * hundreds << 16;
        ulong tens = pairs * 103 >> 10 & 0x000F000F000F000F;
        return tens | pairs - 10 * tens << 8;
    }
}
