using System.Text;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Loading;

/// <summary>Reads a list or table that is written in the pack or kept in a file.</summary>
internal sealed class ListReader(PackInputs inputs, DiagnosticBag diagnostics)
{
    private const string Separators = "\t;,";

    public PackList Read(int index, YamlEntry entry)
    {
        var rows = entry.Value switch
        {
            YamlMap map => [.. map.Entries.Select(row => new Row(row.Key, YamlSection.ScalarOf(row, diagnostics) ?? row.Key))],
            YamlScalar { IsNull: true } => [],
            YamlScalar path => ReadFile(path),
            _ => YamlSection.ScalarsOf(entry, diagnostics).Select(item => new Row(item, null)).ToList(),
        };
        bool isTable = entry.Value is YamlMap || rows.Any(row => row.Value is not null);
        foreach (var (key, _) in rows.Where(row => row.Value is { IsNull: true }))
        {
            diagnostics.Error(
                key.Span,
                $"`{Wording.Shorten(key.Text)}` has no value",
                "leave the entry out, and `lookup` gives null for it"
            );
        }

        var list = new PackList(index, entry.Key.Text, isTable ? TypeOfValues(rows) : null);
        foreach (var (key, value) in rows)
        {
            if (isTable && list.TryGet(key.Text, out _))
            {
                diagnostics.Error(key.Span, $"`{Wording.Shorten(key.Text)}` is given twice", "a table has one value for each key");
            }
            else if (value is not null && list.Check(key.Text, value.Text) is not null)
            {
                diagnostics.Error(
                    value.Span,
                    $"`{Wording.Shorten(value.Text)}` has more digits than a decimal holds",
                    "put it in quotes if it is text"
                );
            }

            list.Set(key.Text, value?.Text);
        }

        return list;
    }

    private static DataType TypeOf(YamlScalar? value) =>
        value is not { IsPlain: true }
            ? DataType.Text
            : ParamReader.KindOf(value.Text) switch
            {
                SyntaxKind.Number => DataType.Decimal,
                SyntaxKind.Duration => DataType.Duration,
                SyntaxKind.Keyword => DataType.Bool,
                _ => DataType.Text,
            };

    private static DataType TypeOfValues(IEnumerable<Row> rows) =>
        rows.Select(row => TypeOf(row.Value)).Distinct().ToList() is [var only] ? only : DataType.Text;

    private List<Row> ReadFile(YamlScalar path)
    {
        SourceFile file;
        try
        {
            file = inputs.Read(path.Text.Replace('\\', '/'), Limits.ListFileBytes);
        }
        catch (PackSourceException error)
        {
            diagnostics.Error(path.Span, error.Message, "give a path from the pack's folder, or write the entries in square brackets");
            return [];
        }

        bool hasColumns = PackSource.IsTable(path.Text);
        char? separator = null;
        List<Row> rows = [];
        int columns = 0;
        foreach (var range in file.Text.AsSpan().Split('\n'))
        {
            string line = file.Text[range].Trim();
            if (line is "" or ['#', ..])
                continue;
            var span = new SourceSpan(file, range.Start.Value, range.End.Value);
            // In a plain text file a comma is part of the entry, so only a tab can make it a table.
            separator ??= hasColumns ? Separators.FirstOrDefault(line.Contains, ',') : '\t';
            var cells = Split(line, separator.Value, hasColumns).ConvertAll(cell => new YamlScalar(span, cell, IsPlain: true));
            if (columns == 0)
                columns = Math.Min(cells.Count, 2);
            if (cells.Count == columns)
            {
                rows.Add(new(cells[0], columns == 2 ? cells[1] : null));
            }
            else
            {
                diagnostics.Error(
                    span,
                    $"this line has {Wording.Count(cells.Count, "column")}",
                    "give every line one entry, or every line a key and a value"
                );
            }
        }

        // A first line of text above a column of numbers is a header.
        if (columns == 2 && TypeOf(rows.FirstOrDefault()?.Value) == DataType.Text && TypeOfValues(rows.Skip(1)) != DataType.Text)
            rows.RemoveAt(0);
        return rows;
    }

    private static List<string> Split(string line, char separator, bool quotes)
    {
        List<string> cells = [];
        var cell = new StringBuilder();
        bool inQuotes = false;
        for (int i = 0; i <= line.Length; i++)
        {
            if (i == line.Length || line[i] == separator && !inQuotes)
            {
                cells.Add(cell.ToString().Trim());
                cell.Clear();
            }
            else if (line[i] != '"' || !quotes)
            {
                cell.Append(line[i]);
            }
            else if (inQuotes && line.AsSpan(i + 1) is ['"', ..])
            {
                cell.Append(line[i++]);
            }
            else
            {
                inQuotes = !inQuotes;
            }
        }

        return cells;
    }

    private sealed record Row(YamlScalar Key, YamlScalar? Value);
}
