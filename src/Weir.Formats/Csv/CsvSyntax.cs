using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Weir.Formats.Fields;
using Weir.Language.Values;

namespace Weir.Formats.Csv;

/// <summary>
/// RFC 4180 quoting, on bytes. CSV libraries stop at a broken quote or read on to the end of the file; here it must cost one
/// record, whose exact bytes are kept. A quote is special only at the start of a cell.
/// </summary>
internal static class CsvSyntax
{
    /// <summary>
    /// Replaces <paramref name="cells"/> with the record's, and gives what is wrong with its quotes, if anything. With
    /// <paramref name="isLoose"/>, a quote inside a cell need not be doubled, and may have a backslash instead.
    /// </summary>
    public static string? Split(
        ReadOnlySpan<byte> record,
        CsvDialect dialect,
        bool isLoose,
        List<Cell> cells,
        ByteBuffer scratch,
        out bool hasQuotes
    )
    {
        var (separator, quote, _) = dialect;
        cells.Clear();
        scratch.Clear();
        hasQuotes = false;
        for (int at = 0; at <= record.Length; at++)
        {
            int start = at = SkipBlanks(record, at, separator);
            bool isQuoted = at < record.Length && record[at] == quote;
            int close =
                !isQuoted ? -1
                : isLoose ? FindLooseQuote(record, at, dialect)
                : FindClosingQuote(record, at, quote);
            if (close < 0)
            {
                at = FindSeparator(record, at, separator);
                if (isQuoted && !(isLoose && record[start..at].Count(quote) % 2 == 0))
                    return $"a quote in column {cells.Count + 1} is never closed";
                cells.Add(Trimmed(record, start, at));
                continue;
            }

            at = SkipBlanks(record, close + 1, separator);
            if (at < record.Length && record[at] != separator)
                return $"column {cells.Count + 1} goes on after its closing quote; double a quote that is part of the text";
            cells.Add(Unquote(record, start + 1, close, quote, isLoose, scratch));
            hasQuotes = true;
        }
        return null;
    }

