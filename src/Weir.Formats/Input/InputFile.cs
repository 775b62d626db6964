using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Weir.Formats.Csv;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Formats.Spellings;
using Weir.Language;
using Weir.Language.Packs;

namespace Weir.Formats.Input;

/// <summary>An open file, read as a pack's events.</summary>
internal sealed class InputFile : IDisposable
{
    private readonly ConcurrentBag<RecordParser> _parsers = [];
    private readonly ReadPlan _plan;
    private readonly RecordSource _records;
    private readonly CsvHeader? _header;
    private readonly FileCells? _cells;
    private readonly int _index;

    private InputFile(int index, InputSource source, RecordSource records, ReadPlan plan)
    {
        (_index, _records, _plan) = (index, records, plan);
        _header = records.Layout is { } layout ? new(source.Name, layout, plan) : null;
        _cells = source.IsFile ? new(source, plan, isPointPlain: records.Layout?.Dialect.Separator is null or (byte)',') : null;
    }

    public long BytesRead => _records.BytesRead;

    /// <summary>Reads as far as the header.</summary>
    /// <exception cref="InputException">The file cannot be read as the pack needs.</exception>
    public static InputFile Open(int index, InputSource source, ReadPlan plan)
    {
        var records = RecordSource.Open(source, plan.Paths.Select(FieldSource.Loose).ToHashSet());
        try
        {
            return new(index, source, records, plan);
        }
        catch (InputException)
        {
            records.Dispose();
            throw;
        }
    }

    public bool TryRead(RecordBatch batch) => _records.TryRead(batch);

    /// <summary>Turns a batch's records into its entries, or only shows their cells to an observer. Several threads may do so at once.</summary>
    /// <exception cref="InputException">A column can be read in two ways.</exception>
    public void Parse(RecordBatch batch, CellObserver? observer = null)
    {
        if (!_parsers.TryTake(out var parser))
        {
            parser = _header is null
                ? new JsonRecordParser(_plan) { FileCells = _cells }
                : new CsvRecordParser(_plan, _header) { FileCells = _cells };
        }

        parser.Observer = observer;
        var rest = batch.Text.Written;
        foreach (var (length, line, offset, isCut) in CollectionsMarshal.AsSpan(batch.Records))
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
                    new(_index, line, parser.IsProtected ? null : offset, kept.Length),
                    kept,
                    result == ReadResult.Event ? null
                        : isCut ? TooLong
                        : parser.Error
                );
            }
        }

        _parsers.Add(parser);
    }

    /// <summary>A parser for the kept text of this file's rejected records. It outlives the file.</summary>
    public RecordParser NewLenientParser()
    {
        // What is kept of a record with protected fields is JSON, whatever the file's format.
        bool isJson = _header is null || _plan.Protected.Count > 0;
        return isJson ? new JsonRecordParser(_plan) { IsLenient = true } : new CsvRecordParser(_plan, _header!) { IsLenient = true };
    }

    public void Dispose() => _records.Dispose();

    private static string TooLong => $"the record is longer than {Limits.RecordBytes >> 20} MiB, and only that much of it is kept";
}
