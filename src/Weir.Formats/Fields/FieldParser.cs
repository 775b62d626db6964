using System.Buffers.Text;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Weir.Formats.Debezium;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Formats.Fields;

/// <summary>Reads one cell as a field's type. Each method gives null, or what is wrong as the rest of a sentence about the field.</summary>
internal sealed class FieldParser(LocalCalendar calendar)
{
    private const int MostDays = 200_000;
    private const string NotUtf8 = "is not valid UTF-8; save the data as UTF-8";

    private static readonly string[] Truths = ["true", "1", "yes", "t", "y"],
        Falsehoods = ["false", "0", "no", "f", "n"];

    private readonly ByteBuffer _scratch = new();

    public LocalCalendar Calendar => calendar;

    /// <summary>In a change event, text where a number should be is most likely a decimal's bytes.</summary>
    public bool IsReadingChange { get; set; }

    /// <summary>What the record shows of its decimals, if the field being read has a <c>scale</c>.</summary>
    public DecimalForm DecimalForm { get; set; }

    /// <summary>Text in this field is bytes even if it looks like digits.</summary>
    public bool HasDecimalBytes => DecimalForm == DecimalForm.Bytes;

    public string? Parse(Field field, CellKind kind, ReadOnlySpan<byte> text, TextHeap heap, out Value value)
    {
        value = Value.Null;
        if (kind == CellKind.Object && field.Type.IsNumber() && ConnectValues.VariableDecimalText(text) is { } digits)
            return ParseNumber(field, CellKind.Literal, Encoding.UTF8.GetBytes(digits), out value);
        if (kind is not (CellKind.Text or CellKind.Literal) && (kind, field.Type) is not (CellKind.Array, DataType.List))
        {
            return kind switch
            {
                CellKind.BadEscape => "has an escape that stands for no character",
                CellKind.Ambiguous => "is given more than once, with different values",
                _ => $"is a JSON {(kind == CellKind.Array ? "array" : "object")}, and the pack declares it as `{field.Type.Name()}`",
            };
        }

        if (field.Type == DataType.Text)
        {
            value = heap.Add(text);
            return Utf8.IsValid(text) ? null : NotUtf8;
        }

        text = text[Ascii.Trim(text)];
        return field.Type switch
        {
            DataType.Time => ParseTime(field, kind, text, out value),
            DataType.Bool => ParseBool(text, out value),
            DataType.List => ParseList(text, heap, out value),
            _ => ParseNumber(field, kind, text, out value),
        };
    }

    /// <summary>A shortcut that gives what <see cref="Parse"/> would for a field without a spelling of its own, or else false.</summary>
    public bool TryParsePlain(DataType type, ReadOnlySpan<byte> text, out Value value)
    {
        if (type == DataType.Decimal)
            return NumberText.ParseDecimal(text, out value) == NumberProblem.None;
        bool isWhole = NumberText.TryParseDigits(text, out long number);
        if (type != DataType.Time)
        {
            value = Value.Of(number);
            return isWhole && type == DataType.Int;
        }

        long micros = isWhole ? EpochTime.OfWhole(number) : 0;
        bool isTime = isWhole ? Micros.IsTime(micros) : text is [_, _, _, _, (byte)'-', ..] && IsoTime.TryParse(text, calendar, out micros);
        value = Value.OfTime(micros);
        return isTime;
    }

    private static string? ParseBool(ReadOnlySpan<byte> text, out Value value)
    {
        for (int i = 0; i < Truths.Length; i++)
        {
            value = Value.Of(Ascii.EqualsIgnoreCase(text, Truths[i]));
            if (value.IsTrue || Ascii.EqualsIgnoreCase(text, Falsehoods[i]))
                return null;
        }

        value = Value.Null;
        return $"is {Wording.Quote(text)}, which is neither true nor false";
    }

    private string? ParseNumber(Field field, CellKind kind, ReadOnlySpan<byte> text, out Value value)
    {
        var plain = kind == CellKind.Text && field.DecimalMark is { } mark ? NumberSpelling.ToPlain(text, (byte)mark, _scratch) : text;
        var problem = field.Type switch
        {
            DataType.Int => NumberText.ParseInt(plain, out value),
            DataType.Decimal => NumberText.ParseDecimal(plain, out value),
            _ => NumberText.ParseFloat(plain, out value),
        };
        if (field.Scale is { } scale && IsBytes(field, kind, text, isNumber: problem != NumberProblem.NotANumber))
            problem = ParseBytes(field.Type, text, scale, out value);
        return problem == NumberProblem.None
            ? null
            : $"is {Wording.Quote(text)}, which "
                + problem switch
                {
                    NumberProblem.TooLarge => $"is too large for the type `{field.Type.Name()}`",
                    NumberProblem.TooPrecise => "has more digits than a decimal holds; declare the field as `float` if it may be rounded",
                    NumberProblem.NotWhole => "is not a whole number",
                    _ when field.DecimalMark is null && text.Contains((byte)',') =>
                        "is not a plain number; give the field `format: decimal_comma` or `format: decimal_point`",
                    _ when field.Scale is null && (IsReadingChange || text.EndsWith((byte)'=')) =>
                        "is not a number; if it is a decimal's bytes, give the field the column's `scale`",
                    _ => "is not a number",
                };
    }

