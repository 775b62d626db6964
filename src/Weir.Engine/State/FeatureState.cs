using Weir.Engine.Features;
using Weir.Engine.Features.Timelines;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.State;

/// <summary>All that a pack's aggregations, reports and views keep.</summary>
internal sealed class FeatureState
{
    // Each event can add one key to a table, so a sweep that looks at several for each event always gains on them.
    private const int EventsPerSweep = 64,
        SlotsPerSweep = 4 * EventsPerSweep;

    private const double EvictedTo = 0.99;

    private readonly Dictionary<Aggregation, (KeyTable Table, AggregationStore Store)> _places = [];
    private readonly IStateBackend? _backend;
    private int _eventsSinceSweep;

    public FeatureState(IReadOnlyList<StorePlan> layout, LocalCalendar calendar, IStateBackend? backend = null)
    {
        (Calendar, _backend) = (calendar, backend);
        foreach (var plans in layout.GroupBy(plan => plan.Table))
        {
            AggregationStore[] stores = [.. plans.Select(NewStore)];
            var table = AddTable(plans.Key, [.. stores]);
            foreach (var (plan, store) in plans.Zip(stores))
            {
                foreach (var aggregation in plan.Members)
                    _places[aggregation] = (table, store);
            }
        }
    }

    public LocalCalendar Calendar { get; }

    /// <summary>The earliest horizon that an event still to come may have, where they do not come in one order.</summary>
    public long SweepLimit { get; set; } = long.MaxValue;

    public TextPool Pool { get; } = new();
    public KeyTable[] Tables { get; private set; } = [];

    /// <summary>One for each table if the state has a backend, and otherwise none.</summary>
    public KeyCache[] Caches { get; private set; } = [];

    /// <summary>An estimate of the memory that the cached keys take.</summary>
    public long CachedBytes => Caches.Sum(cache => cache.Bytes);

    public (KeyTable Table, AggregationStore Store) PlaceOf(Aggregation aggregation) => _places[aggregation];

    public KeyTable AddTable(int id, params Store[] stores)
    {
        var table = new KeyTable(id, stores, Pool);
        Tables = [.. Tables, table];
        if (_backend is not null)
            Caches = [.. Caches, table.Cache = new(table, Pool, _backend)];
        return table;
    }

    /// <summary>Called after each event, to free a share of what has expired.</summary>
    public void Sweep(long horizon)
    {
        if (++_eventsSinceSweep < EventsPerSweep)
            return;
        _eventsSinceSweep = 0;
        foreach (var table in Tables)
            table.Sweep(Math.Min(horizon, SweepLimit), SlotsPerSweep);
    }

    /// <summary>Lets saved keys go, from each table in proportion, until the estimate is a little under a budget or none is left to go.</summary>
    public void Evict(long budgetBytes)
    {
        long total = CachedBytes;
        if (total <= budgetBytes)
            return;
        foreach (var cache in Caches)
            cache.Evict(keptBytes: (long)(EvictedTo * budgetBytes / total * cache.Bytes));
    }

    private AggregationStore NewStore(StorePlan plan) =>
        StateLayout.NeedsRows(plan.Members[0].Window) ? new TimelineStore(plan, Pool, Calendar) : new TotalsStore(plan, Pool, Calendar);
}
