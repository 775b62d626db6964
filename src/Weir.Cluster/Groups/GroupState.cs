using Weir.Cluster.Database;
using Weir.Cluster.Deciding;
using Weir.Cluster.Keeping;
using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Checkpoints;

namespace Weir.Cluster.Groups;

/// <summary>
/// One group's features. Every change of a key passes through here, so a key that is not in memory is right in any checkpoint
/// of this generation, and one may leave memory once the keeper has saved the waves that changed it.
/// </summary>
internal sealed class GroupState
{
    private readonly PostgresStore _store;
    private readonly StateRows _rows;
    private readonly HomeDecider _home;
    private readonly FeatureState _state;
    private readonly (KeyTable Table, AggregationStore Store, AggregationReader Read)[] _places;
    private readonly bool[] _isByArrival;
    private readonly long _memoryBytes;
    private readonly TextHeap _heap = new();
    private readonly ByteBuffer _result = new();
    private long _lastTicket;
    private long? _snapshotTicket;

    public GroupState(PackView view, PostgresStore store, long memoryBytes)
    {
        (_store, _rows, _memoryBytes) = (store, new(store), memoryBytes);
        _home = new(view, _rows);
        _state = _home.State;
        _isByArrival = [.. view.Active.Pack.Aggregations.Select(aggregation => aggregation.Window.Reach == WindowReach.ByArrival)];
        _places =
        [
            .. view.Active.Pack.Aggregations.Select(aggregation =>
                _state.PlaceOf(aggregation) is var (table, kept) ? (table, kept, kept.ReaderOf(aggregation)) : default
            ),
        ];
    }

    public long CachedKeys { get; private set; }

    public async Task<byte[]?[]> Run(Ticket ticket, Errand[] errands)
    {
        var cold = Begin(ticket);
        foreach (var errand in errands)
            cold.Note(_places[errand.Aggregation].Table, _heap.Add(errand.Key), _heap);
        _rows.Fetched = await cold.Fetch(_store);
        return End(Array.ConvertAll(errands, Run));
    }

    public async Task<HomeAnswer?[]> Decide(Ticket ticket, PackView view, HomeEvent[] events)
    {
        var cold = Begin(ticket);
        foreach (var input in events)
        {
            foreach (var table in _home.TablesOf(input))
                cold.Note(table, _heap.Add(input.Key), _heap);
        }
        _rows.Fetched = await cold.Fetch(_store);
        return End(_home.Decide(ticket, view, events));
    }

    private byte[]? Run(Errand errand)
    {
        var ((table, store, read), pool) = (_places[errand.Aggregation], _state.Pool);
        var input = new ByteReader(errand.Value);
        _heap.Clear();
        Value key = pool.Borrow(_heap.Add(errand.Key), _heap),
            value = pool.Borrow(ValueCodec.Read(ref input, _heap), _heap);
        try
        {
            int slot = table.FindOrLoad(key);
            if (errand.Adds)
            {
                long time = _isByArrival[errand.Aggregation] ? store.ArrivalTime(slot, errand.Time, errand.Clock) : errand.Time;
                table.Add(slot < 0 ? table.FindOrAdd(key) : slot, store, time, value, errand.Horizon);
                _state.Sweep(errand.Horizon);
                return null;
            }
            _result.Clear();
            ValueCodec.Write(_result, pool.ToHeap(read(slot, errand.Time, value, errand.Horizon, errand.Clock), _heap), _heap);
            return _result.Written.ToArray();
        }
        catch (OverflowException) when (!errand.Adds)
        {
            return [];
        }
        finally
        {
            pool.ReleaseBorrowed();
        }
    }

    private ColdKeys Begin(Ticket ticket)
    {
        if (_snapshotTicket < ticket.SavedBelow)
        {
            Array.ForEach(_state.Caches, cache => cache.EndSnapshot());
            _snapshotTicket = null;
        }
        if (_snapshotTicket is null)
        {
            // The rows are only measured. The keeper writes its own.
            foreach (var cache in _state.Caches)
            {
                cache.BeginSnapshot();
                while (cache.CaptureSome(ClusterLimits.WaveBytes))
                    _rows.TakeSaved();
            }
            _rows.TakeSaved();
            _snapshotTicket = _lastTicket;
        }
        _state.Evict(_memoryBytes);
        (_lastTicket, _state.SweepLimit) = (Math.Max(_lastTicket, ticket.Number), ticket.SweepLimit);
        _heap.Clear();
        return new(_state);
    }

    private T End<T>(T result)
    {
        (_rows.Fetched, CachedKeys) = (null, _state.Tables.Sum(table => (long)table.Count));
        return result;
    }
}
