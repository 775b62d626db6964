using Weir.Engine.Records;
using Weir.Formats.Input;
using Weir.Storage.Scratch;

namespace Weir.Cli.Running;

/// <summary>Takes the entries of a run in the order in which they are to be decided.</summary>
internal interface IEntrySink
{
    /// <summary>An event, or a record that could not be read.</summary>
    void Take(InputEntry entry);

    /// <summary>No more may come for a while, so what has been taken should be passed on.</summary>
    void Flush();
}

internal static class OrderedEntries
{
    private const int EventsPerFlush = 2048;

    public static void Feed(InputSet inputs, IEntrySink sink, RunTally tally, CancellationToken stop)
    {
        using var sorter = new TimeSorter();
        foreach (var batch in inputs.Read(stop))
        {
            tally.Skipped += batch.Skipped;
            for (var rest = batch.Entries.Written; !rest.IsEmpty;)
            {
                var entry = new InputEntry(rest);
                rest = rest[entry.Bytes.Length..];
                if (!entry.Event.IsEmpty) tally.Read++;
                if (inputs.InTimeOrder && !entry.Event.IsEmpty) sorter.Add(new EventRecord(entry.Event).Time, entry.Bytes);
                else sink.Take(entry);
            }

            sink.Flush();
        }

        sorter.Sort();
        tally.IsAllRead = true;
        for (long taken = 1; sorter.TryTake(out var entry); taken++)
        {
            sink.Take(new(entry));
            if (taken % EventsPerFlush != 0) continue;
            sink.Flush();
            stop.ThrowIfCancellationRequested();
        }

        sink.Flush();
    }
}
