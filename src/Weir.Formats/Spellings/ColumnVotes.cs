using System.Globalization;
using System.Text;
using Weir.Language.Values;

namespace Weir.Formats.Spellings;

/// <summary>What a column's values say about how its numbers and dates are written.</summary>
internal sealed class ColumnVotes
{
    /// <summary>As day numbers, the years 1954 to 2119.</summary>
    private const double FirstDayNumber = 20_000,
        LastDayNumber = 80_000;

    private readonly long[] _byOrder = new long[(int)DateOrder.YearFirst + 1];
    private long _dates,
        _longIds,
        _longIdsEndingInZero;
    private UInt128 _firstParts,
        _lastParts;
    private bool _hasDollars,
        _hasOtherTimes;

    /// <summary>How many numbers can have only this decimal mark.</summary>
    public long Points { get; private set; }
    public long Commas { get; private set; }

    /// <summary>Some number, such as 1,234, can have either mark.</summary>
    public bool HasOpenCommas { get; private set; }
    public SortedSet<string> Currencies { get; } = new(StringComparer.Ordinal);
    public bool MayBeDayNumbers => !_hasOtherTimes;

    /// <summary>A spreadsheet keeps 15 digits of a number, and writes zeros for the rest. By chance, one in ten ends so.</summary>
    public bool? AreIdsCut =>
        _longIds > _longIdsEndingInZero ? false
        : _longIds >= 5 ? true
        : null;

    public static bool IsLongId(ReadOnlySpan<byte> text) =>
        text.Length is >= 16 and <= 19 && !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');

    public static bool IsMissing(ReadOnlySpan<byte> text) =>
        text.Length <= 6
        && Encoding.UTF8.GetString(text).ToUpperInvariant()
            is ""
                or "NA"
                or "N/A"
                or "N.A."
                or "#N/A"
                or "#NV"
                or "NULL"
                or "(NULL)"
                or "NAN"
                or "NAT"
                or "NONE"
                or "NIL"
                or "\\N"
                or "-"
                or "--"
                or "–"
                or "—"
                or "?";

    public static double? DayNumber(ReadOnlySpan<byte> text) =>
        text is [_, _, _, _, _] or [_, _, _, _, _, (byte)'.' or (byte)',', ..]
        && double.TryParse(
            Encoding.Latin1.GetString(text).Replace(',', '.'),
            NumberStyles.AllowDecimalPoint,
            CultureInfo.InvariantCulture,
            out double days
        )
        && days is >= FirstDayNumber and <= LastDayNumber
            ? days
            : null;

    /// <summary>False if it is no number.</summary>
    public bool AddNumber(ReadOnlySpan<byte> text)
    {
        if (!LooksGrouped(text) && NumberText.ParseFloat(text, out _) == NumberProblem.None)
        {
            Points += text.Contains((byte)'.') ? 1 : 0;
            return true;
        }
        if (LooseNumber.Read(text) is not { } number)
            return false;
        var (point, comma) = (number.With((byte)'.'), number.With((byte)','));
        (Points, Commas) = (Points + (point is not null && comma is null ? 1 : 0), Commas + (comma is not null && point is null ? 1 : 0));
        HasOpenCommas |= point is not null && comma is not null && number.Digits.Contains(',', StringComparison.Ordinal);
        _hasDollars |= number.Currency is "$" or "£" or "US$" or "₹" or "¥" && number.Digits.Contains(',', StringComparison.Ordinal);
        if (number.Currency != "" && Currencies.Count < 5)
            Currencies.Add(number.Currency);
        return (point ?? comma) is not null;
    }

    /// <summary>False if it is not a date that is spelt out.</summary>
    public bool AddTime(ReadOnlySpan<byte> text)
    {
        _hasOtherTimes |= DayNumber(text) is null && NumberText.ParseFloat(text, out _) == NumberProblem.None;
        if (text is [_, _, _, _, (byte)'-', ..] && IsoTime.TryParse(text, Utc, out _))
            return true;
        if (LooseTime.Read(text) is not { } time)
            return false;
        _dates += time.IsSelfEvident ? 0 : 1;
        if (time is { IsSelfEvident: false, Parts: [var first and >= 0 and < 100, _, var last and >= 0 and < 100] })
            (_firstParts, _lastParts) = (_firstParts | UInt128.One << first, _lastParts | UInt128.One << last);
        foreach (var order in LooseTime.Each(time.IsSelfEvident ? DateOrder.None : time.Orders))
            _byOrder[(int)order]++;
        return true;
    }

    public void AddText(ReadOnlySpan<byte> text)
    {
        if (IsLongId(text))
            (_longIds, _longIdsEndingInZero) = (_longIds + 1, _longIdsEndingInZero + (text[15..].ContainsAnyExcept((byte)'0') ? 0 : 1));
    }

    /// <summary>Whether a plain number could be a thousand times as much, as 1.234 is in German.</summary>
    public static bool LooksGrouped(ReadOnlySpan<byte> text) =>
        text.Length is >= 5 and <= 8
        && text[^4] == '.'
        && text.TrimStart("+-"u8) is [>= (byte)'1' and <= (byte)'9', ..] and { Length: <= 7 };

    /// <summary>Null if the column leaves it open.</summary>
    public byte? DecimalMark =>
        Points > Commas || Points + Commas == 0 && _hasDollars ? (byte)'.'
        : Commas > Points ? (byte)','
        : null;

    /// <summary>The orders that fit most of its dates.</summary>
    public DateOrder BestOrders =>
        LooseTime
            .Each((DateOrder)7)
            .Where(order => _byOrder[(int)order] == _byOrder.Max())
            .Aggregate(DateOrder.None, (all, order) => all | order);

    /// <summary>More than a few typing errors speak against every order, as when a spreadsheet has swapped the dates that it could.</summary>
    public bool AreOrdersMixed => 100 * _byOrder.Max() < 99 * _dates;

    /// <summary>Its dates have short years, and their last part changes more often than a year would.</summary>
    public bool MayStartWithYear => UInt128.PopCount(_lastParts) > UInt128.PopCount(_firstParts) + 1;

    private LocalCalendar Utc => field ??= new(NodaTime.DateTimeZone.Utc);
}
