using System.Collections.Concurrent;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;
using Weir.Formats.Fields;
using Weir.Formats.Input;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Formats.Spellings;

/// <summary>
/// Turns a file's numbers and times into their plain forms, by what their whole column shows. A plain cell costs one glance, so a clean
/// file is read once. Any thread may use it.
/// </summary>
/// <remarks>In JSON and between commas a point is plain: 1.234 is what it seems, unless its column says otherwise.</remarks>
internal sealed partial class FileCells(InputSource source, ReadPlan plan, bool isPointPlain)
{
    private readonly FileSurvey _survey = new(source, plan);
    private readonly ConcurrentDictionary<FieldPlan, byte?> _marks = new(ReferenceEqualityComparer.Instance);
    private readonly ConcurrentDictionary<FieldPlan, bool> _areDayNumbers = new(ReferenceEqualityComparer.Instance),
        _checkedIds = new(ReferenceEqualityComparer.Instance);
    private readonly ConcurrentDictionary<FieldPlan, ColumnVotes> _whole = new(ReferenceEqualityComparer.Instance);

    /// <summary>Whether a cell that can be read plainly may yet mean something else, or be damaged.</summary>
    public static bool IsSuspect(Field field, ReadOnlySpan<byte> text) =>
        field.Type switch
        {
            DataType.Text => IsSuspectText(field, text),
            DataType.Time => field is { UnitNanos: null, TimeFormat: null }
                && text.Length >= 5
                && text[4] != '-'
                && (text.Length is 5 or 8 or 12 or 14 || text[1] == '.' || text[5] == '.'),
            DataType.Bool or DataType.List => false,
            _ => field.DecimalMark is null && ColumnVotes.LooksGrouped(text),
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsSuspectText(Field field, ReadOnlySpan<byte> text) =>
        text.Length >= 6 && text[^3] == '+'
        || text.Length is >= 16 and <= 19 && text[^1] == '0' && text[15] == '0'
        || field.IsOptional && text is [(byte)'N', (byte)'U', _, _] or [(byte)'\\' or (byte)'#', (byte)'N', ..];

    /// <summary>
    /// Gives the cell in its plain form, or empty if it stands for no value, or null to leave it as it is. With a <paramref name="problem"/>,
    /// its record is rejected.
    /// </summary>
    /// <exception cref="InputException">Its column can be read in two ways.</exception>
    public string? Respell(FieldPlan cell, ReadOnlySpan<byte> text, LocalCalendar calendar, out string? problem)
    {
        var field = cell.Field;
        problem = null;
        if (field.Type == DataType.Text)
            return CheckText(cell, text);
        if (field.IsOptional && ColumnVotes.IsMissing(text))
            return "";
        return field.Type switch
        {
            DataType.Time when field is { TimeFormat: null, UnitNanos: null } => RespellTime(cell, text, calendar, ref problem),
            DataType.Bool => Encoding.UTF8.GetString(text).ToUpperInvariant() switch
            {
                "1.0" or "WAHR" or "VRAI" or "VERDADERO" or "VERO" or "JA" or "OUI" => "true",
                "0.0" or "FALSCH" or "FAUX" or "FALSO" or "NEIN" or "NON" => "false",
                _ => null,
            },
            _ when field.Type.IsNumber() && field.Scale is null => RespellNumber(cell, text, ref problem),
            _ => null,
        };
    }

    private static string ColumnOf(FieldPlan cell) => $"the column {Wording.List(cell.Field.From.Paths)}";

    private string Quoted(ReadOnlySpan<byte> text) => plan.Protected.Count > 0 ? "values" : Wording.Quote(text);

    private ColumnVotes Votes(FieldPlan cell, Func<ColumnVotes, bool>? isEnough = null)
    {
        if (_whole.TryGetValue(cell, out var known))
            return known;
        lock (_survey)
            return isEnough is null ? _whole[cell] = _survey.Of(cell) : _survey.Of(cell, isEnough);
    }

    private string? CheckText(FieldPlan cell, ReadOnlySpan<byte> text)
    {
        if (cell.Field.IsOptional && (text.SequenceEqual("NULL"u8) || text.SequenceEqual("\\N"u8) || text.SequenceEqual("#N/A"u8)))
            return "";
        WarnIfRounded(cell, text);
        if (
            ColumnVotes.IsLongId(text)
            && _checkedIds.TryAdd(cell, true)
            && Votes(cell, votes => votes.AreIdsCut == false).AreIdsCut == true
        )
        {
            string shown =
                cell.Field.Protection == Protection.None ? Wording.Quote(text) : $"one that ends in {Encoding.UTF8.GetString(text[^4..])}";
            source.Warn(
                $"cut {ColumnOf(cell)}",
                $"every long number in {ColumnOf(cell)} has zeros after its 15th digit, such as {shown}. A spreadsheet does that, and the digits cannot be restored; export the column as text"
            );
        }
        return null;
    }

    private void WarnIfRounded(FieldPlan cell, ReadOnlySpan<byte> text)
    {
        if (text.Length < 30 && Rounded().IsMatch(Encoding.Latin1.GetString(text)))
        {
            source.Warn(
                $"rounded {ColumnOf(cell)}",
                $"{ColumnOf(cell)} has values such as {Wording.Quote(text)}. A spreadsheet has rounded them, so different ones may now be the same, and the digits cannot be restored; export the column as text"
            );
        }
    }

    private string? RespellNumber(FieldPlan cell, ReadOnlySpan<byte> text, ref string? problem)
    {
        bool isPlain = NumberText.ParseFloat(text, out _) == NumberProblem.None;
        if (isPlain && _marks.GetValueOrDefault(cell) == '.' || LooseNumber.Read(text) is not { } number)
            return null;
        if (cell.Field.DecimalMark is { } declared)
            return number.With((byte)declared)?.Replace('.', declared);
        var (point, comma) = (number.With((byte)'.'), number.With((byte)','));
        if (number.Currency != "" && Votes(cell).Currencies is { Count: > 1 } currencies)
        {
            source.Warn(
                $"currencies {ColumnOf(cell)}",
                $"{ColumnOf(cell)} has amounts in {Wording.List(currencies)}, which are all read as plain numbers"
            );
        }

        if (point == comma)
            return point;

        byte? mark = source.Habits.DecimalMark ?? _marks.GetOrAdd(cell, _ => MarkOf(cell, isPlain));
        if (mark is null && (point is null || comma is null))
            return point ?? comma;
        if (mark is null && cell.Field.Type == DataType.Int)
            return point!.Contains('.', StringComparison.Ordinal) ? comma : point;
        if (mark is null && isPlain && isPointPlain)
            return null;
        if (mark is null)
        {
            throw new InputException(
                $"{source.Name}: {ColumnOf(cell)} has {Quoted(text)}, and nothing in it says whether that is thousands or decimals. Give the field `{cell.Field.Name}` `format: decimal_point` or `format: decimal_comma`, or add --decimal point or --decimal comma"
            );
        }

        string? plain = mark == '.' ? point : comma;
        problem = plain is not null
            ? null
            : $"is {Wording.Quote(text)}, which is not a number with a decimal {(mark == '.' ? "point" : "comma")}, as the rest of its column has; if that is wrong, give the field a `format`";
        return plain;
    }

    private byte? MarkOf(FieldPlan cell, bool isPlain)
    {
        lock (_survey)
        {
            var votes = Votes(cell, isPlain ? found => found is { Points: > 0, Commas: 0 } : null);
            return votes.DecimalMark
                ?? (
                    isPlain
                    && cell.Field.Type != DataType.Int
                    && votes.Commas == 0
                    && (isPointPlain || _survey.HasOnlyPoints)
                    && !votes.HasOpenCommas
                        ? (byte)'.'
                        : null
                );
        }
    }

    private string? RespellTime(FieldPlan cell, ReadOnlySpan<byte> text, LocalCalendar calendar, ref string? problem)
    {
        WarnIfRounded(cell, text);
        string spelt = Encoding.UTF8.GetString(text);
        if (
            text is [(byte)'1', (byte)'9', ..] or [(byte)'2', (byte)'0', ..]
            && text.Length is 8 or 12 or 14
            && DateTime.TryParseExact(
                spelt,
                "yyyyMMddHHmmss"[..text.Length],
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out var compact
            )
        )
        {
            return compact.ToString("s", CultureInfo.InvariantCulture);
        }

        if (
            ColumnVotes.DayNumber(text) is { } days
            && _areDayNumbers.GetOrAdd(cell, _ => Votes(cell, votes => !votes.MayBeDayNumbers).MayBeDayNumbers)
        )
        {
            source.Warn(
                $"days {ColumnOf(cell)}",
                $"{ColumnOf(cell)} has numbers such as {Wording.Quote(text)}, which are read as a spreadsheet's days; if they are seconds, give the field `unit: s`"
            );
            // With few decimals, the nearest second is what was meant.
            double seconds = Math.Round(days * TimeSpan.SecondsPerDay, text.Length < 14 ? 0 : 3);
            return new DateTime(1899, 12, 30).AddMilliseconds(Math.Round(1000 * seconds)).ToString("o", CultureInfo.InvariantCulture);
        }
        if (LooseTime.Read(text) is not { } time)
            return null;
        var order = time.IsSelfEvident ? time.Orders : OrderOf(cell, time, text);
        problem =
            order != DateOrder.None ? null : $"is {Wording.Quote(text)}, which is no date in the order that the rest of its column has";
        return problem is null && time.In(order, calendar) is var micros && Micros.IsTime(micros) ? IsoTime.ToString(micros) : null;
    }

    private DateOrder OrderOf(FieldPlan cell, LooseTime time, ReadOnlySpan<byte> text)
    {
        if (source.Habits.DateOrder is { } given)
            return time.DateIn(given) is null ? DateOrder.None : given;
        var votes = Votes(cell);
        // Where dots part a date, the day comes first in every country that writes so.
        var orders = time.HasDots && votes.BestOrders.HasFlag(DateOrder.DayFirst) ? DateOrder.DayFirst : votes.BestOrders;
        var open =
            time.Orders & (votes.AreOrdersMixed ? time.Orders : orders)
            | (votes.MayStartWithYear && time.DateIn(DateOrder.YearFirst) is not null ? DateOrder.YearFirst : 0);
        var possible = LooseTime.Each(open).DistinctBy(time.DateIn).ToList();
        return possible.Count < 2
            ? possible.FirstOrDefault()
            : throw new InputException(
                $"{source.Name}: {ColumnOf(cell)} has {Quoted(text)}, and {(votes.AreOrdersMixed ? "its dates are not all in one order" : "none of its dates shows which part is the day")}. "
                    + $"Give the field `{cell.Field.Name}` a `format` such as `dd/MM/yyyy HH:mm` or `MM/dd/yyyy HH:mm`, or add --dates dmy, mdy or ymd"
            );
    }

    [GeneratedRegex(@"^-?[0-9]([.,][0-9]+)?E\+[0-9]{2}$")]
    private static partial Regex Rounded();
}
