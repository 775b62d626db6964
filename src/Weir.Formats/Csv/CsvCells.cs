using System.Buffers;
using System.Text.Json;
using Weir.Formats.Json;
using Weir.Language.Values;

namespace Weir.Formats.Csv;

/// <summary>Writes the cells of a CSV row, each with a comma after it.</summary>
internal static class CsvCells
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create("\",;\t\r\n");

    public static void AppendText(ByteBuffer output, string text)
    {
        // A spreadsheet would run such a cell as a formula. The apostrophe keeps it text.
        if (text.AsSpan().TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..])
            text = "'" + text;
        output.AppendUtf8(text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text);
        output.Append((byte)',');
    }

    /// <summary>A map or an array is written as its JSON, and what is null or missing as nothing.</summary>
    public static void AppendJson(ByteBuffer output, JsonElement? value)
    {
        if (value is { ValueKind: JsonValueKind.Number } number)
            output.AppendUtf8(number.GetRawText() + ",");
        else
            AppendText(output, value is null or { ValueKind: JsonValueKind.Null } ? "" : JsonMembers.TextOf(value.Value));
    }

    public static void AppendValue(ByteBuffer output, Value value, TextHeap heap)
    {
        if (value.IsShortText || value.IsOnHeap)
        {
            AppendText(output, ValueText.ToString(value, heap));
            return;
        }

        if (!value.IsNull)
            ValueText.Append(output, value.Kind == ValueKind.Duration ? ValueText.Seconds(value.Long) : value, heap);
        output.Append((byte)',');
    }

    public static void EndRow(ByteBuffer output) => output.Written[^1] = (byte)'\n';
}
