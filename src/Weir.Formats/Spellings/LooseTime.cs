using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Weir.Language.Values;

namespace Weir.Formats.Spellings;

[Flags]
internal enum DateOrder
{
    None = 0,
    DayFirst = 1,
    MonthFirst = 2,
    YearFirst = 4,
}

/// <summary>A date and time as people write them. Where its digits alone give the date, it may be possible in several orders.</summary>
internal sealed partial record LooseTime(int[] Parts, DateOrder Orders, bool IsSelfEvident, bool HasDots, long TimeOfDay, long? Offset)
{
    /// <summary>English, German, French, Spanish, Italian, Portuguese and Dutch, by how they start.</summary>
    private static readonly string[][] Months = Array.ConvertAll(
        [
            "jan jän ene gen",
            "feb fév fev",
            "mar mär mrz mrt maa",
            "apr avr abr",
            "may mai mag mei",
            "jun juin giu",
            "jul juil lug",
            "aug aoû aou ago",
            "sep set",
            "oct okt ott out",
            "nov",
            "dec dez déc dic",
        ],
        names => names.Split(' ')
    );

    /// <summary>Only those that mean one thing wherever they are written, in hours.</summary>
    private static readonly Dictionary<string, int> Zones = new()
    {
        ["z"] = 0,
        ["ut"] = 0,
        ["utc"] = 0,
        ["gmt"] = 0,
        ["cet"] = 1,
        ["cest"] = 2,
        ["mez"] = 1,
        ["mesz"] = 2,
        ["eet"] = 2,
        ["eest"] = 3,
        ["jst"] = 9,
        ["est"] = -5,
        ["edt"] = -4,
        ["cdt"] = -5,
        ["mst"] = -7,
        ["mdt"] = -6,
        ["pst"] = -8,
        ["pdt"] = -7,
    };

    /// <summary>Null if it is no date, in any order.</summary>
    public static LooseTime? Read(ReadOnlySpan<byte> utf8)
    {
        if (utf8.Length > 100)
            return null;
        string text = Encoding.UTF8.GetString(utf8).ToLowerInvariant();
        var clock = Clock().Match(text);
        string date = Filler().Replace(clock.Success ? text.Remove(clock.Index, clock.Length).Insert(clock.Index, " ") : text, " ");
        if (
            Word().Matches(date).Select(word => word.Value).ToList() is not { Count: 3 } words
            || !TryClock(clock, out long timeOfDay, out long? offset)
        )
        {
            return null;
        }

        int named = words.FindIndex(word => !char.IsAsciiDigit(word[0]));
        int[] parts =
        [
            .. words.Select(
                (word, index) =>
                    index == named
                        ? 1 + Array.FindIndex(Months, names => names.Any(name => word.StartsWith(name, StringComparison.Ordinal)))
                    : word.Length is 1 or 2 or 4 && int.TryParse(word, CultureInfo.InvariantCulture, out int number) ? number
                    : -1
            ),
        ];
        var orders =
            words[0].Length == 4 && named != 0 ? DateOrder.YearFirst
            : named == 0 ? DateOrder.MonthFirst
            : named == 1 ? DateOrder.DayFirst
            : named == 2 ? DateOrder.None
            : DateOrder.DayFirst
                | DateOrder.MonthFirst
                | (words[2].Length < 4 && date.Contains('-', StringComparison.Ordinal) ? DateOrder.YearFirst : 0);
        var read = new LooseTime(
            parts,
            orders,
            named >= 0 || orders == DateOrder.YearFirst,
            date.Contains('.', StringComparison.Ordinal),
            timeOfDay,
            offset
        );
        read = read with
        {
            Orders = Each(orders).Where(order => read.DateIn(order) is not null).Aggregate(DateOrder.None, (all, order) => all | order),
        };
        return read.Orders == DateOrder.None || words[2].Length == 1 && orders != DateOrder.YearFirst ? null : read;
    }

    public static IEnumerable<DateOrder> Each(DateOrder orders) =>
        new[] { DateOrder.DayFirst, DateOrder.MonthFirst, DateOrder.YearFirst }.Where(order => orders.HasFlag(order));

    /// <summary>Years of two digits are from 1950 to 2049.</summary>
    public DateOnly? DateIn(DateOrder order)
    {
        var (day, month, year) = order switch
        {
            DateOrder.DayFirst => (Parts[0], Parts[1], Parts[2]),
            DateOrder.MonthFirst => (Parts[1], Parts[0], Parts[2]),
            _ => (Parts[2], Parts[1], Parts[0]),
        };
        year +=
            year is < 0 or > 99 ? 0
            : year < 50 ? 2000
            : 1900;
        return year > 0 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month) ? new(year, month, day) : null;
    }

    public long In(DateOrder order, LocalCalendar calendar) =>
        Micros.StartOf(DateIn(order)!.Value) + TimeOfDay is var local && Offset is { } offset ? local - offset : calendar.ToUtc(local);

    private static bool TryClock(Match clock, out long micros, out long? offset)
    {
        int Number(string name) =>
            clock.Groups[name] is { Success: true } digits ? int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture) : 0;
        var (hour, minute, second, half, zone) = (
            Number("hour"),
            Number("minute"),
            Number("second"),
            clock.Groups["half"].Value,
            clock.Groups["zone"].Value
        );
        micros =
            (half == "" ? hour : hour % 12 + (half == "p" ? 12 : 0)) * Micros.Hour
            + minute * Micros.Minute
            + second * Micros.Second
            + int.Parse(clock.Groups["fraction"].Value.PadRight(6, '0').AsSpan(0, 6), CultureInfo.InvariantCulture);
        offset =
            clock.Groups["sign"].Success
                ? (Number("hours") * Micros.Hour + Number("minutes") * Micros.Minute) * (clock.Groups["sign"].Value == "-" ? -1 : 1)
            : Zones.TryGetValue(zone, out int hours) ? hours * Micros.Hour
            : null;
        return hour < (half == "" ? 24 : 13) && minute < 60 && second < 60 && Number("hours") <= 18;
    }

    [GeneratedRegex(
        @"(?<![0-9])(?:(?<hour>[0-9]{1,2})[:h](?<minute>[0-9]{2})(?::(?<second>[0-9]{2})(?:[.,](?<fraction>[0-9]+))?)?|(?<=\s)(?<hour>[0-9]{1,2})(?:\.(?<minute>[0-9]{2})(?:\.(?<second>[0-9]{2})(?:[.,](?<fraction>[0-9]+))?)?(?=\s*(?:[ap]\.?m|$))|(?=\s*[ap]\.?m)))(?![0-9])(?:\s*(?<half>[ap])\.?\s?m\b\.?)?(?:\s*(?<zone>z|utc?|gmt|ces?t|mes?z|ees?t|jst|[ecmp]dt|[emp]st)\b)?(?:\s*(?<sign>[-+])(?<hours>[0-9]{1,2}):?(?<minutes>[0-9]{2})?(?![0-9]))?(?:\s*\(.*\))?"
    )]
    private static partial Regex Clock();

    [GeneratedRegex(
        @"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|at|of|de|um|uhr|à)\b|(?<=[0-9])(?:st|nd|rd|th|t)\b|[年月日년월일]"
    )]
    private static partial Regex Filler();

    [GeneratedRegex(@"[0-9]+|\p{L}+")]
    private static partial Regex Word();
}
