using System.Globalization;
using System.Runtime.CompilerServices;

namespace Weir.Language.Values;

/// <summary>Writes values as people read them: in reasons, ids, keys and tables.</summary>
internal static class ValueText
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Append(ByteBuffer output, Value value, TextHeap heap)
    {
        if (value.IsNumber)
            AppendNumber(output, value);
        else
            AppendOther(output, value, heap);
    }

    private static void AppendOther(ByteBuffer output, Value value, TextHeap heap)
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
        var span = output.GetSpan(DigitText.RoomBytes);
        output.Advance(
            number.Tag == (byte)ValueKind.Int ? DigitText.WriteInt(number.Long, span)
            : number.Tag == (byte)ValueKind.Decimal
                ? DigitText.WriteDecimal((uint)(number.Head >> 32), number.Tail, number.Scale, number.IsNegativeDecimal, span)
            : FormatFloat(number.Float, span)
        );
    }

    public static Value Seconds(long micros) => Value.OfDecimal((UInt128)Int128.Abs(micros), 6, micros < 0);

    private static Value Spell(Value value, TextHeap heap)
    {
        int start = heap.Buffer.Length;
        Append(heap.Buffer, value, heap);
        return heap.TextFrom(start);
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
