using Weir.Language.Values;

namespace Weir.Formats.Fields;

/// <summary>Reads a time that is written as a number since 1970.</summary>
internal static class EpochTime
{
    private const long NanosPerMicro = 1000;

    // 10^11 is the year 5138 in seconds and 1973 in milliseconds, and so on for each finer unit.
    private const long SecondsBelow = 100_000_000_000,
        MillisBelow = SecondsBelow * 1000,
        MicrosBelow = MillisBelow * 1000;

    /// <summary>Spreadsheets count days from 1900, which makes the years 1982 to 2064 look like the first day of 1970.</summary>
    public static bool MayBeDayNumber(ReadOnlySpan<byte> text) => text is [>= (byte)'3' and <= (byte)'5', _, _, _, _, (byte)'.', ..];

    /// <summary>The unit is told from the size.</summary>
    public static long OfWhole(long whole) =>
        whole < SecondsBelow ? whole * Micros.Second
        : whole < MillisBelow ? whole * Micros.Millisecond
        : whole < MicrosBelow ? whole
        : whole / NanosPerMicro;

    /// <summary>False for text that is no number. A number that is no time gives a value that <see cref="Micros.IsTime"/> refuses.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, long? unitNanos, out long micros)
    {
        micros = long.MaxValue;
        if (text is [_, _, _, _, (byte)'-', ..])
            return false;
        if (unitNanos is null && NumberText.TryParseDigits(text, out long whole))
        {
            micros = OfWhole(whole);
            return true;
        }

        var problem = NumberText.ParseDecimal(text, out var number);
        if (problem != NumberProblem.None)
            return problem == NumberProblem.TooLarge;
        decimal size = Math.Abs(number.Decimal);
        long unit = unitNanos
            ?? (
                size < SecondsBelow ? 1_000_000_000
                : size < MillisBelow ? 1_000_000
                : size < MicrosBelow ? NanosPerMicro
                : 1
            );
        if (size <= (decimal)Micros.MaxTime * NanosPerMicro / unit)
            micros = (long)decimal.Floor(number.Decimal * unit / NanosPerMicro);
        return true;
    }
}
