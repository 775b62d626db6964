using System.Buffers.Binary;
using System.Globalization;

namespace Weir.Language.Values;

internal enum NumberProblem
{
    None,
    NotANumber,
    TooLarge,
    TooPrecise,
    NotWhole,
}

/// <summary>Reads plain numbers (sign, digits, point, exponent). Unlike the framework's parsers it never rounds a decimal silently.</summary>
internal static class NumberText
{
    public const int MaxScale = 28;
    public static readonly UInt128 MaxMantissa = (UInt128.One << 96) - 1;

    public static NumberProblem ParseInt(ReadOnlySpan<byte> text, out Value value)
    {
        if (TryParseDigits(text, out long digits))
        {
            value = Value.Of(digits);
            return NumberProblem.None;
        }

        var problem = ParseDecimal(text, out value);
        if (problem != NumberProblem.None)
            return problem == NumberProblem.TooPrecise ? NumberProblem.NotWhole : problem;
        if (value.Scale > 0)
            return NumberProblem.NotWhole;
        if (value.Decimal is > long.MaxValue or < long.MinValue)
            return NumberProblem.TooLarge;
        value = Value.Of((long)value.Decimal);
        return NumberProblem.None;
    }

    /// <summary>One to eighteen digits and nothing else.</summary>
    public static bool TryParseDigits(ReadOnlySpan<byte> text, out long number)
    {
        number = 0;
        if (text.Length is 0 or > 18)
            return false;
        long sum = 0;
        if (text.Length >= sizeof(ulong))
        {
            // Eight at once: a digit stays below 0x80 when 0x46 is added, and each step joins neighbours.
            ulong bytes = BinaryPrimitives.ReadUInt64LittleEndian(text),
                digits = bytes - 0x3030303030303030;
            if (((bytes + 0x4646464646464646 | digits) & 0x8080808080808080) != 0)
                return false;
            ulong pairs = digits * 10 + (digits >> 8) & 0x00FF00FF00FF00FF,
                fours = pairs * 100 + (pairs >> 16) & 0x0000FFFF0000FFFF;
            sum = (uint)(fours * 10_000 + (fours >> 32));
            text = text[sizeof(ulong)..];
        }

        foreach (byte character in text)
        {
            uint digit = (uint)(character - '0');
            if (digit > 9)
                return false;
            sum = sum * 10 + digit;
        }

        number = sum;
        return true;
    }

    public static NumberProblem ParseFloat(ReadOnlySpan<byte> text, out Value value)
    {
        const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        value = default;
        if (
            !text.ContainsAnyInRange((byte)'0', (byte)'9') || !double.TryParse(text, Plain, CultureInfo.InvariantCulture, out double number)
        )
        {
            return NumberProblem.NotANumber;
        }

        value = Value.Of(number);
        return value.IsNull ? NumberProblem.TooLarge : NumberProblem.None;
    }

    public static NumberProblem ParseDecimal(ReadOnlySpan<byte> text, out Value value)
    {
        value = default;
        bool negative = text is [(byte)'-', ..];
        if (negative || text is [(byte)'+', ..])
            text = text[1..];

        ulong digits = 0;
        int point = -1;
        for (int i = 0; i < text.Length; i++)
        {
            uint digit = (uint)(text[i] - '0');
            if (digit <= 9 && i < 19)
                digits = digits * 10 + digit;
            else if (text[i] == '.' && point < 0)
                point = i;
            else
                return ParseLongDecimal(text, negative, out value);
        }

        if (text.Length == (point < 0 ? 0 : 1))
            return NumberProblem.NotANumber;
        value = Value.OfDecimal(digits, point < 0 ? 0 : text.Length - point - 1, negative);
        return NumberProblem.None;
    }

    private static NumberProblem ParseLongDecimal(ReadOnlySpan<byte> text, bool negative, out Value value)
    {
        value = default;
        int exponent = 0,
            mark = text.IndexOfAny("eE"u8);
        if (mark >= 0)
        {
            if (!int.TryParse(text[(mark + 1)..], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out exponent))
                return NumberProblem.NotANumber;
            text = text[..mark];
        }

        int point = text.IndexOf((byte)'.');
        ReadOnlySpan<byte> whole = point < 0 ? text : text[..point],
            fraction = point < 0 ? default : text[(point + 1)..];
        if (whole.Length + fraction.Length == 0 || !AllDigits(whole) || !AllDigits(fraction))
            return NumberProblem.NotANumber;

        ReadOnlySpan<byte> all = [.. whole, .. fraction];
        var significant = all.TrimEnd((byte)'0');
        long scale = (long)fraction.Length - exponent - (all.Length - significant.Length);
        significant = significant.TrimStart((byte)'0');
        if (significant.IsEmpty)
            scale = 0;
        if (significant.Length - scale > MaxScale + 1)
            return NumberProblem.TooLarge;
        if (scale > MaxScale || significant.Length > MaxScale + 1)
            return NumberProblem.TooPrecise;

        UInt128 mantissa = 0;
        foreach (byte digit in significant)
            mantissa = mantissa * 10 + (uint)(digit - '0');
        for (; scale < 0; scale++)
            mantissa *= 10;
        if (mantissa > MaxMantissa)
            return scale == 0 ? NumberProblem.TooLarge : NumberProblem.TooPrecise;
        value = Value.OfDecimal(mantissa, (int)scale, negative);
        return NumberProblem.None;
    }

    private static bool AllDigits(ReadOnlySpan<byte> text) => !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');
}
