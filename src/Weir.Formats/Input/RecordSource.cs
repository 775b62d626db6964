using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using Weir.Formats.Csv;
using Weir.Formats.Tables;

namespace Weir.Formats.Input;

/// <summary>
/// An open file as records of UTF-8 text, whatever it was saved as. Its format is told from its content: JSON starts with a brace or a
/// bracket, a workbook becomes CSV, Parquet becomes JSON, and all else is CSV.
/// </summary>
internal sealed class RecordSource : IDisposable
{
    private const int BatchBytes = 256 << 10,
        BatchRecords = 4096;

    private readonly InputSource _source;
    private readonly PeekedStream _bytes;
    private readonly Stream _text;
    private readonly RecordSplitter _splitter;
    private readonly CodePages _codePages;
    private readonly long? _textOffset;

    private RecordSource(InputSource source, Stream stream, IReadOnlySet<string> wanted)
    {
        (_source, _codePages) = (source, new(source));
        _bytes = new(stream, TextDecoder.MarkBytes);
        bool isWorkbook = Workbook.Starts(_bytes.Start);
        (_text, long? offset) =
            isWorkbook ? (Workbook.AsCsv(Seekable(stream), source, wanted), null)
            : ParquetRows.Starts(_bytes.Start) ? (ParquetRows.AsJsonLines(Seekable(stream)), null)
            : TextDecoder.Open(source.Name, _bytes, source.Habits.Encoding);
        _textOffset = stream.CanSeek ? offset : null;
        _splitter = new(_text);
        Layout = ReadLayout(wanted, isWorkbook);
    }

    /// <summary>Null for JSON, and for a file with nothing in it.</summary>
    public CsvLayout? Layout { get; }

    public long BytesRead => _bytes.BytesRead;

    /// <summary>Reads as far as the header, which is the row with the most of the <paramref name="wanted"/> names in their loose form.</summary>
    /// <exception cref="InputException">The file cannot be read.</exception>
    public static RecordSource Open(InputSource source, IReadOnlySet<string> wanted)
    {
        var stream = Reading(source.Name, source.Open);
        try
        {
            return Reading(source.Name, () => new RecordSource(source, stream, wanted));
        }
        catch (InputException)
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>Fills a batch with the next records, and waits only for the first. False at the end of the file.</summary>
    public bool TryRead(RecordBatch batch) => Reading(_source.Name, () =>
        {
            batch.Clear();
            while (
                batch.Text.Length < BatchBytes
                && batch.Records.Count < BatchRecords
                && _splitter.TryRead(mayWait: batch.Records.Count == 0, out var record)
            )
            {
                batch.Records.Add((record.Text.Length, record.Line, _textOffset + record.Offset, record.IsCut));
                batch.Text.Append(record.Text.Span);
            }
            if (_source.IsFile && !Ascii.IsValid(batch.Text.Written))
                Mend(batch);
            return batch.Records.Count > 0;
        });

    /// <summary>Each row's line and cells, for a file that has a <see cref="Layout"/>. One that cannot be split is a single cell.</summary>
    public IEnumerable<(long Line, string[] Cells)> Rows()
    {
        var row = new CsvRow(Layout!);
        foreach (var (line, text) in Records())
        {
            string[] cells = row.Split(text) is null ? row.Texts(text) : [Encoding.UTF8.GetString(text)];
            if (cells.Any(cell => cell != ""))
                yield return (line, cells);
        }
    }

    public IEnumerable<(long Line, byte[] Text)> Records()
    {
        for (var batch = new RecordBatch(); TryRead(batch);)
        {
            int at = 0;
            foreach (var (length, line, _, _) in batch.Records)
                yield return (line, batch.Text.Slice((at += length) - length, length).ToArray());
        }
    }

    public void Dispose()
    {
        _text.Dispose();
        _bytes.Dispose();
    }

    private static T Reading<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException)
        {
            throw new InputException($"{name} is damaged or cut short: its gzip data cannot be unpacked");
        }
        catch (DecoderFallbackException)
        {
            throw new InputException($"{name} starts as UTF-16 or UTF-32, but has bytes that are not; save it as UTF-8");
        }
        catch (UnauthorizedAccessException)
        {
            throw new InputException($"cannot read {name}: permission denied");
        }
        catch (IOException error)
        {
            throw new InputException($"cannot read {name}: {error.Message}");
        }
    }

    private static Stream Seekable(Stream stream)
    {
        stream.Position = stream.CanSeek
            ? 0
            : throw new IOException("a workbook or a Parquet file cannot be read from a pipe; give its name");
        return stream;
    }

    private void Mend(RecordBatch batch)
    {
        if (batch.Text.Written.IndexOf("\uFFFD"u8) >= 0)
        {
            _source.Warn(
                "replaced",
                "some of its letters were replaced by \uFFFD before it was saved, so names that differ in them now look the same"
            );
        }

        if (Utf8.IsValid(batch.Text.Written))
            return;
        byte[] all = batch.Text.Written.ToArray();
        batch.Text.Clear();
        int at = 0;
        foreach (ref var record in CollectionsMarshal.AsSpan(batch.Records))
        {
            var old = all.AsSpan((at += record.Length) - record.Length, record.Length);
            byte[] text = record.IsCut ? old.ToArray() : _codePages.Mend(old, all, record.Line);
            (record.Length, record.Offset) = (text.Length, old.SequenceEqual(text) ? record.Offset : null);
            batch.Text.Append(text);
        }
    }

    private CsvLayout? ReadLayout(IReadOnlySet<string> wanted, bool isWorkbook)
    {
        if (!_splitter.TryRead(mayWait: true, out var first))
            return null;
        var line = first.Text.Span[Ascii.Trim(first.Text.Span)];
        _splitter.IsIndentedJson =
            !isWorkbook
            && (
                line is [(byte)'[', .. var items] && items[Ascii.Trim(items)] is ([] or [(byte)']'] or [(byte)'{', ..])
                || line is [(byte)'{'] && !_splitter.IsObjectNext
            );
        bool isJson = !isWorkbook && (_splitter.IsIndentedJson || line is [(byte)'{', ..] || IsNamedAsJson() || _splitter.IsObjectNext);
        _splitter.Unread(first);
        if (isJson)
            return null;

        // A stream's later rows may be long in coming.
        byte[] head = _splitter
            .Head(waitsForMore: _source.IsFile || first.Text.Length < 8 && first.Text.Span.IndexOf("sep="u8) >= 0)
            .ToArray();
        var layout = first.IsCut
            ? null
            : new LayoutFinder(head, _splitter.Newline, wanted, isWorkbook ? (byte)',' : null).Find(
                (names, above) => _source.IsFile ? _codePages.Mend(names, head, first.Line + above) : names
            );
        if (layout is null)
        {
            throw new InputException(
                $"{_source.Name} is neither JSON Lines nor CSV: line {first.Line} is no JSON object and no row of column names"
            );
        }

        layout = layout with { Line = first.Line + layout.Line };
        if (layout.Title is { } title && wanted.Count > 0)
            _source.Warn("title", $"the column names are on line {layout.Line}, and the {title} above them are passed over");
        _splitter.Skip(layout.End);
        _splitter.Csv = (layout.Dialect, layout.Names.Length);
        return layout;
    }

    /// <summary>So that a damaged first line costs only itself.</summary>
    private bool IsNamedAsJson() =>
        _source.Name is var name
        && Path.GetExtension(name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name).ToUpperInvariant()
            is ".JSONL"
                or ".NDJSON"
                or ".JSON";
}
