using System.Diagnostics;
using Weir.Connectors.Streams;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Records;

namespace Weir.Connectors.Sinks;

/// <summary>Takes one stream to one sink: it reads a page, has it written, and only then stores the cursor behind it.</summary>
internal sealed class Follower(Sink sink, Node node, SinkStream stream, SyncSignal signal)
{
    // Under load this makes batches worth their round trip and their sync.
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(20),
        IdleCheck = TimeSpan.FromSeconds(1);

    private readonly byte[] _key = sink.CursorKey(stream.Kind, stream.Name);
    private SinkStream _stream = stream;
    private long _deliveredThrough = long.MinValue;
    private Task<Reading>? _ahead;

    public long DeliveredThrough => Volatile.Read(ref _deliveredThrough);

    private ConnectorStatus Status => sink.Status;

    public bool Follows(SinkStream other) => (other.Name, other.Kind) == (_stream.Name, _stream.Kind);

    public async Task Run(CancellationToken stop)
    {
        await Retries.Run(Status, _stream.Name, () => FollowAndSettle(stop), stop);
        Status.WaitingSince.TryRemove(_stream.Name, out _);
    }

    private async Task<bool> FollowAndSettle(CancellationToken stop)
    {
        try
        {
            return await Follow(stop);
        }
        finally
        {
            // The next try reads from the stored cursor, and a stream takes one reader at a time.
            await ((Task?)_ahead ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _ahead = null;
        }
    }

    /// <summary>True once the stream has ended, and false when another pack is in force.</summary>
    private async Task<bool> Follow(CancellationToken stop)
    {
        var (active, sequencer) = (node.Active, node.Sequencer);
        var current = sink.StreamsOf(active.Pack).Find(Follows);
        _stream = current ?? _stream;
        var cursor = Shelves.Cursors.Get(sequencer.Ledger.Stores.Log, _key)
            ?? Shelves.Cursors.Get(sequencer.Ledger.Stores.Log, sink.CursorKey(_stream.Kind))!;
        SinkWriter? write = null;
        while (ReferenceEquals(active, node.Active))
        {
            var (changed, readAt, _, page) = await Next(cursor);
            var documents = page.Documents;
            Status.WaitingSince[_stream.Name] = documents.Count == 0 && page.IsAll ? null : page.LoggedAt;
            if (documents.Count > 0 && sink.Pace?.TakeTurn() is { } wait)
            {
                // More may come meanwhile, and then goes in the same batch.
                await Task.Delay(wait, stop);
                continue;
            }

            // In a backlog, the next page is read while this one is written.
            if (!page.IsAll && sink.Pace is null)
                _ahead = Task.Run(() => Read(page.Cursor), CancellationToken.None);
            write ??= await sink.Open(_stream, active.Pack, stop);
            var before = cursor;
            var batch = new SinkBatch(documents, before, mark => Store(sequencer, before with { Mark = mark }, []));
            if (documents.Count > 0)
            {
                long started = Stopwatch.GetTimestamp();
                await write(batch, stop);
                Status.Wrote(documents.Count - batch.Refusals.Count, Stopwatch.GetElapsedTime(started));
            }
            cursor = page.Cursor with { Mark = batch.Mark };
            if (cursor != before || documents.Count > 0)
                await Store(sequencer, cursor, batch.Refusals);
            Status.Works(_stream.Name);
            Volatile.Write(
                ref _deliveredThrough,
                Math.Max(DeliveredThrough, page.IsAll ? readAt - Micros.Minute : page.LoggedAt ?? long.MinValue)
            );
            if (!page.IsAll)
                continue;
            Status.WaitingSince[_stream.Name] = null;
            if (current is null)
                return true;
            await changed.WaitAsync(IdleCheck, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(Linger, stop);
        }
        return false;
    }

    private async Task<Reading> Next(SinkCursor cursor)
    {
        var ahead = _ahead is null ? null : await _ahead;
        _ahead = null;
        return ahead?.Erasures == node.Sequencer.Ledger.Erasures ? ahead : await Read(cursor);
    }

    private async Task<Reading> Read(SinkCursor cursor) =>
        new(signal.Next, node.Options.Now, node.Sequencer.Ledger.Erasures, await sink.Read(_stream, node, cursor));

    private async Task Store(Sequencer sequencer, SinkCursor cursor, List<(SinkDocument Document, string Cause)> refusals)
    {
        await sequencer.Run(ledger =>
        {
            Shelves.Cursors.Put(ledger.Log.Writes, _key, cursor);
            foreach (var (document, cause) in refusals)
            {
                ledger.Journal.SetAside(
                    new(
                        0,
                        0,
                        Status.Name,
                        _stream.Name,
                        document.MessageId,
                        document.Key,
                        cause,
                        document.Json,
                        document.Id,
                        document.Time,
                        document.Number
                    )
                );
            }

            return true;
        });
        refusals.ForEach(refusal => Status.Refused(_stream.Name, refusal.Document.MessageId, refusal.Cause));
    }

    /// <summary>A page, with what stood just before it was read. It must not be sent after a later erasure.</summary>
    private sealed record Reading(Task Changed, long At, int Erasures, StreamPage Page);
}
