using System.Runtime.InteropServices;
using Weir.Formats.Fields;
using Weir.Formats.Redaction;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Formats.Csv;

/// <summary>Reads one row under a header. An empty cell is a missing value.</summary>
internal sealed class CsvRecordParser(ReadPlan plan, CsvHeader header) : RecordParser(plan)
{
    private readonly List<Cell> _row = [];
    private readonly Cell[] _cells = new Cell[plan.Paths.Count];
    private readonly ByteBuffer _scratch = new();
    private (byte[] Opening, Protection Protection)[]? _members;

    // Spreadsheets pad a header with separators, and then rows may or may not be.
    private readonly int _namedColumns = Array.FindLastIndex(header.Names, name => name.Length > 0) + 1;

    /// <summary>A row becomes an object of texts, with a member for each named column.</summary>
    protected override void WriteJson(ReadOnlySpan<byte> record, ByteBuffer output)
    {
        var cells = new Cells(CollectionsMarshal.AsSpan(_row), record, _scratch.Written);
        _members ??= [.. header.Names.Select(name => (JsonText.Quote(name, after: ":"), ProtectionOf(name)))];
        output.Append((byte)'{');
        int first = output.Length;
        for (int column = 0; column < _namedColumns; column++)
        {
            var (opening, protection) = _members[column];
            if (protection == Protection.Secret)
                continue;
            if (output.Length > first)
                output.Append((byte)',');
            output.Append(opening);
            if (cells.KindAt(column) == CellKind.Missing)
                output.Append("null"u8);
            else
                JsonText.AppendString(output, protection == Protection.Masked ? Masker.Mask(cells.BytesAt(column)) : cells.BytesAt(column));
        }

        output.Append((byte)'}');
    }

    protected override ReadResult Read(ReadOnlySpan<byte> record, ByteBuffer output)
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
        return Bind(new(_cells, record, _scratch.Written), record, output);
    }

    /// <summary>A column that may hold a protected path within it, as JSON, counts as secret.</summary>
    private Protection ProtectionOf(string column)
    {
        string name = FieldSource.Loose(column);
        var found = Plan
            .Protected.Where(path => (FieldSource.Loose(path.Key) + ".").StartsWith(name + ".", StringComparison.Ordinal))
            .ToList();
        return found.Count == 0 ? Protection.None
            : found.TrueForAll(path => path.Value == Protection.Masked && FieldSource.Loose(path.Key) == name) ? Protection.Masked
            : Protection.Secret;
    }
}
