using System.Collections.Concurrent;
using System.Diagnostics;
using Weir.Storage.Checkpoints;
using Weir.Storage.Documents;
using Weir.Storage.Packs;
using Weir.Storage.Stores;

namespace Weir.Storage.Hosting;

/// <summary>The node cannot take work now. Nothing was acknowledged, so the caller may try again.</summary>
internal sealed class UnavailableException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>
/// The one writer. Work runs on the deciding lane in batches, and each batch's writes are synced on another lane before any of
/// its results are given out, reads and duplicates included. After any failure it stops for good, since memory may be ahead of
/// the disk.
/// </summary>
internal sealed class Sequencer(Ledger ledger, Lanes lanes, NodeCounts counts) : IDecider
{
    // While a sync is under way, small requests gather for the next one. Only this much work is worth deciding meanwhile.
    private const int EventsWorthOverlapping = 24;
    private const int EventsPerBatch = 4096,
        UnsyncedBatches = 8,
        ReusedWriteBytes = 4 << 20;

    private readonly ConcurrentQueue<Work> _waiting = [];
    private readonly ConcurrentQueue<Batch> _unsynced = [];
    private readonly ConcurrentQueue<WriteSet> _spareWrites = [];
    private readonly TaskCompletionSource<Exception> _failure = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int _waitingEvents,
        _isDrainPosted,
        _batchesInFlight;
    private long _syncedBlock = ledger.Log.NextBlock;
    private Task _checkpoint = Task.CompletedTask;

    /// <summary>Only for code on the deciding lane, but for what never changes.</summary>
    public Ledger Ledger { get; } = ledger;

    public Lanes Lanes { get; } = lanes;

    public ActivePack Active => Ledger.Active;

    public byte[]? MaskKey => Ledger.Journal.MaskKey;

    /// <summary>Completes with what stopped it.</summary>
    public Task<Exception> Failure => _failure.Task;

    /// <summary>The blocks before this one are in the store.</summary>
    public long SyncedBlock => Volatile.Read(ref _syncedBlock);

    /// <summary>Set on the deciding lane. Work waits meanwhile.</summary>
    public bool IsPaused
    {
        get;
        set
        {
            field = value;
            PostDrain();
        }
    }

    /// <summary>Runs work on the deciding lane. It must check all it needs before it changes anything, and give a refusal as its result.</summary>
    public Task<T> Run<T>(Func<Ledger, T> work) => Enqueue(new Work<T>(work, isBrief: false));

    /// <summary>False, and nothing is done, if the events were read for a version that is no longer in force.</summary>
    public Task<bool> Decide(Submission submission) =>
        Ledger.Options.Decider is { } elsewhere && !submission.IsDryRun
            ? elsewhere(submission)
            : Enqueue(new Work<bool>(ledger => ledger.Decide(submission), submission.IsAnsweredBriefly) { Submission = submission });

    /// <summary>On the deciding lane: completes once all that the ledger has done so far is synced.</summary>
    public Task Sync()
    {
        var barrier = new Work<bool>(_ => true, isBrief: false);
        Commit([barrier]);
        return barrier.Task;
    }

    /// <summary>On the deciding lane: completes once all that has been decided so far is in a checkpoint.</summary>
    public async Task Checkpoint()
    {
        while (!_checkpoint.IsCompleted)
            await _checkpoint;
        if (Ledger.HasUnsavedWork)
            await (_checkpoint = WriteCheckpoint());
        ThrowIfFailed();
    }

    public void ThrowIfFailed()
    {
        if (Failure.IsCompleted)
            throw Unavailable();
    }

    public void Fail(Exception cause)
    {
        _failure.TrySetResult(cause);
        PostDrain();
    }

    private UnavailableException Unavailable() => new(Failure.Result.Message, Failure.Result);

    private Task<T> Enqueue<T>(Work<T> work)
    {
        if (Failure.IsCompleted)
            return Task.FromException<T>(Unavailable());
        _waiting.Enqueue(work);
        if (Interlocked.Add(ref _waitingEvents, work.Events) >= EventsWorthOverlapping || Volatile.Read(ref _batchesInFlight) == 0)
            PostDrain();
        return work.Task;
    }

    private void PostDrain()
    {
        if (Interlocked.Exchange(ref _isDrainPosted, 1) == 0)
            Lanes.Decide.Run(Drain);
    }

    private void Drain()
    {
        Interlocked.Exchange(ref _isDrainPosted, 0);
        // Whatever holds the work back posts a drain when it ends.
        bool isHeld = IsPaused || Volatile.Read(ref _batchesInFlight) >= UnsyncedBatches || !_checkpoint.IsCompleted && Ledger.Backlog >= 1;
        if (_waiting.IsEmpty || isHeld && !Failure.IsCompleted)
            return;

        List<Work> batch = [];
        int events = 0;
        for (; events < EventsPerBatch && _waiting.TryDequeue(out var work); events += work.Events)
            batch.Add(work);
        Interlocked.Add(ref _waitingEvents, -events);
        try
        {
            if (!Failure.IsCompleted)
                RunBatch(batch);
        }
        catch (Exception error)
        {
            Fail(error);
        }

        Commit(batch);
        if (!Failure.IsCompleted && _checkpoint.IsCompleted && Ledger.Backlog >= 1)
            _checkpoint = WriteCheckpoint();
        if (Volatile.Read(ref _waitingEvents) >= EventsWorthOverlapping)
            PostDrain();
    }

