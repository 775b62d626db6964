using System.Buffers;
using System.Buffers.Text;
using Weir.Formats.Fields;
using Weir.Language.Values;

namespace Weir.Formats.Debezium;

/// <summary>How a record without a schema sends its decimals, as far as it shows.</summary>
internal enum DecimalForm
{
    Unknown,
    Bytes,
    Digits,
}

/// <summary>
/// Without a schema, the bytes of a decimal can look like digits or like a word: <c>"1234"</c> and <c>"high"</c> are both base64. A
/// connector sends all its decimals one way, so the record's other fields with a <c>scale</c> tell which it is.
/// </summary>
internal static class DecimalBytes
{
    private static readonly SearchValues<byte> NumberBytes = SearchValues.Create("0123456789+eE "u8);
    private static readonly SearchValues<byte> Letters = SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"u8);

    public static DecimalForm FormIn(TypePlan type, in Cells cells)
    {
        bool hasDigits = false;
        bool hasWord = false;
        foreach (var field in type.Fields)
        {
            if (field.Field.Scale is null)
                continue;
            int path = RecordParser.PathOf(field, cells);
            var kind = cells.KindAt(path);
            var text = cells.BytesAt(path);
            bool isDecimal = field.Field.Type == DataType.Decimal;
            if (kind != CellKind.Text || !IsBase64(text))
            {
                // A float's column may be a float in the database too, so its digits say nothing of the decimals.
                hasDigits |= isDecimal && (kind == CellKind.Literal || text.Contains((byte)'.'));
                continue;
            }

            if (isDecimal || text.ContainsAnyExcept(Letters))
                return DecimalForm.Bytes;
            hasWord = true;
        }

        if (hasDigits)
            return DecimalForm.Digits;
        return hasWord ? DecimalForm.Bytes : DecimalForm.Unknown;
    }

    /// <summary>Base64 that is neither a number nor a placeholder such as <c>null</c>, which has a multiple of four letters too.</summary>
    private static bool IsBase64(ReadOnlySpan<byte> text) =>
        !text.IsEmpty && Base64.IsValid(text) && text.ContainsAnyExcept(NumberBytes) && !NumberSpelling.IsPlaceholder(text);
}
