using System.Runtime.CompilerServices;

namespace Weir.Language.Values;

/// <summary>ISO 8601 straight from and to UTF-8, since every event has a time to read and to write.</summary>
internal static class IsoTime
{
    /// <summary>
    /// A date, then optionally a time of day after <c>T</c> or a space, then optionally an offset. A time without an
    /// offset is local to the calendar. Digits beyond the microsecond are dropped.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<byte> text, LocalCalendar calendar, out long micros)
    {
        micros = 0;
        if (!TryDate(ref text, out long local))
            return false;
        if (text is [(byte)'T' or (byte)'t' or (byte)' ', ..])
        {
            text = text[1..];
            if (!TryTimeOfDay(ref text, out long timeOfDay))
                return false;
            local += timeOfDay;
        }

        if (text.IsEmpty)
            micros = calendar.ToUtc(local);
        else if (TryOffset(text.TrimStart((byte)' '), out long offset))
            micros = local - offset;
        else
            return false;
        return Micros.IsTime(micros);
    }

    /// <summary>RFC 3339 in UTC, with as many decimals as the time needs.</summary>
    public static void Append(ByteBuffer output, long micros)
    {
        var date = Micros.DateOf(micros);
        var (year, month, day) = date;
        var (seconds, fraction) = Math.DivRem((ulong)(micros - Micros.StartOf(date)), (ulong)Micros.Second);
        var text = output.GetSpan(27)[..27];
        "0000-00-00T00:00:00.000000Z"u8.CopyTo(text);
        WritePair(text, 0, (uint)year / 100);
        WritePair(text, 2, (uint)year % 100);
        WritePair(text, 5, (uint)month);
        WritePair(text, 8, (uint)day);
        WritePair(text, 11, (uint)seconds / 3600);
        WritePair(text, 14, (uint)seconds / 60 % 60);
        WritePair(text, 17, (uint)seconds % 60);
        int end = 19;
        if (fraction != 0)
        {
            WritePair(text, 20, (uint)fraction / 10_000);
            WritePair(text, 22, (uint)fraction / 100 % 100);
            WritePair(text, 24, (uint)fraction % 100);
            end = 26;
            while (text[end - 1] == '0')
                end--;
        }

        text[end] = (byte)'Z';
        output.Advance(end + 1);
    }

    public static string ToString(long micros)
    {
        var text = new ByteBuffer(32);
        Append(text, micros);
        return text.ToString();
    }

    private static void WritePair(Span<byte> text, int at, uint number)
    {
        text[at] = (byte)('0' + number / 10);
        text[at + 1] = (byte)('0' + number % 10);
    }

    private static bool TryDate(ref ReadOnlySpan<byte> text, out long midnight)
    {
        midnight = 0;
        if (!TryDigits(ref text, 4, 4, out int year))
            return false;
        bool dashed = Skip(ref text, '-');
        int fewest = dashed ? 1 : 2;
        if (!TryDigits(ref text, fewest, 2, out int month) || dashed != Skip(ref text, '-') || !TryDigits(ref text, fewest, 2, out int day))
            return false;
        if (year < 1 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month))
            return false;
        midnight = Micros.StartOf(new DateOnly(year, month, day));
        return true;
    }

    private static bool TryTimeOfDay(ref ReadOnlySpan<byte> text, out long micros)
    {
        micros = 0;
        int second = 0;
        if (!TryDigits(ref text, 1, 2, out int hour))
            return false;
        bool colons = Skip(ref text, ':');
        int minute = 0;
        if ((colons || StartsWithDigit(text)) && !TryDigits(ref text, 2, 2, out minute))
            return false;
        if (colons ? Skip(ref text, ':') : StartsWithDigit(text))
        {
            if (!TryDigits(ref text, 2, 2, out second))
                return false;
            if (Skip(ref text, '.') || Skip(ref text, ','))
            {
                if (!StartsWithDigit(text))
                    return false;
                for (long unit = Micros.Second / 10; StartsWithDigit(text); unit /= 10, text = text[1..])
                    micros += (text[0] - '0') * unit;
            }
        }

        // A leap second stays in its minute.
        micros = hour * Micros.Hour + minute * Micros.Minute + Math.Min(second * Micros.Second + micros, Micros.Minute - 1);
        return minute < 60 && second <= 60 && (hour < 24 || micros == Micros.Day);
    }

    private static bool TryOffset(ReadOnlySpan<byte> text, out long micros)
    {
        micros = 0;
        if (text is [(byte)'Z' or (byte)'z'] || text.SequenceEqual("UTC"u8) || text.SequenceEqual("GMT"u8))
            return true;
        bool negative = Skip(ref text, '-');
        if (!negative && !Skip(ref text, '+') || !TryDigits(ref text, 2, 2, out int hours))
            return false;
        int minutes = 0;
        if ((Skip(ref text, ':') || !text.IsEmpty) && !TryDigits(ref text, 2, 2, out minutes))
            return false;
        micros = (hours * Micros.Hour + minutes * Micros.Minute) * (negative ? -1 : 1);
        return text.IsEmpty && hours <= 18 && minutes < 60;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryDigits(ref ReadOnlySpan<byte> text, int fewest, int most, out int number)
    {
        int count = 0,
            sum = 0;
        for (; count < most && count < text.Length && char.IsAsciiDigit((char)text[count]); count++)
            sum = sum * 10 + text[count] - '0';
        text = text[count..];
        number = sum;
        return count >= fewest;
    }

    private static bool StartsWithDigit(ReadOnlySpan<byte> text) => text is [>= (byte)'0' and <= (byte)'9', ..];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Skip(ref ReadOnlySpan<byte> text, char expected)
    {
        if (text.IsEmpty || text[0] != expected)
            return false;
        text = text[1..];
        return true;
    }
}
