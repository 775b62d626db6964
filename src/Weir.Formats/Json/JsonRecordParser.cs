using System.Globalization;
using System.Text;
using System.Text.Json;
using Weir.Formats.Debezium;
using Weir.Formats.Fields;
using Weir.Formats.Redaction;
using Weir.Language;
using Weir.Language.Values;

namespace Weir.Formats.Json;

/// <summary>Reads one JSON object in a single pass, and notes only what the pack's paths lead to.</summary>
internal sealed class JsonRecordParser : RecordParser
{
    private const byte LooseMatch = 1,
        ExactMatch = 2;

    private static readonly JsonReaderOptions Options = new() { MaxDepth = Limits.JsonDepth };

    private readonly PathNode _root;
    private readonly Cell[] _cells;
    private readonly byte[] _matches;
    private readonly int[] _markers;
    private readonly ByteBuffer _scratch = new(),
        _row = new();
    private JsonRedactor? _redactor;

    // JSON inside a string is being read, so the bytes at hand are not the record's.
    private bool _isInText;

    public JsonRecordParser(ReadPlan plan)
        : base(plan)
    {
        var markers = ChangeUnwrapper.IsReadRawBy(plan.Paths) ? [] : ChangeUnwrapper.Markers;
        List<string> paths = [.. plan.Paths.Union(markers)];
        (_root, _cells, _matches) = (PathNode.Of(paths), new Cell[paths.Count], new byte[paths.Count]);
        _markers = [.. markers.Select(marker => paths.IndexOf(marker))];
    }

    protected override void WriteJson(ReadOnlySpan<byte> record, ByteBuffer output)
    {
        if (IsProtected)
            (_redactor ??= new(Plan, Masker)).Write(record, output);
        else
            output.Append(record[Ascii.Trim(record)]);
    }

    protected override ReadResult Read(ReadOnlySpan<byte> record, ByteBuffer output)
    {
        // Files that were joined together may each have brought a byte-order mark.
        if (record.StartsWith("\uFEFF"u8))
            record = record["\uFEFF"u8.Length..];
        if (Scan(record) is { } error)
            return record[Ascii.Trim(record)].SequenceEqual("null"u8) ? ReadResult.Skipped : Reject(error);
        foreach (int marker in _markers)
        {
            if (_cells[marker].Start != 0 || _matches[marker] != 0)
                return ReadChange(record, output);
        }
        return Bind(new(_cells, record, _scratch.Written), record, output);
    }

    private ReadResult ReadChange(ReadOnlySpan<byte> record, ByteBuffer output)
    {
        _row.Clear();
        var kind = ChangeUnwrapper.Unwrap(record, _row);
        if (kind == ChangeKind.None)
            return Bind(new(_cells, record, _scratch.Written), record, output);
        if (kind == ChangeKind.Empty)
            return ReadResult.Skipped;
        return Scan(_row.Written) is { } error
            ? Reject(error)
            : Bind(new(_cells, _row.Written, _scratch.Written), _row.Written, output, kind);
    }

    /// <summary>Fills the cells, or gives what is wrong.</summary>
    private string? Scan(ReadOnlySpan<byte> record)
    {
        _cells.AsSpan().Clear();
        _matches.AsSpan().Clear();
        return FlatObjectScanner.TryScan(record, _root, _cells) ? null : ScanFully(record);
    }

    private string? ScanFully(ReadOnlySpan<byte> record)
    {
        _cells.AsSpan().Clear();
        _scratch.Clear();
        var json = new Utf8JsonReader(record, Options);
        try
        {
            if (!json.Read() || json.TokenType != JsonTokenType.StartObject)
                return "the record is not a JSON object";
            ReadMembers(ref json, record, _root, isExact: true);
            json.Read();
            return null;
        }
        catch (JsonException error)
        {
            return json.CurrentDepth >= Limits.JsonDepth - 1 && error.Message.Contains("depth", StringComparison.Ordinal)
                ? $"the record is nested more than {Limits.JsonDepth} levels deep"
                : Explain(error, record);
        }
    }

    private string Explain(JsonException error, ReadOnlySpan<byte> record)
    {
        if (error.BytePositionInLine >= record.Length)
            return "the record is not valid JSON: it ends too early";
        string cause = error
            .Message.Split(" LineNumber:")[0]
            .Replace(" Change the reader options.", "", StringComparison.Ordinal)
            .TrimEnd('.');
        return $"the record is not valid JSON at {(error.LineNumber > 0 ? $"line {error.LineNumber + 1}, " : "")}byte {error.BytePositionInLine + 1}{(IsProtected ? "" : $": {cause}")}";
    }

