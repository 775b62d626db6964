using System.Collections.Concurrent;
using Weir.Engine.Records;
using Weir.Formats.Fields;
using Weir.Formats.Input;

namespace Weir.Cli.Running;

/// <summary>The files of a run. One thread cuts them into batches, the thread pool parses those, and they come out in order.</summary>
internal sealed class InputSet
{
    public const string StandardInput = "-";

    private static readonly int BatchesAhead = Math.Clamp(4 * Environment.ProcessorCount, 4, 32);

    private readonly ConcurrentBag<RecordBatch> _spare = [];
    private readonly InputSource[] _sources;
    private readonly ConcurrentDictionary<int, RecordParser> _lenientParsers = [];

    /// <summary>Checks every file that can be read twice, so that a wrong one stops the run before anything is decided.</summary>
    public InputSet(IReadOnlyList<string> paths, ReadPlan plan, bool inTimeOrder, FileHabits habits)
    {
        _sources = [.. paths.Select(path => HabitArguments.SourceOf(path, habits))];
        (Paths, Plan, InTimeOrder) = (paths, plan, inTimeOrder);
        TotalBytes = 0;
        foreach (var (index, path) in paths.Index())
        {
            // Opening a pipe would take from it.
            long? length = _sources[index].IsFile ? HabitArguments.LengthOf(path) : null;
            if (length is not null)
                Open(index).Dispose();
            TotalBytes += length;
        }
    }

    public IReadOnlyList<string> Paths { get; }
    public ReadPlan Plan { get; }

    public bool InTimeOrder { get; }

    /// <summary>Null when a file's size is not known.</summary>
    public long? TotalBytes { get; }

    public long BytesRead { get; private set; }

    public string NameOf(int file) => _sources[file].Name;

    /// <summary>A batch is valid until the next is asked for. A record without a time has been given that of the one before.</summary>
    public IEnumerable<RecordBatch> Read(CancellationToken stop)
    {
        // Not disposed: a thread that waits on standard input cannot be woken, and may outlive the run.
        var batches = new BlockingCollection<(int File, Task<RecordBatch> Parsed)>(BatchesAhead);
        var reading = Task.Factory.StartNew(
            () => Split(batches, stop),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        (int File, long Time) previous = default;
        foreach (var (file, parsed) in batches.GetConsumingEnumerable(stop))
        {
            var batch = parsed.GetAwaiter().GetResult();
            previous = (file, FillTimes(batch, file == previous.File ? previous.Time : 0));
            yield return batch;
            _spare.Add(batch);
        }

        reading.GetAwaiter().GetResult();
    }

    /// <summary>For the rejected records of a file that has been reached, if outputs follow those. One thread may use it.</summary>
    public RecordParser LenientParserOf(int file) => _lenientParsers[file];

    /// <summary>The text of a record that was left in its file.</summary>
    public byte[] ReadAgain(Origin origin)
    {
        using var file = File.OpenHandle(Paths[origin.File], share: FileShare.ReadWrite | FileShare.Delete);
        var text = new byte[origin.Length];
        return text[..RandomAccess.Read(file, text, origin.Offset ?? 0)];
    }

    private static long FillTimes(RecordBatch batch, long time)
    {
        for (var rest = batch.Entries.Written; InputEntry.TryTake(ref rest, out var entry);)
        {
            if (entry.Event.IsEmpty)
                continue;
            if (new EventRecord(entry.Event) is { IsTimeless: false, Time: var own })
                time = own;
            else
                EventRecord.SetTime(entry.Event, time);
        }

        return time;
    }

    private void Split(BlockingCollection<(int, Task<RecordBatch>)> batches, CancellationToken stop)
    {
        try
        {
            for (int index = 0; index < Paths.Count; index++)
            {
                using var file = Open(index);
                if (Plan.Pack.HasRejectionOutputs)
                    _lenientParsers[index] = file.NewLenientParser();
                for (long before = BytesRead; ; BytesRead = before + file.BytesRead)
                {
                    var batch = _spare.TryTake(out var spare) ? spare : new();
                    if (!file.TryRead(batch))
                        break;
                    batches.Add((index, Task.Run(() => Parse(file, batch), stop)), stop);
                }
            }
        }
        finally
        {
            batches.CompleteAdding();
        }
    }

    private static RecordBatch Parse(InputFile file, RecordBatch batch)
    {
        file.Parse(batch);
        return batch;
    }

    private InputFile Open(int index) => InputFile.Open(index, _sources[index], Plan);
}
