using System.Collections.Concurrent;
using System.Text;
using Weir.Formats.Csv;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language;

namespace Weir.Formats.Input;

/// <summary>An open file of events. Its format is told from its content: JSON starts with a brace or a bracket, and all else is CSV.</summary>
internal sealed class InputFile : IDisposable
{
    private const int BatchBytes = 256 << 10,
        BatchRecords = 4096;

    private readonly ConcurrentBag<RecordParser> _parsers = [];
    private readonly ReadPlan _plan;
    private readonly PeekedStream _bytes;
    private readonly Stream _text;
    private readonly RecordSplitter _splitter;
    private readonly CsvHeader? _header;
    private readonly long? _textOffset;

    private InputFile(int index, string name, Stream stream, ReadPlan plan)
    {
        (Index, Name, _plan) = (index, name, plan);
        _bytes = new(stream, TextDecoder.MarkBytes);
        (_text, long? offset) = TextDecoder.Open(name, _bytes);
        _textOffset = stream.CanSeek ? offset : null;
        _splitter = new(_text);
        _header = ReadHeader();
    }

    public int Index { get; }
    public string Name { get; }
    public long BytesRead => _bytes.BytesRead;

    /// <summary>Reads as far as the header, and from then on owns the stream.</summary>
    /// <exception cref="InputException">The file cannot be read as the pack needs.</exception>
    public static InputFile Open(int index, string name, Stream stream, ReadPlan plan)
    {
        try
        {
            return Reading(name, () => new InputFile(index, name, stream, plan));
        }
        catch (InputException)
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>Fills a batch with the next records, and waits only for the first. False at the end of the file.</summary>
    public bool TryRead(RecordBatch batch) => Reading(Name, () =>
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

            return batch.Records.Count > 0;
        });

    /// <summary>Turns a batch's records into its entries. Several threads may do so at once.</summary>
    public void Parse(RecordBatch batch)
    {
        if (!_parsers.TryTake(out var parser))
            parser = _header is null ? new JsonRecordParser(_plan) : new CsvRecordParser(_plan, _header);
        var rest = batch.Text.Written;
        foreach (var (length, line, offset, isCut) in batch.Records)
        {
            var text = rest[..length];
            rest = rest[length..];
            int start = InputEntry.Begin(batch.Entries);
            var result = isCut ? ReadResult.Rejected : parser.Parse(text, batch.Entries);
            if (result == ReadResult.Skipped)
                batch.Skipped++;
            if (result is ReadResult.Skipped or ReadResult.Blank)
            {
                batch.Entries.Length = start;
            }
            else
            {
                var kept =
                    !parser.IsProtected ? text
                    : isCut ? default
                    : parser.Redacted;
                InputEntry.End(
                    batch.Entries,
                    start,
                    new(Index, line, parser.IsProtected ? null : offset, kept.Length),
                    kept,
                    result == ReadResult.Event ? null
                        : isCut ? TooLong
                        : parser.Error
                );
            }
        }

        _parsers.Add(parser);
    }

    public void Dispose() => _text.Dispose();

    private static string TooLong => $"the record is longer than {Limits.RecordBytes >> 20} MiB, and only that much of it is kept";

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
        catch (IOException error)
        {
            throw new InputException($"cannot read {name}: {error.Message}");
        }
    }

    /// <summary>Null for JSON Lines, and for a file with nothing in it.</summary>
    private CsvHeader? ReadHeader()
    {
        if (!_splitter.TryRead(mayWait: true, out var first))
            return null;
        var line = first.Text.Span[Ascii.Trim(first.Text.Span)];
        _splitter.IsIndentedJson =
            line is [(byte)'[', .. var items] && items[Ascii.Trim(items)] is ([] or [(byte)']'] or [(byte)'{', ..])
            || line is [(byte)'{'] && !_splitter.IsObjectNext;
        if (_splitter.IsIndentedJson || line is [(byte)'{', ..] || IsNamedAsJson() || _splitter.IsObjectNext)
        {
            _splitter.Unread(first);
            return null;
        }

        bool isStated = line.Length == "sep=;".Length && Ascii.EqualsIgnoreCase(line[..^1], "sep=");
        byte separator = isStated ? line[^1] : CsvHeader.GuessSeparator(first.Text.ToArray(), _plan);
        if (!isStated)
            _splitter.Unread(first);
        _splitter.Csv = (separator, 0);
        if (!_splitter.TryRead(mayWait: true, out var header))
            return null;
        if (header.IsCut || header.Text.Span.Contains((byte)0) || CsvSyntax.ReadNames(header.Text.Span, separator) is not { } names)
        {
            throw new InputException(
                $"{Name} is neither JSON Lines nor CSV: line {header.Line} is no JSON object and no row of column names"
            );
        }

        _splitter.Csv = (separator, names.Length);
        return new(Name, separator, names, _plan);
    }

    // So that a damaged first line costs only itself.
    private bool IsNamedAsJson() =>
        Path.GetExtension(Name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? Name[..^3] : Name).ToUpperInvariant()
            is ".JSONL"
                or ".NDJSON"
                or ".JSON";
}
