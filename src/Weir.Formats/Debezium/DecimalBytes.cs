using System.Buffers;
using System.Buffers.Text;
using Weir.Formats.Fields;

namespace Weir.Formats.Debezium;

/// <summary>
/// Without a schema, the bytes of a decimal can look like digits: <c>"1234"</c> is also the base64 of -2,658,824. A connector sends all
/// its decimals one way, so the record's other fields with a <c>scale</c> tell which it is.
/// </summary>
internal static class DecimalBytes
{
    private static readonly SearchValues<byte> NumberBytes = SearchValues.Create("0123456789+eE "u8);

    /// <summary>Whether some field of the record is unmistakably a decimal's bytes.</summary>
    public static bool AreUsedIn(TypePlan type, in Cells cells)
    {
        foreach (var field in type.Fields)
        {
            if (field.Field.Scale is null)
                continue;
            int path = RecordParser.PathOf(field, cells);
            if (cells.KindAt(path) == CellKind.Text && AreUnmistakable(cells.BytesAt(path)))
                return true;
        }

        return false;
    }

    /// <summary>Base64 that is neither a number nor a word such as <c>null</c>, which has a multiple of four letters too.</summary>
    private static bool AreUnmistakable(ReadOnlySpan<byte> text) =>
        !text.IsEmpty && Base64.IsValid(text) && text.ContainsAnyExcept(NumberBytes) && !NumberSpelling.IsPlaceholder(text);
}
