using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Weir.Formats.Input;
using Weir.Formats.Spellings;
using Weir.Language.Loading;

namespace Weir.Formats.Tables;

/// <summary>Reads a list or a table from a file in any form that events may have.</summary>
internal static partial class ListTable
{
    /// <summary>A pack on disk or built in, whose lists may be in those forms.</summary>
    public static PackSource FindPack(string pathOrName) => PackSource.Find(pathOrName, AsText);

    /// <summary>Without titles, and with a column of numbers in its plain form. A header, if there is one, is the first.</summary>
    /// <exception cref="InputException">The file cannot be read.</exception>
    public static List<(long Line, string[] Cells)> Read(InputSource source, int mostRows = int.MaxValue)
    {
        using var file = RecordSource.Open(source, new HashSet<string>());
        List<string> members = [];
        List<(long Line, string[] Cells)> rows = file.Layout is { } layout
            ? [.. layout.Above, (layout.Line, layout.Names), .. file.Rows().Take(mostRows)]
            : [.. file.Records().Take(mostRows).Select(record => (record.Line, CellsOf(source, record.Line, record.Text, members)))];
        rows.RemoveAll(row => row.Cells is [] or [['#', ..], ..] || row.Cells.All(cell => cell == ""));
        int first = rows.Select(row => Array.FindIndex(row.Cells, cell => cell != "")).DefaultIfEmpty().Min();
        int end = rows.Select(row => Array.FindLastIndex(row.Cells, cell => cell != "") + 1).DefaultIfEmpty().Max();
        rows = rows.ConvertAll(row => (row.Line, row.Cells[first..Math.Min(end, row.Cells.Length)]));
        if (rows.Find(row => Rounded().IsMatch(row.Cells.FirstOrDefault() ?? "")) is { Cells: [var rounded, ..] } found)
        {
            throw new InputException(
                $"{source.Name}: line {found.Line} has {rounded}, a long number that a spreadsheet has rounded; format the column as text, and fill it again"
            );
        }

        RespellValues(source, rows.ConvertAll(row => row.Cells), isPointPlain: file.Layout?.Dialect.Separator is null or (byte)',');
        return rows;
    }

    /// <summary>As tab-separated text with each row on its old line, which is how a pack stores it.</summary>
    private static string AsText(string name, byte[] bytes)
    {
        try
        {
            var (text, at) = (new StringBuilder(), 1L);
            foreach (var (line, cells) in Read(InputSource.Of(name, bytes)))
            {
                text.Append('\n', (int)Math.Max(line - at, text.Length == 0 ? 0 : 1))
                    .AppendJoin(
                        '\t',
                        cells.Select(cell => $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal).ReplaceLineEndings(" ")}\"")
                    );
                at = line;
            }
            return text.ToString();
        }
        catch (InputException error)
        {
            throw new PackSourceException(error.Message);
        }
    }

    /// <summary>Each member has the column in which it first came.</summary>
    private static string[] CellsOf(InputSource source, long line, byte[] record, List<string> members)
    {
        try
        {
            var value = JsonElement.Parse(record);
            if (value.ValueKind != JsonValueKind.Object)
                return [value.ToString()];
            members.AddRange([.. value.EnumerateObject().Select(member => member.Name).Except(members)]);
            return [.. members.Select(name => value.TryGetProperty(name, out var cell) ? cell.ToString() : "")];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new InputException($"{source.Name}: line {line} is not valid JSON");
        }
    }

    private static void RespellValues(InputSource source, List<string[]> rows, bool isPointPlain)
    {
        var votes = new ColumnVotes();
        bool[] areNumbers = [.. rows.Select(row => row.Length == 2 && votes.AddNumber(Encoding.UTF8.GetBytes(row[1])))];
        if (areNumbers.Skip(1).Contains(false))
            return;
        foreach (string[] row in rows.Where((_, index) => areNumbers[index]))
        {
            if (LooseNumber.Read(Encoding.UTF8.GetBytes(row[1])) is not { } number)
                continue;
            var (point, comma) = (number.With((byte)'.'), number.With((byte)','));
            string? plain =
                point == comma || comma is null || votes.DecimalMark == '.' || votes.DecimalMark is null && isPointPlain && point == row[1]
                    ? point
                : point is null || votes.DecimalMark == ',' ? comma
                : null;
            row[1] =
                plain is null
                    ? throw new InputException(
                        $"{source.Name}: nothing in the column says whether \"{row[1]}\" is thousands or decimals; write it without grouping, or with a point and four decimals"
                    )
                : number.IsPercent && decimal.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal share)
                    ? share.ToString(CultureInfo.InvariantCulture)
                : plain;
        }
    }

    [GeneratedRegex(@"^[0-9][.,][0-9]+E\+[0-9]{2}$")]
    private static partial Regex Rounded();
}
