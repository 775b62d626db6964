using System.Numerics;
using System.Runtime.CompilerServices;
using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary>
/// A whole number over a power of ten or, for floats, of two. Adding never rounds, so a total is the same in any order
/// and a value that is taken out again leaves nothing behind. It uses 128 bits while they are enough.
/// </summary>
internal struct ExactNumber
{
    private const int SmallBits = 124,
        DecimalBits = 96,
        FloatFractionBits = 52,
        FloatBias = 1075;

    private static readonly Int128[] PowersOfTen = [.. Enumerable.Range(0, 38).Select(power => (Int128)BigInteger.Pow(10, power))];

    private Int128 _small;

    // Zero unless the number is too large for _small, which then is zero.
    private BigInteger _big;
    private int _scale;
    private bool _isBinary;

    private readonly bool IsSmall => _big.IsZero;
    private readonly BigInteger Whole => IsSmall ? _small : _big;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ExactNumber Of(Value value) =>
        value.Tag switch
        {
            (byte)ValueKind.Decimal => new()
            {
                _small = value.IsNegativeDecimal ? -(Int128)value.Mantissa : (Int128)value.Mantissa,
                _scale = value.Scale,
            },
            (byte)ValueKind.Float => OfFloat(value.Tail),
            _ => new() { _small = value.Long },
        };

    public static ExactNumber Load(ref ByteReader input)
    {
        long header = input.ReadSigned();
        return Normalized(new BigInteger(input.ReadWithLength()), (int)(header >> 1), (header & 1) != 0);
    }

    public readonly void Save(ByteBuffer output)
    {
        output.AppendSigned((long)_scale << 1 | (_isBinary ? 1L : 0));
        var whole = Whole;
        output.AppendCount(whole.GetByteCount());
        whole.TryWriteBytes(output.GetSpan(whole.GetByteCount()), out int written);
        output.Advance(written);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in ExactNumber other)
    {
        if (_scale != other._scale || !IsSmall || !other.IsSmall || Bits(_small + other._small) > SmallBits)
        {
            AddUnlike(other);
            return;
        }

        _small += other._small;
        _isBinary |= other._isBinary;
    }

    public readonly ExactNumber Negated() => this with { _small = -_small, _big = -_big };

    public readonly ExactNumber Times(in ExactNumber other) =>
        IsSmall && other.IsSmall && Bits(_small) + Bits(other._small) <= SmallBits
            ? new()
            {
                _small = _small * other._small,
                _scale = _scale + other._scale,
                _isBinary = _isBinary | other._isBinary,
            }
            : Normalized(Whole * other.Whole, _scale + other._scale, _isBinary | other._isBinary);

    /// <summary>Rounded to the digits that a decimal holds.</summary>
    /// <exception cref="OverflowException">Its whole part is too large for a decimal.</exception>
    public readonly Value DivideToDecimal(long divisor)
    {
        if (IsSmall && Bits(_small) < 63 && divisor is > 1 and <= int.MaxValue)
            return DecimalQuotient.Of((long)_small, _scale, (int)divisor);
        var number = FitsDecimal ? this : Normalized(Whole, _scale, false);
        if (number.FitsDecimal)
        {
            var value = Value.OfDecimal((UInt128)Int128.Abs(number._small), number._scale, number._small < 0);
            return divisor == 1 ? value : Value.Of(value.Decimal / divisor);
        }

        var denominator = BigInteger.Pow(10, _scale) * divisor;
        for (int scale = NumberText.MaxScale; scale >= 0; scale--)
        {
            var (quotient, rest) = BigInteger.DivRem(BigInteger.Abs(Whole) * BigInteger.Pow(10, scale), denominator);
            if (rest * 2 > denominator || rest * 2 == denominator && !quotient.IsEven)
                quotient++;
            if (quotient <= NumberText.MaxMantissa)
                return Value.OfDecimal((UInt128)quotient, scale, Whole.Sign < 0);
        }

        throw new OverflowException();
    }

    public readonly double DivideToDouble(long divisor)
    {
        var (fraction, exponent) = Split();
        return Math.ScaleB(fraction / divisor, exponent);
    }

