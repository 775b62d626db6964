using System.Text;
using System.Text.Json;
using Weir.Formats.Csv;
using Weir.Formats.Input;
using Weir.Formats.Spellings;
using Weir.Language.Diagnostics;

namespace Weir.Cli.Starting;

/// <summary>The columns of a file. Those of JSON are the dotted paths of its values.</summary>
internal sealed record FileProfile(long Rows, List<ColumnProfile> Columns)
{
    private const int MostColumns = 1000;

    public static FileProfile Read(InputSource source)
    {
        using var file = RecordSource.Open(source, new HashSet<string>());
        return file.Layout is { } layout ? OfTable(file, layout) : OfJson(file);
    }

    private static FileProfile OfTable(RecordSource file, CsvLayout layout)
    {
        if (layout.Names.FirstOrDefault(name => LooseTime.Read(Encoding.UTF8.GetBytes(name)) is not null) is { } date)
        {
            throw new InputException(
                $"the file has no header: line {layout.Line + 1} holds the date {Wording.Printable(date)}; add a first row that names the columns"
            );
        }

        var (columns, rows) = (layout.Names.Take(MostColumns).Select(name => new ColumnProfile(name)).ToList(), 0L);
        foreach (
            var (_, cells) in file.Rows()
                .Where(row => row.Cells.Length >= layout.Names.Count(name => name != "") && !row.Cells.SequenceEqual(layout.Names))
        )
        {
            rows++;
            foreach (var (column, cell) in columns.Zip(cells))
                column.Add(cell);
        }
        // A pack can name neither a column without a name nor one of two that share theirs.
        return new(rows, columns.FindAll(column => column.Name != "" && layout.Names.Count(name => name == column.Name) == 1));
    }

    private static FileProfile OfJson(RecordSource file)
    {
        var (columns, rows) = (new OrderedDictionary<string, ColumnProfile>(), 0L);
        void Add(JsonElement value, string path)
        {
            if (value.ValueKind == JsonValueKind.Object)
            {
                foreach (var member in value.EnumerateObject())
                    Add(member.Value, path == "" ? member.Name : $"{path}.{member.Name}");
            }
            else if (
                value.ValueKind != JsonValueKind.Array
                && (columns.ContainsKey(path) || columns.Count < MostColumns && columns.TryAdd(path, new(path)))
            )
            {
                columns[path].Add(value.ToString());
            }
        }

        foreach (var (_, text) in file.Records())
        {
            try
            {
                if (JsonElement.Parse(text) is not { ValueKind: JsonValueKind.Object } record)
                    continue;
                Add(record, "");
                rows++;
            }
            catch (Exception error) when (error is JsonException or InvalidOperationException)
            {
                // A run rejects it, and says why.
            }
        }
        return new(rows, [.. columns.Values]);
    }
}
