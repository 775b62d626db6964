using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary>A total over a count, with the digits that <see cref="decimal"/>'s own division gives, which finds them nine at a time.</summary>
internal static class DecimalQuotient
{
    // Most quotients that end do so within this many more digits, and then need no wide arithmetic.
    private const int FewDigits = 4;
    private const ulong FewDigitsFactor = 10_000;

    private static readonly UInt128[] PowersOfTen =
    [
        .. Enumerable.Range(0, NumberText.MaxScale + 1).Select(power => (UInt128)System.Numerics.BigInteger.Pow(10, power)),
    ];

    /// <summary>Item i is just under the largest number to which i more digits can be added within a decimal's 96 bits.</summary>
    private static readonly double[] Largest = Array.ConvertAll(PowersOfTen, power =>
        (double)NumberText.MaxMantissa / (double)power * (1 - Doubt)
    );
    private const double Doubt = 1e-12;

    public static Value Of(long units, int scale, int divisor)
    {
        ulong size = (ulong)Math.Abs(units),
            count = (uint)divisor;
        if (
            size <= ulong.MaxValue / FewDigitsFactor
            && scale <= NumberText.MaxScale - FewDigits
            && Math.DivRem(size * FewDigitsFactor, count) is (var exact, 0)
        )
        {
            return Value.OfDecimal(exact, scale + FewDigits, units < 0);
        }

        double estimate = (double)(long)size / divisor;
        int more = NumberText.MaxScale - scale;
        for (; estimate > Largest[more]; more--)
        {
            if (estimate < Largest[more] * (1 + 2 * Doubt))
                return Value.Of(Value.OfDecimal(size, scale, units < 0).Decimal / divisor);
        }

        // Long division. The quotient fits 96 bits and the count 32, so each step fits 64.
        var widened = size * PowersOfTen[more];
        var (high, rest) = Math.DivRem((ulong)(widened >> 64), count);
        (ulong middle, rest) = Math.DivRem(rest << 32 | (ulong)widened >> 32, count);
        (ulong low, rest) = Math.DivRem(rest << 32 | (uint)widened, count);
        ulong roundsUp = 2 * rest + (low & 1) > count ? 1UL : 0;
        return Value.OfDecimal(new UInt128(high, middle << 32 | low) + roundsUp, scale + more, units < 0);
    }
}
