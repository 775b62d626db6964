using System.Diagnostics;
using System.Runtime.InteropServices;
using Weir.Cluster.Database;
using Weir.Cluster.Keeping;
using Weir.Storage.Hosting;
using Weir.Storage.Log;
using Weir.Storage.Stores;

namespace Weir.Cluster.Groups;

/// <summary>
/// Lets one exchange at a time decide for a key or an id, until that is in the log. It also knows each id's decision: from memory
/// until a checkpoint has it, and then from there.
/// </summary>
internal sealed class Claims(PostgresStore store)
{
    private readonly Dictionary<Guid, Holding> _holdings = [];
    private readonly Dictionary<UInt128, byte[]> _recent = [];
    private readonly Queue<(long Ticket, (UInt128 Id, byte[] Decision)[] Decided)> _unsaved = [];

    public async Task<Granted> Take(Guid holder, string[] keys, UInt128[] ids)
    {
        Holding[] others = [.. _holdings.Where(pair => pair.Key != holder).Select(pair => pair.Value)];
        if (others.Any(other => Stopwatch.GetElapsedTime(other.Since) > ClusterLimits.Abandoned))
            throw new UnavailableException("a node has gone silent while it held some keys");
        var own = CollectionsMarshal.GetValueRefOrAddDefault(_holdings, holder, out _) ??= new();
        own.Since = Stopwatch.GetTimestamp();
        var granted = new Granted(
            Array.ConvertAll(keys, key => !Array.Exists(others, other => other.Keys.Contains(key))),
            Array.ConvertAll(ids, id => !Array.Exists(others, other => other.Ids.Contains(id))),
            Array.ConvertAll(ids, id => _recent.GetValueOrDefault(id))
        );
        own.Keys.UnionWith(keys.Where((_, index) => granted.Keys[index]));
        own.Ids.UnionWith(ids.Where((_, index) => granted.Ids[index]));
        await FindSaved(ids, granted);
        return granted;
    }

    public void Release(Guid holder, Ticket? ticket, (UInt128 Id, byte[] Decision)[] decided, string[] kept)
    {
        while (_unsaved.TryPeek(out var wave) && wave.Ticket < ticket?.SavedBelow)
        {
            foreach (var (id, _) in _unsaved.Dequeue().Decided.Where(old => _recent.GetValueOrDefault(old.Id) == old.Decision))
                _recent.Remove(id);
        }
        foreach (var (id, decision) in decided)
            _recent[id] = decision;
        if (decided.Length > 0)
            _unsaved.Enqueue((ticket!.Number, decided));

        if (!_holdings.Remove(holder, out var own))
            return;
        own.Keys.IntersectWith(kept);
        own.Ids.Clear();
        if (own.Keys.Count > 0)
            _holdings[holder] = own;
    }

    private async Task FindSaved(UInt128[] ids, Granted granted)
    {
        (int Index, byte[] Key)[] unknown =
        [
            .. Enumerable
                .Range(0, ids.Length)
                .Where(index => granted.Ids[index] && granted.Earlier[index] is null)
                .Select(index => (index, SavedIds.KeyOf(ids[index]))),
        ];
        var rows = await store.GetMany(Family.Ids, unknown.Select(id => id.Key));
        (int Index, long Position)[] saved =
        [
            .. unknown.Where(id => rows[id.Key] is not null).Select(id => (id.Index, SavedIds.PositionIn(rows[id.Key]))),
        ];
        var blocks = await store.GetMany(Family.Blocks, saved.Select(id => Keys.Number(LogBlock.BlockOf(id.Position))));
        foreach (var (index, position) in saved)
        {
            // Retention removes a block only once its ids may be forgotten.
            if (blocks[Keys.Number(LogBlock.BlockOf(position))] is { } block)
                granted.Earlier[index] = LogBlock.DecisionAt(block, position).ToArray();
        }
    }

    private sealed class Holding
    {
        public HashSet<string> Keys { get; } = [];
        public HashSet<UInt128> Ids { get; } = [];
        public long Since { get; set; }
    }
}
