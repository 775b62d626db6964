using System.Globalization;
using System.Runtime.CompilerServices;

namespace Weir.Language.Values;

/// <summary>Writes values as people read them: in reasons, ids, keys and tables.</summary>
internal static class ValueText
{
    private const int LongestNumberBytes = 40;

    public static void Append(ByteBuffer output, Value value, TextHeap heap)
    {
        switch (value.Kind)
        {
            case ValueKind.ShortText or ValueKind.HeapText:
                output.Append(heap.Bytes(in value));
                break;
            case ValueKind.Null:
                output.Append("null"u8);
                break;
            case ValueKind.Bool:
                output.Append(value.IsTrue ? "true"u8 : "false"u8);
                break;
            case ValueKind.Time:
                IsoTime.Append(output, value.Long);
                break;
            case ValueKind.Duration:
                AppendDuration(output, value.Long);
                break;
            case ValueKind.HeapList:
                AppendList(output, heap.Bytes(in value));
                break;
            default:
                AppendNumber(output, value);
                break;
        }
    }

    /// <summary>The value as a text value. Text and null come back as they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Value AsText(Value value, TextHeap heap) =>
        value.IsShortText || value.Tag is (byte)ValueKind.HeapText or (byte)ValueKind.Null ? value : Spell(value, heap);

    public static string ToString(Value value, TextHeap heap)
    {
        var text = new ByteBuffer();
        Append(text, value, heap);
        return text.ToString();
    }

    public static string Duration(long micros) => ToString(Value.OfDuration(micros), new TextHeap());

    /// <summary>Valid as JSON too.</summary>
    public static void AppendNumber(ByteBuffer output, Value number)
    {
        var span = output.GetSpan(LongestNumberBytes);
        int length;
        if (number.Tag == (byte)ValueKind.Int)
            number.Long.TryFormat(span, out length, default, CultureInfo.InvariantCulture);
        else if (number.Tag == (byte)ValueKind.Decimal)
            length = FormatDecimal(number, span);
        else
            length = FormatFloat(number.Float, span);
        output.Advance(length);
    }

    public static Value Seconds(long micros) => Value.OfDecimal((UInt128)Int128.Abs(micros), 6, micros < 0);

    private static Value Spell(Value value, TextHeap heap)
    {
        int start = heap.Buffer.Length;
        Append(heap.Buffer, value, heap);
        return heap.TextFrom(start);
    }

    // The framework's own formatting goes through a general number buffer, which made it the dearest part of writing a mean.
    private static int FormatDecimal(Value number, Span<byte> span)
    {
        const int LowDigits = 19;
        const ulong LowLimit = 10_000_000_000_000_000_000;
        int sign = number.IsNegativeDecimal ? 1 : 0;
        span[0] = (byte)'-';
        var text = span[sign..];
        var (high, low) = number.Mantissa <= ulong.MaxValue ? (0, number.Mantissa) : UInt128.DivRem(number.Mantissa, LowLimit);
        ((ulong)(high == 0 ? low : high)).TryFormat(text, out int digits, default, CultureInfo.InvariantCulture);
        if (high != 0)
        {
            ((ulong)low).TryFormat(text[digits..], out _, "D19", CultureInfo.InvariantCulture);
            digits += LowDigits;
        }

        int scale = number.Scale,
            zeros = Math.Max(0, scale + 1 - digits),
            whole = digits + zeros - scale;
        if (scale == 0)
            return sign + digits;
        text[(whole - Math.Min(zeros, 1))..digits].CopyTo(text[(whole + Math.Max(zeros, 1))..]);
        text[..(zeros == 0 ? 0 : zeros + 1)].Fill((byte)'0');
        text[whole] = (byte)'.';
        return sign + whole + 1 + scale;
    }

    private static int FormatFloat(double number, Span<byte> span) =>
        number.TryFormat(span, out int length, default, CultureInfo.InvariantCulture) ? length : 0;

    private static void AppendDuration(ByteBuffer output, long micros)
    {
        foreach (var (suffix, unit) in Micros.Units)
        {
            if (unit < Micros.Second || micros == 0 || micros % unit != 0)
                continue;
            AppendNumber(output, Value.Of(micros / unit));
            output.AppendUtf8(suffix);
            return;
        }

        AppendNumber(output, Seconds(micros));
        output.Append((byte)'s');
    }

    private static void AppendList(ByteBuffer output, ReadOnlySpan<byte> list)
    {
        for (var items = new ByteReader(list); !items.AtEnd;)
        {
            if (items.Position > 0)
                output.Append(", "u8);
            output.Append(items.ReadWithLength());
        }
    }
}
