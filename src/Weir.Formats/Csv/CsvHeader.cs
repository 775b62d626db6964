using Weir.Formats.Fields;
using Weir.Formats.Input;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;

namespace Weir.Formats.Csv;

/// <summary>A CSV file's columns, and which of them each of a pack's paths reads.</summary>
internal sealed class CsvHeader
{
    private readonly ReadPlan _plan;

    /// <exception cref="InputException">No event type could read a row of the file.</exception>
    public CsvHeader(string file, CsvLayout layout, ReadPlan plan)
    {
        (Layout, _plan) = (layout, plan);
        Columns = [.. plan.Paths.Select(path => Find(file, path))];
        if (Names.Length > 0 && FindProblem() is { } problem)
            throw new InputException($"{file} {problem}");
    }

    public CsvLayout Layout { get; }
    public string[] Names => Layout.Names;

    /// <summary>For each path, its column or -1.</summary>
    public int[] Columns { get; }

    private int Find(string file, string path)
    {
        int[] Where(Func<string, bool> fits) => [.. Enumerable.Range(0, Names.Length).Where(column => fits(Names[column]))];

        int[] found = Where(name => name == path) is { Length: > 0 } exact
            ? exact
            : Where(name => FieldSource.Loose(name) == FieldSource.Loose(path));
        if (found.Length < 2)
            return found is [var only] ? only : -1;
        throw new InputException(
            $"{file} has more than one column that could be `{path}` (columns {found[0] + 1} and {found[1] + 1}); rename one"
        );
    }

    private string? FindProblem()
    {
        // A file without a header would have its first record quoted.
        bool mayQuote = _plan.Protected.Count == 0 || Columns.Any(column => column >= 0);
        string has = mayQuote ? $"its columns are {Wording.List(Names)}" : "its first line has none of the pack's names";
        var takers = _plan
            .Types.Where(type => type.Match.All(match => Columns[match.Path] >= 0 || match.Values.Any(value => value.Length == 0)))
            .ToList();
        if (takers.Count == 0)
        {
            var needed = _plan
                .Types.SelectMany(type => type.Match)
                .Where(match => Columns[match.Path] < 0)
                .Select(match => _plan.Paths[match.Path])
                .Distinct();
            return $"has no column {Wording.List(needed, "or")} to tell its event type by; {has}. Name the type with --type";
        }

        var lacking = takers
            .Select(type => type.Fields.Where(field => !field.Field.IsOptional && Lacks(field)).ToList())
            .MinBy(fields => fields.Count)!;
        if (lacking.Count == 0)
            return null;
        string[] missing =
        [
            .. lacking.SelectMany(field => field.Paths).Where(path => Columns[path] < 0).Select(path => _plan.Paths[path]).Distinct(),
        ];
        string column = Wording.Nearest(missing[0], Names.Where((_, index) => !Columns.Contains(index))) ?? "COLUMN";
        string fix = _plan.CanBeMapped ? $". To read a field from another column, add --map {lacking[0].Field.Name}={column}" : "";
        return $"has no column {Wording.List(missing, "or")}; {has}{fix}";
    }

    private bool Lacks(FieldPlan field) =>
        field.Literals.Length > 0 ? field.Paths.Any(path => Columns[path] < 0) : field.Paths.All(path => Columns[path] < 0);
}
