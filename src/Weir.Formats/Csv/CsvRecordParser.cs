using System.Text;
using Weir.Formats.Fields;
using Weir.Formats.Redaction;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Formats.Csv;

/// <summary>Reads one row under a header. An empty cell is a missing value.</summary>
internal sealed class CsvRecordParser(ReadPlan plan, CsvHeader header) : RecordParser(plan)
{
    private readonly CsvRow _row = new(header.Layout);
    private readonly byte[] _firstName = Encoding.UTF8.GetBytes(header.Names.FirstOrDefault() ?? "");
    private readonly Cell[] _cells = new Cell[plan.Paths.Count];

    private (byte[] Opening, Protection Protection)[]? _members;

    /// <summary>A row becomes an object of texts, with a member for each named column.</summary>
    protected override void WriteJson(ReadOnlySpan<byte> record, ByteBuffer output)
    {
        var cells = _row.View(_row.Cells, record);
        _members ??= [.. header.Names.Select(name => (JsonText.Quote(name, after: ":"), ProtectionOf(name)))];
        output.Append((byte)'{');
        int first = output.Length;
        for (int column = 0; column < _row.NamedColumns; column++)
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
        if (_row.Split(record) is { } problem)
            return Reject(problem);
        var row = _row.Cells;
        int filled = row.Length;
        while (filled > 0 && row[filled - 1].Kind == CellKind.Missing)
            filled--;
        // Files that were joined together each brought their header.
        if (
            filled == 0
            || record is [(byte)'`', (byte)'`', (byte)'`']
            || _row.View(row, record).BytesAt(0).SequenceEqual(_firstName)
                && header.Names.Length > 1
                && _row.Texts(record).SequenceEqual(header.Names)
        )
        {
            return ReadResult.Blank;
        }

        if (!_row.Fits)
            return Reject($"the row has {Wording.Count(row.Length, "column")}, and the header has {header.Names.Length}");
        for (int path = 0; path < _cells.Length; path++)
            _cells[path] = header.Columns[path] < 0 ? default : row[header.Columns[path]];
        return Bind(_row.View(_cells, record), record, output);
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
