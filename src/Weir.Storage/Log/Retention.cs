using Weir.Storage.Checkpoints;
using Weir.Storage.Documents;
using Weir.Storage.Labels;
using Weir.Storage.Lists;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Log;

/// <summary>
/// What may go: what was logged before <paramref name="LoggedBefore"/> and is no longer remembered, and state of the
/// <paramref name="Tables"/> in use that had expired at the last checkpoint.
/// </summary>
internal sealed record RetentionCutoff(long LoggedBefore, long KnownBefore, long Horizon, IReadOnlyList<int> Tables);

/// <summary>
/// One round of removing what is too old. It works in small steps on the thread that writes checkpoints, so it never
/// deletes a row that has been written again since it looked.
/// </summary>
internal sealed class Retention(StorePair stores, SavedIds ids, RetentionCutoff cutoff)
{
    private const int RowsPerStep = 20_000;

    // Rewriting a key space costs its whole size, so it waits until it gives back a good share.
    private const double ShareWorthReclaiming = 0.05;

    private delegate bool RowTest(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value);

    public static LogStart StartOf(IStore log) => Shelves.LogStart.Get(log, Shelves.LogStart.First) ?? new(0, null);

    /// <summary>Takes one step for each item. An item is null, or slow work that any thread may do.</summary>
    public IEnumerable<Action?> Steps()
    {
        var start = TrimLog(out bool moved);
        byte[] firstKept = Keys.Number(start.Block);
        if (moved)
            yield return () => stores.Log.Reclaim(Family.Blocks, [], firstKept);

        long firstPosition = LogBlock.Position(start.Block);
        IEnumerable<Action?>[] sweeps =
        [
            Sweep(
                stores.Log,
                Family.Records,
                Shelves.Rejected.First,
                Shelves.Rejected.End,
                (_, json) => Shelf<RejectedRecord>.Parse(json).Time < cutoff.LoggedBefore,
                isOrdered: true
            ),
            Sweep(
                stores.Log,
                Family.Records,
                Shelves.ListChanges.First,
                Shelves.ListChanges.End,
                (_, json) => Shelf<ListChange>.Parse(json).Block < start.Block,
                isOrdered: true
            ),
            Sweep(
                stores.Log,
                Family.Records,
                Shelves.Ticks.First,
                Shelves.Ticks.End,
                (key, _) => Keys.NumberOf(key) < start.Block,
                isOrdered: true
            ),
            Sweep(
                stores.Log,
                Family.Records,
                Shelves.SetAside.First,
                Shelves.SetAside.End,
                (_, json) => Shelf<SetAsideDocument>.Parse(json).Time < cutoff.LoggedBefore,
                isOrdered: true
            ),
            Sweep(
                stores.Log,
                Family.Records,
                Shelves.Labels.First,
                Shelves.Labels.End,
                (key, _) => Keys.NumberOf(key) < firstPosition,
                isOrdered: true
            ),
            Sweep(
                stores.Log,
                Family.Records,
                Shelves.LabelChanges.First,
                Shelves.LabelChanges.End,
                (_, json) => Shelf<LabelChange>.Parse(json).Block < start.Block,
                isOrdered: true
            ),
            Sweep(stores.Log, Family.Documents, DocumentBlock.FirstKey, Keys.Last, (_, block) =>
                new DocumentBlock(block).WallClock < cutoff.LoggedBefore
            ),
            moved ? Sweep(stores.State, Family.Ids, [], Keys.Last, (_, value) => SavedIds.PositionIn(value) < firstPosition) : [],
            moved ? ids.Rebuild() : [],
            moved ? Sweep(stores.State, Family.Postings, [], Keys.Last, (key, _) => Keys.NumberOf(key) < start.Block) : [],
            .. cutoff.Tables.Select(table =>
                Sweep(stores.State, Family.State, StateRows.FirstKey(table), StateRows.FirstKey(table + 1), (_, value) =>
                    StateRows.ExpiryOf(value) <= cutoff.Horizon
                )
            ),
        ];
        foreach (var step in sweeps.SelectMany(sweep => sweep))
            yield return step;
    }

    private static IEnumerable<Action?> Sweep(
        IStore store,
        Family family,
        byte[] first,
        byte[] end,
        RowTest hasExpired,
        bool isOrdered = false
    )
    {
        long seen = 0,
            deleted = 0;
        for (byte[]? from = first; from is not null;)
        {
            var (writes, next) = (new WriteSet(), (byte[]?)null);
            store.Scan(family, from, end, backwards: false, (key, value) =>
            {
                bool expired = hasExpired(key, value);
                if (expired)
                    writes.Delete(family, key);
                deleted += expired ? 1 : 0;
                if (++seen % RowsPerStep == 0)
                    next = [.. key, 0];
                return next is null && (expired || !isOrdered);
            });
            if (writes.Bytes > 0)
                store.Write([writes]);
            from = next;
            yield return null;
        }

        if (deleted > seen * ShareWorthReclaiming)
            yield return () => store.Reclaim(family, first, end);
    }

    private LogStart TrimLog(out bool moved)
    {
        var before = StartOf(stores.Log);
        var start = before;
        long checkpointed = Checkpoint.ReadLast(stores.State).Block;
        LogSpan.Scan(stores.State, span =>
        {
            if (span.EndBlock <= start.Block)
                return true;
            if (span.EndBlock > checkpointed || span.WallClock >= cutoff.LoggedBefore || span.LatestKnownSince > cutoff.KnownBefore)
                return false;
            start = new(span.EndBlock, Math.Max(start.RemovedThrough ?? long.MinValue, span.LatestTime));
            return true;
        });
        moved = start != before;
        if (!moved)
            return start;
        var writes = new WriteSet().DeleteRange(Family.Blocks, Keys.Number(before.Block), Keys.Number(start.Block));
        Shelves.LogStart.Put(writes, Shelves.LogStart.First, start);
        stores.Log.Write([writes]);
        return start;
    }
}