    private void RunBatch(List<Work> batch)
    {
        Ledger.Log.Synced(SyncedBlock);
        Ledger.BeginBatch();
        for (int first = 0, end; first < batch.Count; first = end)
        {
            // A run of single events is looked at ahead, as the events of one submission are.
            end = first + 1;
            while (batch[first].IsSingle && end < batch.Count && batch[end].IsSingle)
                end++;
            for (int i = first; end - first > 1 && i < end; i++)
                Ledger.Expect(batch[i].Submission!, 0);
            Ledger.Engine.LookAhead.Fetch();
            for (int i = first; i < end; i++)
                batch[i].Run(Ledger);
        }

        Ledger.EndBatch();
    }

    private void Commit(List<Work> works)
    {
        Ledger.Journal.Flush();
        if (Ledger.Documents.Flush() is { } documents && counts.Logged is { } log)
            works.Add(new Announcement(documents, log));
        var writes = Ledger.Log.TakeWrites(_spareWrites.TryDequeue(out var spare) ? spare : new());
        Interlocked.Increment(ref _batchesInFlight);
        _unsynced.Enqueue(new(works, writes, Ledger.Log.NextBlock));
        Lanes.Sync.Run(SyncBatches);
    }

    private void SyncBatches()
    {
        List<Batch> batches = [];
        while (_unsynced.TryDequeue(out var batch))
            batches.Add(batch);
        if (batches.Count == 0)
            return;
        try
        {
            ThrowIfFailed();
            long started = Stopwatch.GetTimestamp();
            if (batches.Exists(batch => batch.Writes.Bytes > 0))
            {
                Ledger.Stores.Log.Write(batches.ConvertAll(batch => batch.Writes));
                counts.Synced?.Invoke(Stopwatch.GetElapsedTime(started).TotalSeconds);
            }

            Volatile.Write(ref _syncedBlock, batches[^1].EndBlock);
            long synced = Stopwatch.GetTimestamp();
            foreach (var work in batches.SelectMany(batch => batch.Works).Where(work => work.Submission is { IsDryRun: false }))
                counts.Latencies.Add(Stopwatch.GetElapsedTime(work.Arrived, synced), work.Events);
        }
        catch (Exception error)
        {
            Fail(error);
        }

        Interlocked.Add(ref _batchesInFlight, -batches.Count);
        if (!_waiting.IsEmpty)
            PostDrain();
        foreach (var (works, writes, _) in batches)
        {
            var failure = Failure.IsCompleted ? Unavailable() : null;
            Lanes.Answer.Run(() => works.ForEach(work => work.Finish(failure)));
            if (writes.Bytes > ReusedWriteBytes)
                continue;
            writes.Clear();
            _spareWrites.Enqueue(writes);
        }
    }

    private async Task WriteCheckpoint()
    {
        try
        {
            long started = Stopwatch.GetTimestamp();
            var checkpoint = new Checkpoint(Ledger.Engine, Ledger.Rows, Ledger.Log);
            while (checkpoint.CaptureSome())
                await Task.Yield();
            await Sync();
            await Lanes.Checkpoint.Run(() => checkpoint.Write(Ledger.Stores.State));
            checkpoint.End();
            counts.CheckpointFailuresInARow = 0;
            Ledger.SavedHorizon = checkpoint.Horizon;
            Ledger.EndBatch();
            counts.Checkpointed?.Invoke(Stopwatch.GetElapsedTime(started).TotalSeconds);
        }
        catch (Exception error)
        {
            if (error is not UnavailableException)
            {
                (counts.CheckpointFailures, counts.CheckpointFailuresInARow) = (
                    counts.CheckpointFailures + 1,
                    counts.CheckpointFailuresInARow + 1
                );
            }

            Fail(error);
        }

        PostDrain();
    }

    private sealed record Batch(List<Work> Works, WriteSet Writes, long EndBlock);

    private abstract class Work
    {
        public Submission? Submission { get; init; }
        public long Arrived { get; } = Stopwatch.GetTimestamp();
        public int Events => Submission?.Records.Count ?? 1;
        public bool IsSingle => Submission is { Records.Count: 1 };

        public virtual void Run(Ledger ledger) { }

        public abstract void Finish(Exception? failure);
    }

    private sealed class Announcement(List<LoggedDocument> documents, Action<LoggedDocument> log) : Work
    {
        public override void Finish(Exception? failure) => documents.ForEach(failure is null ? log : _ => { });
    }

    /// <summary>What waits for brief work runs right where that is finished, which spares each small request a change of thread.</summary>
    private sealed class Work<T>(Func<Ledger, T> work, bool isBrief) : Work
    {
        private readonly TaskCompletionSource<T> _done = new(
            isBrief ? TaskCreationOptions.None : TaskCreationOptions.RunContinuationsAsynchronously
        );
        private T _result = default!;

        public Task<T> Task => _done.Task;

        public override void Run(Ledger ledger) => _result = work(ledger);

        public override void Finish(Exception? failure)
        {
            if (failure is null)
                _done.SetResult(_result);
            else
                _done.SetException(failure);
        }
    }
}
