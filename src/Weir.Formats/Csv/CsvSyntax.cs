using System.Text;
using Weir.Formats.Fields;
using Weir.Language.Values;

namespace Weir.Formats.Csv;

/// <summary>
/// RFC 4180 quoting, on bytes. CSV libraries stop at a broken quote or read on to the end of the file; here it must cost one
/// record, whose exact bytes are kept. A quote is special only at the start of a cell.
/// </summary>
internal static class CsvSyntax
{
    private const byte Quote = (byte)'"';

    /// <summary>Replaces <paramref name="cells"/> with the record's. Gives what is wrong with its quotes, if anything.</summary>
    public static string? Split(ReadOnlySpan<byte> record, byte separator, List<Cell> cells, ByteBuffer scratch)
    {
        cells.Clear();
        scratch.Clear();
        for (int at = 0; at <= record.Length; at++)
        {
            int start = at = SkipBlanks(record, at, separator);
            if (at == record.Length || record[at] != Quote)
            {
                at = record[at..].IndexOf(separator) is >= 0 and var length ? at + length : record.Length;
                int end = at;
                while (end > start && IsBlank(record[end - 1]))
                    end--;
                cells.Add(end == start ? default : new(CellKind.Text, start, end - start));
                continue;
            }

            int close = FindClosingQuote(record, at);
            if (close < 0)
                return $"a quote in column {cells.Count + 1} is never closed";
            at = SkipBlanks(record, close + 1, separator);
            if (at < record.Length && record[at] != separator)
                return $"column {cells.Count + 1} goes on after its closing quote; double a quote that is part of the text";
            cells.Add(Unquote(record, start + 1, close, scratch));
        }

        return null;
    }

    /// <summary>
    /// Where the record at the start of the data ends, given where its first line does; -1 if that takes more data. If it
    /// runs over several lines and is no well-formed row, the first line stands alone, and the others are read on their own.
    /// </summary>
    public static int FindEnd(ReadOnlySpan<byte> data, int lineEnd, byte newline, byte separator, int columns, bool isAll)
    {
        if (!data[..lineEnd].Contains(Quote))
            return lineEnd;
        for (int at = 0, count = 1; ; at++, count++)
        {
            at = SkipBlanks(data, at, separator);
            if (at < data.Length && data[at] == Quote)
            {
                int close = FindClosingQuote(data, at);
                if (close < 0)
                    return isAll ? lineEnd : -1;
                at = SkipBlanks(data, close + 1, separator);
                while (at < data.Length && data[at] == '\r' && newline != '\r')
                    at++;
                if (at < data.Length && data[at] != separator && data[at] != newline)
                    return lineEnd;
            }
            else
            {
                at = data[at..].IndexOfAny(separator, newline) is >= 0 and var length ? at + length : data.Length;
            }

            if (at == data.Length && !isAll)
                return -1;
            if (at == data.Length || data[at] == newline)
                return columns == 0 || count == columns ? at : lineEnd;
        }
    }

    public static string[]? ReadNames(ReadOnlySpan<byte> record, byte separator)
    {
        List<Cell> found = [];
        var scratch = new ByteBuffer();
        if (Split(record, separator, found, scratch) is not null)
            return null;
        var cells = new Cells([.. found], record, scratch.Written);
        var names = new string[found.Count];
        for (int column = 0; column < names.Length; column++)
            names[column] = Encoding.UTF8.GetString(cells.BytesAt(column)).Trim();
        return names;
    }

    private static bool IsBlank(byte next) => next is (byte)' ' or (byte)'\t';

    private static int SkipBlanks(ReadOnlySpan<byte> data, int at, byte separator)
    {
        while (at < data.Length && IsBlank(data[at]) && data[at] != separator)
            at++;
        return at;
    }

    private static int FindClosingQuote(ReadOnlySpan<byte> data, int open)
    {
        for (int at = open + 1; data[at..].IndexOf(Quote) is >= 0 and var distance; at += distance + 2)
        {
            if (at + distance + 1 == data.Length || data[at + distance + 1] != Quote)
                return at + distance;
        }

        return -1;
    }

    private static Cell Unquote(ReadOnlySpan<byte> record, int start, int end, ByteBuffer scratch)
    {
        // Quoting a cell does not make its padding part of a key: " u1" and u1 are one customer.
        var (offset, length) = Ascii.Trim(record[start..end]).GetOffsetAndLength(end - start);
        var text = record.Slice(start + offset, length);
        if (!text.Contains(Quote))
            return text.IsEmpty ? default : new(CellKind.Text, start + offset, length);
        int first = scratch.Length;
        for (int i = 0; i < text.Length; i += text[i] == Quote ? 2 : 1)
            scratch.Append(text[i]);
        return new(CellKind.Text, first, scratch.Length - first, IsInScratch: true);
    }
}
