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
    private static readonly SearchValues<byte> NumberBytes = SearchValues.Create("0123456789+-.,eE "u8);

    public static DecimalForm FormIn(TypePlan type, in Cells cells)
    {
        var form = DecimalForm.Unknown;
        foreach (var field in type.Fields)
        {
            if (field.Field.Scale is null)
                continue;
            int path = RecordParser.PathOf(field, cells);
            var text = cells.BytesAt(path);
            // Only padding is in no word and no number.
            if (cells.KindAt(path) == CellKind.Text && text.EndsWith((byte)'=') && Base64.IsValid(text))
                return DecimalForm.Bytes;
            // A float's column may be a float in the database too, so its digits say nothing of the decimals.
            if (field.Field.Type == DataType.Decimal && !text.IsEmpty && !text.ContainsAnyExcept(NumberBytes))
                form = DecimalForm.Digits;
        }

        return form;
    }
}
