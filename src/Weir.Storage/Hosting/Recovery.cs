using System.Security.Cryptography;
using Weir.Engine;
using Weir.Engine.History;
using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Engine.State;
using Weir.Storage.Checkpoints;
using Weir.Storage.Lists;
using Weir.Storage.Log;
using Weir.Storage.Packs;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Hosting;

/// <summary>Brings a <see cref="Ledger"/> back from its stores: the last checkpoint, and then the log after it.</summary>
internal static class Recovery
{
    /// <summary>Stores that have never had a pack get <paramref name="first"/>. Null if there is neither.</summary>
    public static Ledger? Open(StorePair stores, NodeOptions options, NodeCounts counts, PackProposal? first)
    {
        var versions = Shelves.Versions.Read(stores.Log);
        long end = Math.Max(LogBlock.End(stores.Log), Retention.StartOf(stores.Log).Block),
            checkpointed = Checkpoint.ReadLast(stores.State).Block;
        if (checkpointed > end || versions.Count == 0 && end > 0)
            throw Damaged("the log ends before the last checkpoint, so answered events are missing from it");
        if (versions.Count == 0 && first is null)
            return null;
        if (versions.Count == 0)
            versions.Add(Begin(stores.Log, first!, options.Now));
        if (checkpointed < Math.Max(versions[^1].FirstBlock, Retention.StartOf(stores.Log).Block))
            throw Damaged("the last checkpoint is missing");

        var stored = Shelves.PackFiles.Get(stores.Log, Shelves.PackFiles.KeyOf(versions[^1].Number))?.Load()
            ?? throw Damaged("the pack's files are missing");
        if (stored.Pack is not { } pack)
            throw Damaged($"the stored pack does not load: {stored.Diagnostics[0].Message}");
        if (
            StoredPlan.Bind(versions[^1].Layout, pack).Sum(plan => plan.Members.Count) != pack.Aggregations.Count
            || !ResultRunner.TablesOf(pack).All(versions[^1].ResultTables.ContainsKey)
        )
        {
            throw Damaged("the stored pack does not fit its state");
        }

        var ledger = new Ledger(stores, options, counts, new(pack, versions));
        StateRows.KeepOnly(stores.State, versions[^1].Tables());
        ReplayTail(ledger, end);
        return ledger;
    }

    private static StorageException Damaged(string what) => new($"the data is damaged: {what}; restore a backup");

    private static PackVersion Begin(IStore log, PackProposal first, long now)
    {
        var setup = EngineSetup.InMemory(first.Pack);
        var version = new PackVersion(
            1,
            first.Pack.Version,
            first.Author,
            now,
            first.Comment,
            0,
            DecisionShape.Of(first.Pack),
            [.. setup.Layout.Select(StoredPlan.Of)],
            StateLayout.NextTable(setup.Layout) + setup.ResultTables.Count
        )
        {
            ResultTables = setup.ResultTables,
        };
        var writes = new WriteSet();
        long hashSeed = BitConverter.ToInt64(RandomNumberGenerator.GetBytes(sizeof(long)));
        var facts = new FolderFacts(hashSeed, StartPack: null, NextRejected: 1);
        Shelves.Facts.Put(writes, Shelves.Facts.First, first.AsStartPack().NotedIn(facts));
        Shelves.Versions.Put(writes, Shelves.Versions.KeyOf(1), version);
        Shelves.PackFiles.Put(writes, Shelves.PackFiles.KeyOf(1), first.Files);
        Shelves.Audit.Put(writes, Shelves.Audit.KeyOf(1), new(1, now, first.Author, "pack.change", version.Pack, "version 1"));
        log.Write([writes]);
        return version;
    }

    private static void ReplayTail(Ledger ledger, long end)
    {
        var (engine, stores) = (ledger.Engine, ledger.Stores);
        var replayer = new Replayer(ledger.Lists.Pack, engine.State, engine.Results, engine.Setup, computes: false);
        var ticks = new TickHistory(stores.Log, ledger.Log.NextBlock, engine.Results, ledger.Active.Version.Number);
        var lists = new ListHistory(stores.Log, ledger.Lists, ledger.Journal.NextListChange, ledger.Log.NextBlock);
        lists.ReadAhead();
        LogBlock.Scan(stores.Log, ledger.Log.NextBlock, end, block =>
        {
            lists.AdvanceTo(block.Number);
            ticks.AdvanceTo(block.Number);
            engine.Progress.WallClock = block.WallClock;
            ledger.Log.Recover(block);
            while (block.TryRead(out _, out var decision))
            {
                if (!replayer.Replay(decision))
                    throw Damaged($"a decision in block {block.Number} of the log does not fit the state");
            }

            // A tail is normally shorter than this, but not if it is recovered with less memory than it was decided with.
            if (ledger.Backlog > 3)
                new Checkpoint(engine, ledger.Rows, ledger.Log).Complete(stores.State);
            ledger.EndBatch();
        });
        lists.AdvanceTo(long.MaxValue);
        ticks.AdvanceTo(long.MaxValue);
    }
}
