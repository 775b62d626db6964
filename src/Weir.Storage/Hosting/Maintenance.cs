using System.Runtime.CompilerServices;
using Weir.Engine.Records;
using Weir.Storage.Checkpoints;
using Weir.Storage.Erasing;
using Weir.Storage.Lists;
using Weir.Storage.Log;
using Weir.Storage.Packs;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Hosting;

/// <summary><paramref name="Gaps"/> say what history a forced change or an upgrade lacks.</summary>
internal sealed record PackSwitch(PackVersion Version, bool IsChanged, IReadOnlyList<string> Filled, IReadOnlyList<string> Gaps)
{
    /// <summary>See <see cref="PackProposal.IsUpgrade"/>.</summary>
    public bool IsUpgrade { get; init; }

    /// <summary>See <see cref="PackProposal.Undoes"/>.</summary>
    public string? Undoes { get; init; }
}

/// <summary>
/// The long jobs beside deciding: timed checkpoints, retention, changes of pack, backups and erasures. Each is steered from the deciding
/// lane and does its work on another. All but the first take turns, since each needs the log's start to stay where it is.
/// </summary>
internal sealed class Maintenance(Sequencer sequencer, NodeOptions options)
{
    private const int CatchUpRounds = 8,
        CloseEnoughBlocks = 64;

    private Task _job = Task.CompletedTask;
    private Task? _filtering;
    private Task _idling = Task.CompletedTask;
    private long _lastCheckpoint = options.Now,
        _lastRetention = options.Now - options.RetentionMicros + Math.Min(options.RetentionMicros, 2 * options.CheckpointMicros);

    /// <summary>The pack that is being filled, and the share of the log that it has read.</summary>
    public PendingPack? Pending { get; private set; }

    private Ledger Ledger => sequencer.Ledger;
    private Lanes Lanes => sequencer.Lanes;

    /// <summary>Does what has become due by the wall clock.</summary>
    public Task Tick() =>
        Lanes
            .Decide.Run(async () =>
            {
                long now = options.Now;
                // It only spares the store work, so nothing waits for it.
                _filtering ??= RunSteps(Ledger.Log.Saved.Rebuild());
                if (options.IsServing && _idling.IsCompleted && Ledger.HasIdleWindows(Math.Max(now, Ledger.Now)))
                    await (_idling = sequencer.Run(ledger => ledger.CloseIdleWindows()));
                // Any batch expires list entries first.
                if (Ledger.Lists.Expired(now) is not null)
                    await sequencer.Run(_ => true);
                if (Math.Abs(now - _lastCheckpoint) >= options.CheckpointMicros)
                {
                    _lastCheckpoint = now;
                    await sequencer.Checkpoint();
                }

                if (!_job.IsCompleted || Math.Abs(now - _lastRetention) < options.RetentionMicros)
                    return;
                _lastRetention = now;
                await InTurn(RemoveOldData);
            })
            .Unwrap();

    /// <exception cref="PackRefusedException">The old pack stays in force.</exception>
    public Task<PackSwitch> Change(PackProposal proposal) =>
        Lanes
            .Decide.Run(async () =>
            {
                if (Pending is not null)
                    throw new PackRefusedException($"{Pending.Pack} is still being filled from the log; try again when it is in force");
                Pending = new(proposal.Pack.Version, 0);
                try
                {
                    return await InTurn(() => Switch(proposal));
                }
                finally
                {
                    Pending = null;
                }
            })
            .Unwrap();

    /// <summary>Leaves a data folder at a new path, with all that had been answered when it was called.</summary>
    public Task CopyTo(string folder) =>
        Lanes
            .Decide.Run(() =>
                InTurn(async () =>
                {
                    await Lanes.Chores.Run(() => Backups.Copy(Ledger.Stores, folder));
                    return true;
                })
            )
            .Unwrap();

    public Task<ErasureResult> Erase(Person person, bool isDryRun, string author) =>
        Lanes
            .Decide.Run(() =>
                InTurn(async () =>
                {
                    try
                    {
                        return await new Erasure(sequencer, person, isDryRun).Run(author);
                    }
                    finally
                    {
                        Ledger.Erasures += isDryRun ? 0 : 1;
                    }
                })
            )
            .Unwrap();

    /// <summary>Checkpoints and stops, so that the next start has nothing to replay. A job under way is given up.</summary>
    public Task Close() =>
        Lanes
            .Decide.Run(async () =>
            {
                await Settled(sequencer.Checkpoint());
                sequencer.Fail(new UnavailableException("Weir is shutting down"));
                await Settled(sequencer.Sync());
                Ledger.Stores.Dispose();
                await Settled(_job);
            })
            .Unwrap();

    private static ConfiguredTaskAwaitable Settled(Task task) =>
        task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

    private async Task<T> InTurn<T>(Func<Task<T>> job)
    {
        while (!_job.IsCompleted)
            await Settled(_job);
        sequencer.ThrowIfFailed();
        var running = job();
        _job = running;
        return await running;
    }

    private async Task<bool> RemoveOldData()
    {
        var cutoff = new RetentionCutoff(
            Math.Min(options.Now - options.RetainMicros, options.DeliveredThrough()),
            Ledger.Engine.Progress.Clock - Ledger.Active.Pack.RememberMicros,
            Ledger.SavedHorizon,
            Ledger.Active.Version.Tables()
        );
        // The clock that lets an id go must itself be on disk first.
        await sequencer.Sync();
        await _filtering!;
        await RunSteps(new Retention(Ledger.Stores, Ledger.Log.Saved, cutoff).Steps());
        return true;
    }

