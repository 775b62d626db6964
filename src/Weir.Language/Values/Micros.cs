using System.Text;

namespace Weir.Language.Values;

/// <summary>Times are microseconds since 1970 in UTC, and durations are microseconds.</summary>
internal static class Micros
{
    public const long Millisecond = 1000;
    public const long Second = 1000 * Millisecond;
    public const long Minute = 60 * Second;
    public const long Hour = 60 * Minute;
    public const long Day = 24 * Hour;

    /// <summary>The start of the year 1 and the end of the year 9999: what RFC 3339 can write.</summary>
    public const long MinTime = -EpochDayNumber * Day;
    public const long MaxTime = 2_932_897 * Day - 1;

    private const int EpochDayNumber = 719_162;

    /// <summary>The units that a duration is written in, largest first.</summary>
    public static readonly (string Suffix, long Micros)[] Units =
    [
        ("d", Day),
        ("h", Hour),
        ("m", Minute),
        ("s", Second),
        ("ms", Millisecond),
    ];

    public static bool IsTime(long micros) => micros is >= MinTime and <= MaxTime;

    public static long FloorDivide(long micros, long unit) => (micros < 0 ? micros - unit + 1 : micros) / unit;

    public static long StartOf(DateOnly date) => (date.DayNumber - EpochDayNumber) * Day;

    public static DateOnly DateOf(long micros) =>
        DateOnly.FromDayNumber((int)FloorDivide(Math.Clamp(micros, MinTime, MaxTime), Day) + EpochDayNumber);

    /// <summary>A number and a unit, such as <c>90s</c> or <c>1.5h</c>, no longer than <see cref="Limits.DurationDays"/>.</summary>
    public static bool TryParseDuration(ReadOnlySpan<char> text, out long micros)
    {
        micros = 0;
        int unitStart = text.IndexOfAnyInRange('a', 'z');
        if (unitStart <= 0 || !char.IsAsciiDigit(text[0]))
            return false;
        if (NumberText.ParseDecimal(Encoding.UTF8.GetBytes(text[..unitStart].ToString()), out var amount) != NumberProblem.None)
            return false;
        foreach (var (suffix, unit) in Units)
        {
            if (!text[unitStart..].SequenceEqual(suffix) || amount.Decimal > Limits.DurationDays * Day / unit)
                continue;
            micros = Numbers.RoundToDuration(amount.Decimal * unit).Long;
            return true;
        }

        return false;
    }
}