    private void ReadMembers(ref Utf8JsonReader json, ReadOnlySpan<byte> record, PathNode parent, bool isExact)
    {
        bool isArray = json.TokenType == JsonTokenType.StartArray;
        for (int position = 0; json.Read() && json.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray); position++)
        {
            var targets = parent
                .Match(isArray || json.ValueIsEscaped ? SpellName(ref json, isArray, position) : json.ValueSpan, position)
                .Targets;
            if (!isArray)
                json.Read();
            if (targets.Length == 1)
            {
                ReadValue(ref json, record, targets[0].Node, isExact && targets[0].IsExact);
                continue;
            }

            foreach (var (node, exactly) in targets)
            {
                var copy = json;
                ReadValue(ref copy, record, node, isExact && exactly);
            }

            if (json.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
                json.Skip();
        }
    }

    /// <summary>An array's items are named by their index.</summary>
    private ReadOnlySpan<byte> SpellName(scoped ref Utf8JsonReader json, bool isArray, int position)
    {
        if (!isArray)
            return Unescape(ref json) is var cell ? _scratch.Slice(cell.Start, cell.Length) : default;
        var digits = _scratch.GetSpan(16);
        position.TryFormat(digits, out int length, default, CultureInfo.InvariantCulture);
        return digits[..length];
    }

    private void ReadValue(ref Utf8JsonReader json, ReadOnlySpan<byte> record, PathNode node, bool isExact)
    {
        int start = (int)json.TokenStartIndex;
        Cell cell;
        if (json.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
        {
            var kind = json.TokenType == JsonTokenType.StartArray ? CellKind.Array : CellKind.Object;
            if (node.HasChildren)
                ReadMembers(ref json, record, node, isExact);
            else
                json.Skip();
            cell = new(kind, start, (int)json.BytesConsumed - start);
        }
        else if (json.TokenType == JsonTokenType.String)
        {
            cell = json.ValueIsEscaped ? Unescape(ref json) : new(CellKind.Text, start + 1, json.ValueSpan.Length);
            if (node.HasChildren && cell.Kind == CellKind.Text)
                ReadInText(new Cells([cell], record, _scratch.Written).BytesAt(0), node, isExact);
        }
        else
        {
            cell = json.TokenType == JsonTokenType.Null ? default : new(CellKind.Literal, start, json.ValueSpan.Length);
        }

        if (node.Path < 0)
            return;
        if (_isInText && !cell.IsInScratch)
        {
            _scratch.Append(record.Slice(cell.Start, cell.Length));
            cell = new(cell.Kind, _scratch.Length - cell.Length, cell.Length, isInScratch: true);
        }
        Note(node.Path, cell, isExact ? ExactMatch : LooseMatch, record);
    }

    /// <summary>A path goes on into a string that holds JSON, which is how a database's JSON columns arrive.</summary>
    private void ReadInText(ReadOnlySpan<byte> text, PathNode node, bool isExact)
    {
        if (text.TrimStart(" \t\r\n"u8) is not [(byte)'{' or (byte)'[', ..])
            return;
        var (copy, wasInText) = (text.ToArray(), _isInText);
        var json = new Utf8JsonReader(copy, Options);
        try
        {
            for (var whole = json; whole.Read();) { }
            _isInText = json.Read();
            ReadMembers(ref json, copy, node, isExact);
        }
        catch (JsonException)
        {
            // It is only text, then.
        }
        _isInText = wasInText;
    }

    private void Note(int path, Cell cell, byte match, ReadOnlySpan<byte> record)
    {
        if (match > _matches[path])
        {
            (_cells[path], _matches[path]) = (cell, match);
        }
        else if (match == _matches[path])
        {
            // The sender's own parser may have taken the other one, so neither is safe to decide on.
            var both = new Cells([_cells[path], cell], record, _scratch.Written);
            if (both.KindAt(0) != cell.Kind || !both.BytesAt(0).SequenceEqual(both.BytesAt(1)))
                _cells[path] = new(CellKind.Ambiguous, 0, 1);
        }
    }

    private Cell Unescape(ref Utf8JsonReader json)
    {
        try
        {
            int start = _scratch.Length;
            _scratch.Advance(json.CopyString(_scratch.GetSpan(json.ValueSpan.Length)));
            return new(CellKind.Text, start, _scratch.Length - start, isInScratch: true);
        }
        catch (InvalidOperationException)
        {
            return new(CellKind.BadEscape, 0, 1);
        }
    }
}
