using System.Runtime.InteropServices;
using System.Text;
using Weir.Formats.Fields;
using Weir.Language.Values;

namespace Weir.Formats.Csv;

/// <summary>Splits one row at a time, and undoes what spreadsheets and careless writers do to quotes, where that leaves the header's width.</summary>
internal sealed class CsvRow(CsvLayout layout)
{
    private readonly ByteBuffer _scratch = new();
    private readonly List<Cell> _cells = [];
    private byte[]? _rewritten;

    /// <summary>Spreadsheets pad a header with separators, and then rows may or may not be.</summary>
    public int NamedColumns { get; } = Array.FindLastIndex(layout.Names, name => name.Length > 0) + 1;

    public ReadOnlySpan<Cell> Cells => CollectionsMarshal.AsSpan(_cells);

    public bool HasQuotes { get; private set; }

    /// <summary>A stray separator shifts every later value, so a row of another width cannot be trusted, unless that is its writer's habit.</summary>
    public bool Fits =>
        layout.Names.Length == 0
        || _cells.Count <= layout.Names.Length + layout.Padding
            && _cells.Count >= NamedColumns
            && (_cells.Count <= layout.Names.Length || _cells[^1].Kind == CellKind.Missing);

    public Cells View(ReadOnlySpan<Cell> cells, ReadOnlySpan<byte> record) => new(cells, _rewritten ?? record, _scratch.Written);

    /// <summary>Gives what is wrong with its quotes, if anything.</summary>
    public string? Split(ReadOnlySpan<byte> record)
    {
        _rewritten = layout.Dialect.IsCurly ? Straighten(record) : null;
        string? problem = SplitAs(record, layout.Dialect, isLoose: false);
        if (problem is not null || !Fits || _cells.Count == 1 && HasQuotes)
            problem = Repair(record, problem);
        while (layout.HasShortRows && _cells.Count < NamedColumns)
            _cells.Add(default);
        return problem;
    }

    public string[] Texts(ReadOnlySpan<byte> record)
    {
        var view = View(Cells, record);
        var texts = new string[_cells.Count];
        for (int column = 0; column < texts.Length; column++)
            texts[column] = Encoding.UTF8.GetString(view.BytesAt(column)).Trim().Trim('\uFEFF');
        return texts;
    }

    private static byte[] Straighten(ReadOnlySpan<byte> record) =>
        Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(record).Replace('“', '"').Replace('”', '"'));

    private string? SplitAs(ReadOnlySpan<byte> record, CsvDialect dialect, bool isLoose)
    {
        string? problem = CsvSyntax.Split(_rewritten ?? record, dialect, isLoose, _cells, _scratch, out bool hasQuotes);
        HasQuotes = hasQuotes;
        return problem;
    }

    private string? Repair(ReadOnlySpan<byte> record, string? problem)
    {
        var (dialect, asWritten) = (layout.Dialect, _rewritten);
        if (problem is null && HasQuotes && layout.Names.Length != 1 && _cells.Skip(1).All(cell => cell.Kind == CellKind.Missing))
        {
            // The whole row was taken for one cell, and saved again.
            _rewritten = View(Cells, record).BytesAt(0).ToArray();
            if (
                SplitAs(record, dialect, isLoose: false) is null
                && Fits
                && _cells.Count > 1
                && (layout.Names.Length > 0 || _cells.Count > 2)
            )
            {
                return null;
            }

            _rewritten = asWritten;
        }
        else if (layout.Names.Length > 0)
        {
            if (
                problem is not null && SplitAs(record, dialect, isLoose: true) is null && Fits
                || _cells.Count > layout.Names.Length && SplitAs(record, dialect with { Quote = (byte)'\'' }, isLoose: true) is null && Fits
            )
            {
                return null;
            }
        }
        return SplitAs(record, dialect, isLoose: false);
    }
}