    /// <summary>The exponent is halved apart, so the root is found even where the quotient is too large for a float.</summary>
    public readonly double RootOfQuotient(double divisor)
    {
        var (fraction, exponent) = Split();
        return Math.ScaleB(Math.Sqrt(Math.ScaleB(fraction / divisor, exponent & 1)), exponent >> 1);
    }

    private readonly bool FitsDecimal => IsSmall && Bits(_small) <= DecimalBits;

    private static int Bits(Int128 number) => 128 - (int)Int128.LeadingZeroCount(number < 0 ? -number : number);

    private static ExactNumber OfFloat(ulong bits)
    {
        int exponent = (int)(bits >> FloatFractionBits & 0x7FF);
        long whole = (long)(bits & (1UL << FloatFractionBits) - 1) | (exponent == 0 ? 0 : 1L << FloatFractionBits);
        if (whole == 0)
            return default;
        int zeros = BitOperations.TrailingZeroCount(whole);
        return new()
        {
            _small = ((long)bits < 0 ? -whole : whole) >> zeros,
            _scale = FloatBias - Math.Max(exponent, 1) - zeros,
            _isBinary = true,
        };
    }

    // Taking out trailing zeros is what brings a total back to 128 bits once an extreme value has left.
    private static ExactNumber Normalized(BigInteger whole, int scale, bool isBinary)
    {
        if (whole.IsZero)
            return default;
        if (isBinary)
        {
            int zeros = (int)BigInteger.TrailingZeroCount(whole);
            (whole, scale) = (whole >> zeros, scale - zeros);
        }

        for (; !isBinary && scale > 0 && whole.IsEven && (whole % 10).IsZero; scale--)
            whole /= 10;
        return whole.GetBitLength() < SmallBits
            ? new()
            {
                _small = (Int128)whole,
                _scale = scale,
                _isBinary = isBinary,
            }
            : new()
            {
                _big = whole,
                _scale = scale,
                _isBinary = isBinary,
            };
    }

    private void AddUnlike(in ExactNumber other)
    {
        bool isBinary = _isBinary | other._isBinary;
        int scale = Math.Max(_scale, other._scale);
        if (TryRescale(scale, isBinary, out var mine) && other.TryRescale(scale, isBinary, out var theirs))
            (_small, _scale, _isBinary) = (mine + theirs, scale, isBinary);
        else
            this = Normalized(Rescale(scale, isBinary) + other.Rescale(scale, isBinary), scale, isBinary);
    }

    private readonly bool TryRescale(int scale, bool isBinary, out Int128 whole)
    {
        int steps = scale - _scale;
        // A power of ten takes less than 10/3 bits for each digit.
        bool fits = IsSmall && Bits(_small) + (isBinary ? steps : (10 * steps + 2) / 3) < SmallBits;
        whole =
            !fits || steps == 0 ? _small
            : isBinary ? _small << steps
            : _small * PowersOfTen[steps];
        return fits;
    }

    private readonly BigInteger Rescale(int scale, bool isBinary) =>
        isBinary ? Whole << scale - _scale : Whole * BigInteger.Pow(10, scale - _scale);

    /// <summary>The number as Fraction × 2^Exponent. It depends on the value alone, and not on how that came to be held.</summary>
    private readonly (double Fraction, int Exponent) Split()
    {
        const int KeptBits = 62;
        long top;
        int dropped,
            scale = _scale;
        if (IsSmall && Bits(_small) <= KeptBits)
        {
            (top, dropped) = ((long)_small, 0);
            for (; !_isBinary && scale > 0 && top % 10 == 0; scale--)
                top /= 10;
        }
        else if (IsSmall && _isBinary)
        {
            dropped = Bits(_small) - KeptBits;
            top = (long)(_small >> dropped) | (Int128.TrailingZeroCount(_small) < dropped ? 1L : 0);
        }
        else
        {
            var number = Normalized(Whole, _scale, _isBinary);
            (dropped, scale) = (Math.Max(0, (int)number.Whole.GetBitLength() - KeptBits), number._scale);
            // The lowest bit stands for all that were dropped, so that rounding to 53 bits is still correct.
            top = (long)(number.Whole >> dropped) | (dropped > 0 && BigInteger.TrailingZeroCount(number.Whole) < dropped ? 1L : 0);
        }

        return _isBinary ? (top, dropped - scale) : (top / Math.Pow(10, scale), dropped);
    }
}
