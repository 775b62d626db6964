using System.Buffers;
using System.Buffers.Text;
using System.Numerics;
using System.Text;
using Weir.Language.Values;

namespace Weir.Formats.Fields;

/// <summary>Numbers that are not written plainly: with grouped thousands, a decimal comma, or as bytes.</summary>
internal static class NumberSpelling
{
    /// <summary>The number with a point and no grouping, or nothing if its groups are not where groups can be.</summary>
    public static ReadOnlySpan<byte> ToPlain(ReadOnlySpan<byte> text, byte decimalMark, ByteBuffer plain)
    {
        plain.Clear();
        int digits = 0;
        bool grouped = false;
        for (; !text.IsEmpty && text[0] != decimalMark && text[0] is not ((byte)'e' or (byte)'E');)
        {
            int mark = GroupMarkLength(text);
            // The last group has three digits, and earlier ones may have two, as in India. So 1.5 is never taken for 15.
            if (mark > 0 && (digits > 3 || digits < (grouped ? 2 : 1) || !grouped && plain.Written[^digits] == '0'))
                return default;
            if (mark == 0)
                plain.Append(text[0]);
            digits = mark == 0 && char.IsAsciiDigit((char)text[0]) ? digits + 1 : 0;
            grouped |= mark > 0;
            text = text[Math.Max(mark, 1)..];
        }

        if (grouped && digits != 3)
            return default;
        foreach (byte next in text)
        {
            plain.Append(
                next == decimalMark ? (byte)'.'
                : next == '.' ? (byte)'?'
                : next
            );
        }

        return plain.Written;
    }

    /// <summary>A two's-complement whole number, highest byte first, with <paramref name="scale"/> decimal places.</summary>
    public static NumberProblem ParseBase64(ReadOnlySpan<byte> text, int scale, out Value value)
    {
        Span<byte> bytes = stackalloc byte[32];
        value = Value.Null;
        if (
            text.ContainsAny(" \t\r\n"u8)
            || text.SequenceEqual("Infinity"u8)
            || Base64.DecodeFromUtf8(text, bytes, out _, out int length) != OperationStatus.Done
            || length == 0
        )
        {
            return NumberProblem.NotANumber;
        }

        var whole = new BigInteger(bytes[..length], isBigEndian: true);
        if (BigInteger.Abs(whole) > NumberText.MaxMantissa)
            return NumberProblem.TooLarge;
        value = Value.OfDecimal((UInt128)BigInteger.Abs(whole), scale, whole.Sign < 0);
        return NumberProblem.None;
    }

    /// <summary>Words that programs write for a missing number, and that happen to be base64.</summary>
    public static bool IsPlaceholder(ReadOnlySpan<byte> text) =>
        text.Length == 4
        && Encoding.ASCII.GetString(text)
            is "null"
                or "NULL"
                or "Null"
                or "None"
                or "none"
                or "NONE"
                or "true"
                or "True"
                or "TRUE"
                or "void";

    private static int GroupMarkLength(ReadOnlySpan<byte> text) =>
        text[0] is (byte)'.' or (byte)',' or (byte)' ' or (byte)'\'' ? 1
        : text.StartsWith("\u00A0"u8) ? 2
        : text.StartsWith("\u202F"u8) || text.StartsWith("’"u8) ? 3
        : 0;
}
