using Weir.Engine.Records;
using Weir.Formats.Input;
using Weir.Language.Values;
using Weir.Storage.Scratch;

namespace Weir.Cli.Running;

/// <summary>Puts a run's entries in the order in which they are to be decided.</summary>
internal static class OrderedEntries
{
    private const int BlockBytes = 256 << 10;

    /// <summary>Blocks of <see cref="InputEntry"/>, each valid until the next. Records that cannot be read have no time, and come as they are met.</summary>
    public static IEnumerable<ByteBuffer> Of(InputSet inputs, RunTally tally, CancellationToken stop, IdCensus? census = null)
    {
        using var sorter = new TimeSorter();
        var block = new ByteBuffer();
        foreach (var batch in inputs.Read(stop))
        {
            tally.Skipped += batch.Skipped;
            if (inputs.InTimeOrder)
                tally.Read += SetAside(batch.Entries, sorter, census, block);
            yield return inputs.InTimeOrder ? block : batch.Entries;
        }

        sorter.Sort();
        census?.Close();
        tally.IsAllRead = true;

        // The next block is merged and read from disk while this one is decided.
        var filling = Task.Run(() => Fill(new(), sorter, census), stop);
        try
        {
            while (filling.GetAwaiter().GetResult() is { Length: > 0 } filled)
            {
                var spare = block;
                filling = Task.Run(() => Fill(spare, sorter, census), stop);
                yield return block = filled;
            }
        }
        finally
        {
            Task.WaitAny([filling], CancellationToken.None);
        }
    }

    private static int SetAside(ByteBuffer entries, TimeSorter sorter, IdCensus? census, ByteBuffer unreadable)
    {
        int events = 0;
        unreadable.Clear();
        for (var rest = entries.Written; InputEntry.TryTake(ref rest, out var entry);)
        {
            if (entry.Event.IsEmpty)
            {
                unreadable.Append(entry.Bytes);
                continue;
            }

            var input = new EventRecord(entry.Event);
            sorter.Add(input.Time, entry.Bytes);
            census?.Add(input);
            events++;
        }

        return events;
    }

    private static ByteBuffer Fill(ByteBuffer block, TimeSorter sorter, IdCensus? census)
    {
        block.Clear();
        while (block.Length < BlockBytes && sorter.TryTake(out var bytes))
        {
            var entry = new InputEntry(bytes);
            if (census?.MayRepeat(new(entry.Event)) == false)
                entry.MarkAsOnlyOne();
            block.Append(bytes);
        }

        return block;
    }
}
