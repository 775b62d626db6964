using Weir.Formats.Fields;
using Weir.Language.Diagnostics;
using Weir.Language.Values;

namespace Weir.Formats.Csv;

/// <summary>Reads one row under a header. An empty cell is a missing value.</summary>
internal sealed class CsvRecordParser(ReadPlan plan, CsvHeader header) : RecordParser(plan)
{
    private readonly List<Cell> _row = [];
    private readonly Cell[] _cells = new Cell[plan.Paths.Count];
    private readonly ByteBuffer _scratch = new();

    // Spreadsheets pad a header with separators, and then rows may or may not be.
    private readonly int _namedColumns = Array.FindLastIndex(header.Names, name => name.Length > 0) + 1;

    public override ReadResult Parse(ReadOnlySpan<byte> record, ByteBuffer output)
    {
        if (CsvSyntax.Split(record, header.Separator, _row, _scratch) is { } problem)
            return Reject(problem);
        int filled = _row.Count;
        while (filled > 0 && _row[filled - 1].Kind == CellKind.Missing)
            filled--;
        if (filled == 0)
            return ReadResult.Blank;

        // A stray separator shifts every later value, so a row of another width cannot be trusted.
        if (_row.Count < _namedColumns || _row.Count > header.Names.Length)
            return Reject($"the row has {Wording.Count(_row.Count, "column")}, and the header has {header.Names.Length}");
        for (int path = 0; path < _cells.Length; path++)
            _cells[path] = header.Columns[path] < 0 ? default : _row[header.Columns[path]];
        return Bind(new(_cells, record, _scratch.Written), output);
    }
}