    private bool IsBytes(Field field, CellKind kind, ReadOnlySpan<byte> text, bool isNumber)
    {
        if (isNumber)
            return HasDecimalBytes && kind == CellKind.Text && Base64.IsValid(text);
        if (DecimalForm == DecimalForm.Digits && field.Type != DataType.Decimal)
            return false;
        return IsReadingChange || !NumberSpelling.IsPlaceholder(text);
    }

    private static NumberProblem ParseBytes(DataType type, ReadOnlySpan<byte> text, int scale, out Value value)
    {
        var problem = NumberSpelling.ParseBase64(text, scale, out value);
        if (problem != NumberProblem.None || type == DataType.Decimal)
            return problem;

        // By way of its digits, so that it is the very value that the plain number would give.
        byte[] digits = Encoding.UTF8.GetBytes(Numbers.ToDecimal(value).ToString(CultureInfo.InvariantCulture));
        return type == DataType.Int ? NumberText.ParseInt(digits, out value) : NumberText.ParseFloat(digits, out value);
    }

    private string? ParseTime(Field field, CellKind kind, ReadOnlySpan<byte> text, out Value value)
    {
        // Debezium sends a date as days, and never a time as seconds.
        if (
            IsReadingChange
            && kind == CellKind.Literal
            && field is { UnitNanos: null, TimeFormat: null }
            && int.TryParse(text, CultureInfo.InvariantCulture, out int days)
            && days is > -MostDays and < MostDays
        )
        {
            value = Value.OfTime(days * Micros.Day);
            return null;
        }
        bool parsed = field.TimeFormat is { } format
            ? format.TryParse(text, calendar, out long micros)
            : EpochTime.TryParse(text, field.UnitNanos, out micros) || IsoTime.TryParse(text, calendar, out micros);
        value = Value.OfTime(micros);
        if (parsed && kind == CellKind.Text && field is { UnitNanos: null, TimeFormat: null } && EpochTime.MayBeDayNumber(text))
            return $"is {Wording.Quote(text)}, which looks like a spreadsheet's day number; save the column as dates, or give the field `unit: s`";
        if (parsed)
            return Micros.IsTime(micros) ? null : $"is {Wording.Quote(text)}, which is not between the years 1 and 9999";
        return field.TimeFormat is null
            ? $"is {Wording.Quote(text)}, which is not an ISO 8601 time or an epoch number; for another spelling, give the field a `format`"
            : $"is {Wording.Quote(text)}, which does not fit its format `{field.TimeFormat.Pattern}`";
    }

    private string? ParseList(ReadOnlySpan<byte> text, TextHeap heap, out Value value)
    {
        int start = heap.Buffer.Length;
        value = Value.Null;
        if (!Utf8.IsValid(text))
            return NotUtf8;
        if (text is [(byte)'[', ..])
        {
            if (!TryAppendArray(text, heap.Buffer))
                return $"is {Wording.Quote(text)}, which is not a JSON array of texts";
        }
        else
        {
            foreach (var range in text.Split((byte)','))
            {
                if (text[range][Ascii.Trim(text[range])] is { IsEmpty: false } item)
                    heap.Buffer.AppendWithLength(item);
            }
        }

        value = heap.ListFrom(start);
        return null;
    }

    private bool TryAppendArray(ReadOnlySpan<byte> array, ByteBuffer items)
    {
        try
        {
            var json = new Utf8JsonReader(array);
            for (json.Read(); json.Read() && json.TokenType != JsonTokenType.EndArray;)
            {
                if (json.TokenType is JsonTokenType.StartArray or JsonTokenType.StartObject)
                    return false;
                if (json.TokenType == JsonTokenType.Null)
                    continue;
                _scratch.Clear();
                if (json.ValueIsEscaped)
                    _scratch.Advance(json.CopyString(_scratch.GetSpan(json.ValueSpan.Length)));
                items.AppendWithLength(json.ValueIsEscaped ? _scratch.Written : json.ValueSpan);
            }

            return !json.Read();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return false;
        }
    }
}
