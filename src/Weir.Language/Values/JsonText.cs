using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace Weir.Language.Values;

/// <summary>Writes JSON values straight to bytes. The text must be valid UTF-8.</summary>
internal static class JsonText
{
    private static readonly SearchValues<byte> NeedEscape = SearchValues.Create([
        .. Enumerable.Range(0, 0x20).Select(code => (byte)code),
        .. "\"\\\u007F"u8,
    ]);

    public static byte[] Quote(string text, string before = "", string after = "")
    {
        var output = new ByteBuffer();
        output.AppendUtf8(before);
        AppendString(output, Encoding.UTF8.GetBytes(text));
        output.AppendUtf8(after);
        return output.Written.ToArray();
    }

    public static void AppendString(ByteBuffer output, ReadOnlySpan<byte> text)
    {
        output.Append((byte)'"');
        AppendEscaped(output, text);
        output.Append((byte)'"');
    }

    public static void AppendEscaped(ByteBuffer output, ReadOnlySpan<byte> text)
    {
        if (ShortBytes.IsPlain(text))
            output.AppendShort(text);
        else
            AppendWithEscapes(output, text);
    }

    private static void AppendWithEscapes(ByteBuffer output, ReadOnlySpan<byte> text)
    {
        for (int at; (at = text.IndexOfAny(NeedEscape)) >= 0; text = text[(at + 1)..])
        {
            output.Append(text[..at]);
            output.Append((byte)'\\');
            if (text[at] is (byte)'"' or (byte)'\\')
                output.Append(text[at]);
            else if (text[at] == '\n')
                output.Append((byte)'n');
            else
                output.AppendUtf8($"u{text[at]:x4}");
        }

        output.Append(text);
    }

    /// <summary>A time is written in RFC 3339, and a duration as seconds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AppendValue(ByteBuffer output, Value value, TextHeap heap)
    {
        if (value.IsNumber)
            ValueText.AppendNumber(output, value);
        else
            AppendOther(output, value, heap);
    }

    private static void AppendOther(ByteBuffer output, Value value, TextHeap heap)
    {
        switch (value.Kind)
        {
            case ValueKind.ShortText or ValueKind.HeapText:
                AppendString(output, heap.Bytes(in value));
                break;
            case ValueKind.Duration:
                ValueText.AppendNumber(output, ValueText.Seconds(value.Long));
                break;
            case ValueKind.HeapList:
                AppendList(output, heap.Bytes(in value));
                break;
            case ValueKind.Time:
                output.Append((byte)'"');
                IsoTime.Append(output, value.Long);
                output.Append((byte)'"');
                break;
            default:
                ValueText.Append(output, value, heap);
                break;
        }
    }

    private static void AppendList(ByteBuffer output, ReadOnlySpan<byte> list)
    {
        output.Append((byte)'[');
        for (var items = new ByteReader(list); !items.AtEnd;)
        {
            if (items.Position > 0)
                output.Append((byte)',');
            AppendString(output, items.ReadWithLength());
        }

        output.Append((byte)']');
    }
}