    private async Task RunSteps(IEnumerable<Action?> work)
    {
        using var steps = work.GetEnumerator();
        while (await Lanes.Checkpoint.Run(steps.MoveNext))
        {
            if (steps.Current is { } slow)
                await Lanes.Chores.Run(slow);
        }
    }

    private async Task<PackSwitch> Switch(PackProposal proposal)
    {
        var old = Ledger.Active;
        if (proposal.Pack.Version == old.Version.Pack)
            return await Keep(proposal);
        if (proposal.BasedOn is { } seen && seen != old.Version.Number)
        {
            throw new PackRefusedException(
                $"this change was made to version {seen}, and {old.Version.Author} has since put version {old.Version.Number} in force; make it to that one"
            );
        }

        var start = new FillStart(
            old,
            [.. Ledger.Lists.Edits],
            Ledger.Journal.NextListChange,
            Ledger.Engine.Progress.Horizon,
            Ledger.Engine.Progress.Decided > 0
        );
        await sequencer.Sync();
        var fill = await Lanes.Chores.Run(() => new FeatureFill(Ledger.Stores, proposal, start, options.FeatureBytes / 2));

        // Each round has only what arrived during the one before, so that little is left for the pause.
        for (int round = 0; round < CatchUpRounds; round++)
        {
            long began = sequencer.SyncedBlock;
            await CatchUp(fill, began);
            await sequencer.Checkpoint();
            if (sequencer.SyncedBlock - began <= CloseEnoughBlocks)
                break;
        }

        sequencer.IsPaused = true;
        try
        {
            await sequencer.Sync();
            await Task.WhenAll(CatchUp(fill, Ledger.Log.NextBlock), sequencer.Checkpoint());
            await Activate(proposal, fill);
        }
        finally
        {
            sequencer.IsPaused = false;
        }

        var tables = Ledger.Active.Version.Tables();
        await Lanes.Chores.Run(() =>
            StateRows
                .KeepOnly(Ledger.Stores.State, tables)
                .ForEach(range => Ledger.Stores.State.Reclaim(Family.State, range.From, range.To))
        );
        return new PackSwitch(Ledger.Active.Version, IsChanged: true, fill.Filled, fill.Gaps)
        {
            IsUpgrade = proposal.IsUpgrade,
            Undoes = proposal.Undoes,
        };
    }

    private async Task<PackSwitch> Keep(PackProposal proposal)
    {
        NoteStart(proposal);
        // The same params may now be overrides, which later versions keep.
        Shelves.PackFiles.Put(Ledger.Log.Writes, Shelves.PackFiles.KeyOf(Ledger.Active.Version.Number), proposal.Files);
        await sequencer.Sync();
        return new(Ledger.Active.Version, IsChanged: false, [], []);
    }

    private void NoteStart(PackProposal proposal)
    {
        if (proposal.Start is { } start)
            Ledger.Journal.Facts = start.NotedIn(Ledger.Journal.Facts);
    }

    private async Task CatchUp(FeatureFill fill, long endBlock)
    {
        long first = fill.NextBlock;
        while (await Lanes.Chores.Run(() => fill.Advance(endBlock)))
        {
            sequencer.ThrowIfFailed();
            Pending = Pending! with { Share = Math.Max(Pending.Share, (double)(fill.NextBlock - first) / (endBlock - first)) };
        }

        await Lanes.Chores.Run(fill.Save);
    }

    private async Task Activate(PackProposal proposal, FeatureFill fill)
    {
        var (old, pack) = (Ledger.Active, proposal.Pack);
        Ledger.BeginBatch();
        var lists = new EditedLists(pack, Ledger.Lists.Edits);
        if (!proposal.IsForced && lists.FindMisfit() is { } misfit)
            throw new PackRefusedException(misfit);

        var version = new PackVersion(
            old.Version.Number + 1,
            pack.Version,
            proposal.Author,
            Ledger.Now,
            proposal.Comment,
            Ledger.Log.NextBlock,
            DecisionShape.Of(pack),
            [.. fill.Layout.Select(StoredPlan.Of)],
            fill.NextTable
        )
        {
            ResultTables = fill.ResultTables,
        };
        Shelves.Versions.Put(Ledger.Log.Writes, Shelves.Versions.KeyOf(version.Number), version);
        Shelves.PackFiles.Put(Ledger.Log.Writes, Shelves.PackFiles.KeyOf(version.Number), proposal.Files);
        NoteStart(proposal);
        string?[] details =
        [
            $"version {version.Number}, after {old.Version.Pack}",
            proposal.Comment,
            .. fill.Gaps.Select(gap => $"{(proposal.IsUpgrade ? "upgraded" : "forced")}: {gap}"),
        ];
        Ledger.Journal.Audit(proposal.Author, "pack.change", pack.Version, string.Join("; ", details.OfType<string>()));
        await sequencer.Sync();
        Ledger.Activate(new(pack, [.. old.Versions, version]), lists, Ledger.Engine.Progress);
    }
}

internal sealed record PendingPack(string Pack, double Share);
