using Weir.Engine.State;
using Weir.Language.Values;
using Weir.Storage.Checkpoints;
using Weir.Storage.Stores;

namespace Weir.Cluster.Database;

/// <summary>Gathers the keys that some work will need and that are not in memory, so that one query brings them all.</summary>
internal sealed class ColdKeys(FeatureState state)
{
    private readonly List<byte[]> _rows = [];

    public void Note(KeyTable table, Value key, TextHeap heap)
    {
        if (!key.IsNull && (state.Pool.Find(key, heap) is var known && (known.IsNull || table.Find(known) < 0)))
            _rows.Add(StateRows.RowKey(table.Id, heap.Bytes(in key)));
    }

    public Task<Dictionary<byte[], byte[]?>> Fetch(PostgresStore store) => store.GetMany(Family.State, _rows);
}
