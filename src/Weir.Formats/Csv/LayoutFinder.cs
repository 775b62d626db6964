using System.Text;
using Weir.Formats.Spellings;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;

namespace Weir.Formats.Csv;

/// <summary>Works out a CSV file's separator, quotes and header from its first rows.</summary>
internal sealed class LayoutFinder(byte[] head, byte newline, IReadOnlySet<string> wanted, byte? separator)
{
    private const int MostTitleRows = 60,
        SampledRows = 300;

    /// <summary>Null if no row can be a header. <paramref name="mend"/> gives a row's text as UTF-8.</summary>
    public CsvLayout? Find(Func<byte[], long, byte[]> mend)
    {
        int firstEnd = head.AsSpan().IndexOf(newline) is >= 0 and var end ? end : head.Length;
        if (head.AsSpan(0, firstEnd).Contains((byte)0))
            return null;
        byte? stated =
            Encoding.Latin1.GetString(head, 0, Math.Min(firstEnd, 200)).Trim('\r', ' ', '"')
                is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var given, .. var rest]
            && rest.Trim(',', ';', '"') == ""
                ? (byte)given
                : null;
        int start = stated is null ? 0 : Math.Min(firstEnd + 1, head.Length);
        var readings = ((separator ?? stated) is { } known ? [known] : ",;\t|"u8.ToArray())
            .Select(next => BestQuoting(next, start, mend))
            .Where(reading => reading.Rows.Count > 0)
            .ToList();
        if (readings.Count == 0)
            return start == head.Length ? new(new(stated ?? (byte)','), [], 0, start) : null;

        var best = readings.MaxBy(reading => (reading.MostWanted, reading.Width > 1 ? reading.Fitting : 0, reading.Width))!;
        // A list has one column, though some of its entries have a comma.
        if (best.MostWanted == 0 && 2 * best.Fitting < best.Rows.Count && readings.Find(reading => reading.Width == 1) is { } single)
            best = single;
        int index = best.MostWanted > 0 ? best.Rows.FindIndex(row => row.Wanted == best.MostWanted) : FirstFull(best.Rows);
        // The details of an export may be as wide as its table, but no header holds a date.
        if (
            best.MostWanted == 0
            && best.Width > 2
            && HasValues(best.Rows[index])
            && best.Rows.Take(MostTitleRows).ToList().FindIndex(index, row => row.Filled >= best.Width - 1 && !HasValues(row))
                is > 0
                    and var named
        )
        {
            index = named;
        }

        var (header, below) = (best.Rows[index], best.Rows[(index + 1)..].FindAll(row => row.Filled > 0));
        int titles = best.Rows[..index].Count(row => row.Filled > 0),
            width = header.Cells.Length;
        return new(best.Dialect, header.Cells, header.Line, header.End)
        {
            Title = titles == 0 ? null : Wording.Count(titles, "row"),
            // A title stands apart from its table, or above one of numbers. Anything else may be an entry of a list.
            Above =
                index == 0
                || best.Rows[index - 1].Filled == 0
                || below.Count > 0
                    && below.TrueForAll(row => row.Cells.Length > 1 && LooseNumber.Read(Encoding.UTF8.GetBytes(row.Cells[^1])) is not null)
                    ? []
                    : [.. best.Rows[..index].Select(row => (row.Line, row.Cells))],
            HasShortRows = below.Count(row => row.Cells.Length < width) > 1 && below.TrueForAll(row => row.Cells[^1] != ""),
            Padding =
                below.Count > 0 && below.TrueForAll(row => row.Cells.Length > width && row.Cells[width..].All(cell => cell == ""))
                    ? below.Min(row => row.Cells.Length) - width
                    : 0,
        };
    }

    /// <summary>Titles and details of an export have fewer cells than the table. Its first column may have no name.</summary>
    private static int FirstFull(List<Row> rows)
    {
        int usual = rows.Where(row => row.Filled > 0).Select(row => row.Filled).DefaultIfEmpty().Order().ToList() is var all
            ? all[all.Count / 2]
            : 0;
        return Math.Max(
            0,
            rows.Take(MostTitleRows)
                .ToList()
                .FindIndex(row => row.Filled > 0 && row.Filled + (row.Cells[0] == "" && usual > 2 ? 1 : 0) >= usual - usual / 6)
        );
    }

    private Reading BestQuoting(byte separator, int start, Func<byte[], long, byte[]> mend)
    {
        var usual = Read(new(separator), start, mend);
        bool Opens(ReadOnlySpan<byte> quote) =>
            head.AsSpan(start).StartsWith(quote)
            || head.AsSpan().IndexOf([separator, .. quote]) >= 0
            || head.AsSpan().IndexOf([newline, .. quote]) >= 0;
        if (
            Opens("“"u8)
            && !head.AsSpan().Contains((byte)'"')
            && Read(new(separator, IsCurly: true), start, mend) is var curly
            && (curly.Fitting > usual.Fitting || curly.MostWanted > usual.MostWanted || 2 * curly.Quoted > curly.Rows.Count)
        )
        {
            return curly;
        }

        return
            Opens("'"u8)
            && Read(new(separator, (byte)'\''), start, mend) is var single
            && single.Quoted > usual.Quoted
            && single.Fitting >= usual.Fitting
            && single.MostWanted >= usual.MostWanted
            ? single
            : usual;
    }

    private Reading Read(CsvDialect dialect, int start, Func<byte[], long, byte[]> mend)
    {
        var (rows, row, quoted) = (new List<Row>(), new CsvRow(new(dialect, [], 0, 0)), 0);
        for (
            int end, line = start > 0 ? 1 : 0;
            start < head.Length && rows.Count < SampledRows;
            line += head.AsSpan(start..Math.Min(end + 1, head.Length)).Count(newline), start = end + 1
        )
        {
            var rest = head.AsSpan(start);
            int lineEnd = rest.IndexOf(newline) is >= 0 and var found ? found : rest.Length;
            end = start + CsvSyntax.FindEnd(rest, lineEnd, newline, dialect, 0, isAll: true);
            byte[] text = mend(head.AsSpan(start..end).TrimEnd((byte)'\r').ToArray(), line);
            if (row.Split(text) is not null)
                continue;
            string[] cells = row.Texts(text);
            quoted += row.HasQuotes ? 1 : 0;
            rows.Add(
                new(
                    cells,
                    line,
                    Math.Min(end + 1, head.Length),
                    rows.Count < MostTitleRows ? cells.Select(FieldSource.Loose).Distinct().Count(wanted.Contains) : 0
                )
            );
        }
        var (width, fitting) = rows.Where(found => found.Filled > 0)
            .CountBy(found => found.Cells.Length)
            .DefaultIfEmpty()
            .MaxBy(group => (group.Value, group.Key));
        return new(dialect, rows, width, fitting, quoted, rows.Select(found => found.Wanted).DefaultIfEmpty().Max());
    }

    private sealed record Row(string[] Cells, long Line, int End, int Wanted)
    {
        public int Filled { get; } = Cells.Count(cell => cell != "");
    }

    /// <summary><paramref name="Width"/> is the commonest, and <paramref name="Fitting"/> rows have it.</summary>
    private sealed record Reading(CsvDialect Dialect, List<Row> Rows, int Width, int Fitting, int Quoted, int MostWanted);

    private static bool HasValues(Row row) =>
        row.Cells.Any(cell =>
            Encoding.UTF8.GetBytes(cell) is var text && (LooseTime.Read(text) is not null || LooseNumber.Read(text) is { Currency: "" })
        );
}