    /// <summary>
    /// Where the record at the start of the data ends, given where its first line does; -1 if that takes more data. If it
    /// runs over several lines and is no well-formed row, the first line stands alone, and the others are read on their own.
    /// </summary>
    public static int FindEnd(ReadOnlySpan<byte> data, int lineEnd, byte newline, CsvDialect dialect, int columns, bool isAll)
    {
        var (separator, quote, _) = dialect;
        if (!data[..lineEnd].Contains(quote))
            return lineEnd;
        for (int at = 0, count = 1; ; at++, count++)
        {
            at = SkipBlanks(data, at, separator);
            if (at < data.Length && data[at] == quote)
            {
                int close = FindClosingQuote(data, at, quote);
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
            {
                return columns == 0 || count == columns && !AreRowsOfTheirOwn(data[..at], lineEnd, newline, separator, columns)
                    ? at
                    : lineEnd;
            }
        }
    }

    // Most cells end within one vector, and a search that is made for any length would take longer to start.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FindSeparator(ReadOnlySpan<byte> record, int at, byte separator)
    {
        int from = Math.Min(at, record.Length - Vector128<byte>.Count);
        uint found =
            from < 0
                ? 0
                : Vector128.Equals(Vector128.Create(record[from..]), Vector128.Create(separator)).ExtractMostSignificantBits() >> at - from;
        return found != 0 ? at + BitOperations.TrailingZeroCount(found)
            : record[at..].IndexOf(separator) is >= 0 and var length ? at + length
            : record.Length;
    }

    private static bool IsBlank(byte next) => next is (byte)' ' or (byte)'\t';

    private static int SkipBlanks(ReadOnlySpan<byte> data, int at, byte separator)
    {
        while (at < data.Length && IsBlank(data[at]) && data[at] != separator)
            at++;
        return at;
    }

    private static int FindClosingQuote(ReadOnlySpan<byte> data, int open, byte quote)
    {
        for (int at = open + 1; data[at..].IndexOf(quote) is >= 0 and var distance; at += distance + 2)
        {
            if (at + distance + 1 == data.Length || data[at + distance + 1] != quote)
                return at + distance;
        }
        return -1;
    }

    /// <summary>The first quote at the end of a cell.</summary>
    private static int FindLooseQuote(ReadOnlySpan<byte> data, int open, CsvDialect dialect)
    {
        for (int at = open + 1; at < data.Length; at++)
        {
            if (data[at] == '\\' && at + 2 < data.Length && data[at + 1] == dialect.Quote)
            {
                at++;
            }
            else if (
                data[at] == dialect.Quote
                && SkipBlanks(data, at + 1, dialect.Separator) is var next
                && (next == data.Length || data[next] == dialect.Separator)
            )
            {
                return at;
            }
        }
        return -1;
    }

    /// <summary>Quoting a cell does not make its padding part of a key: " u1" and u1 are one customer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Cell Trimmed(ReadOnlySpan<byte> record, int start, int end) =>
        start < end && record[start] is > (byte)'\'' and < 0x80 and not (byte)'=' && record[end - 1] is > (byte)' ' and < 0x80
            ? new(CellKind.Text, start, end - start)
            : TrimFully(record, start, end);

    private static Cell TrimFully(ReadOnlySpan<byte> record, int start, int end)
    {
        for (int before = -1; before != end - start;)
        {
            before = end - start;
            var text = record[start..end];
            start +=
                text is [(<= (byte)'\r' or (byte)' '), ..] ? 1
                : text.StartsWith("\u00A0"u8) ? 2
                : text.StartsWith("\uFEFF"u8) || text.StartsWith("\u200B"u8) ? 3
                : 0;
            text = record[start..end];
            end -=
                text is [.., (<= (byte)'\r' or (byte)' ' or 0x1A)] ? 1
                : text.EndsWith("\u00A0"u8) ? 2
                : text.EndsWith("\u200B"u8) ? 3
                : 0;
        }
        // These two are how people keep a spreadsheet from taking text for a number or a formula.
        (start, end) = record[start..end] switch
        {
            [(byte)'=', (byte)'"', .. var inner, (byte)'"'] when !inner.Contains((byte)'"') => (start + 2, end - 1),
            [(byte)'\'', (>= (byte)'0' and <= (byte)'9') or (byte)'=' or (byte)'+' or (byte)'-' or (byte)'@', ..]
            and [.., not (byte)'\''] text when text[1] > '9' || text[1] < '0' || !text[1..].ContainsAnyInRange((byte)'a', (byte)'z') => (
                start + 1,
                end
            ),
            _ => (start, end),
        };
        return start == end ? default : new(CellKind.Text, start, end - start);
    }

    private static Cell Unquote(ReadOnlySpan<byte> record, int start, int end, byte quote, bool isLoose, ByteBuffer scratch)
    {
        var text = record[start..end];
        if (!text.Contains(quote))
            return Trimmed(record, start, end);
        int first = scratch.Length;
        for (int i = 0; i < text.Length; i++)
        {
            if (i + 1 < text.Length && text[i + 1] == quote && (text[i] == quote || isLoose && text[i] == '\\'))
                i++;
            scratch.Append(text[i]);
        }
        return Trimmed(scratch.Written, first, scratch.Length) is { Kind: CellKind.Text } cell
            ? new(cell.Kind, cell.Start, cell.Length, isInScratch: true)
            : default;
    }

    /// <summary>Two stray quotes in one column would join the rows from one to the other into a cell.</summary>
    private static bool AreRowsOfTheirOwn(ReadOnlySpan<byte> record, int lineEnd, byte newline, byte separator, int columns)
    {
        if (columns < 3 || record.Length <= lineEnd)
            return false;
        foreach (var line in record.Split(newline))
        {
            if (record[line].Count(separator) != columns - 1)
                return false;
        }
        return true;
    }
}
