using System.Globalization;
using System.Text;
using ExcelDataReader;
using Weir.Formats.Input;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Formats.Tables;

/// <summary>Gives one sheet of an Excel workbook as CSV, with its numbers and dates in their plain forms.</summary>
internal static class Workbook
{
    private const int ChunkBytes = 64 << 10,
        RowsForHeader = 60;

    public static bool Starts(ReadOnlySpan<byte> start) => start is [(byte)'P', (byte)'K', 3, 4] or [0xD0, 0xCF, 0x11, 0xE0];

    public static Stream AsCsv(Stream file, InputSource source, IReadOnlySet<string> wanted) =>
        new ChunkStream(Chunks(file, source, wanted), "an Excel workbook");

    private static IEnumerable<ByteBuffer> Chunks(Stream file, InputSource source, IReadOnlySet<string> wanted)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var book = ExcelReaderFactory.CreateReader(file, new() { LeaveOpen = true });
        string sheet = ChooseSheet(book, source, wanted);
        for (book.Reset(); book.Name != sheet;)
            book.NextResult();
        var text = new ByteBuffer();
        while (book.Read())
        {
            for (int column = 0; column < book.FieldCount; column++)
                text.AppendUtf8($"{(column == 0 ? "" : ",")}\"{TextOf(book, column).Replace("\"", "\"\"", StringComparison.Ordinal)}\"");
            text.Append((byte)'\n');
            if (text.Length < ChunkBytes)
                continue;
            yield return text;
            text.Clear();
        }
        yield return text;
    }

    /// <summary>The first with the most of the wanted names in one row, or else the largest.</summary>
    private static string ChooseSheet(IExcelDataReader book, InputSource source, IReadOnlySet<string> wanted)
    {
        List<(string Name, int Wanted, bool IsVisible, long Cells)> sheets = [];
        do
        {
            int most = 0;
            for (int row = 0; row < RowsForHeader && book.Read(); row++)
            {
                most = Math.Max(
                    most,
                    Enumerable
                        .Range(0, book.FieldCount)
                        .Select(column => FieldSource.Loose(book.GetValue(column) as string ?? ""))
                        .Distinct()
                        .Count(wanted.Contains)
                );
            }

            sheets.Add((book.Name, most, book.VisibleState is null or "visible", (long)book.RowCount * book.FieldCount));
        } while (book.NextResult());

        if (source.Habits.Sheet is { } named)
        {
            return sheets.Find(sheet => sheet.Name.Equals(named, StringComparison.OrdinalIgnoreCase)).Name
                ?? throw new InputException(
                    $"{source.Name} has no sheet `{named}`; {Wording.Choose(named, [.. sheets.Select(sheet => sheet.Name)])}"
                );
        }
        var best = sheets.MaxBy(sheet => (sheet.Wanted, sheet.IsVisible, sheet.Wanted == 0 ? sheet.Cells : 0));
        if (sheets.FindAll(sheet => sheet.Name != best.Name && sheet.Wanted == best.Wanted && sheet.Wanted > 0) is { Count: > 0 } others)
        {
            source.Warn(
                "sheets",
                $"only the sheet `{best.Name}` is read, though {Wording.List(others.Select(sheet => sheet.Name))} has such columns too; choose another with --sheet"
            );
        }

        return best.Name;
    }

    private static string TextOf(IExcelDataReader book, int column) =>
        book.GetValue(column) switch
        {
            null => book.GetCellError(column) is { } error ? $"#{(error == CellError.NA ? "N/A" : error)}" : "",
            // A format of zeros is how a sheet keeps the leading ones of a code.
            double number
                when double.IsInteger(number)
                    && Math.Abs(number) < 1e15
                    && book.GetNumberFormatString(column) is ['0', '0', ..] zeros
                    && zeros.All(c => c == '0') => number.ToString(zeros, CultureInfo.InvariantCulture),
            // A sheet shows 15 digits, and what lies beyond them is the noise of binary fractions.
            double number => number.ToString("G15", CultureInfo.InvariantCulture),
            DateTime { Year: < 1900 } clock => clock.ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture),
            DateTime time => time.ToString(
                time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF",
                CultureInfo.InvariantCulture
            ),
            bool truth => truth ? "true" : "false",
            var other => Convert.ToString(other, CultureInfo.InvariantCulture) ?? "",
        };
}
