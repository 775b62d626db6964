using Weir.Engine.Features;
using Weir.Engine.Features.Timelines;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.State;

/// <summary>All that a pack's aggregations keep.</summary>
internal sealed class FeatureState
{
    // Each event can add one key to a table, so a sweep that looks at several for each event always gains on them.
    private const int EventsPerSweep = 64,
        SlotsPerSweep = 4 * EventsPerSweep;

    private const double EvictedTo = 0.99;

    private readonly Dictionary<Aggregation, (KeyTable Table, Store Store)> _places = [];
    private int _eventsSinceSweep;

    public FeatureState(IReadOnlyList<StorePlan> layout, LocalCalendar calendar, IStateBackend? backend = null)
    {
        List<KeyTable> tables = [];
        foreach (var plans in layout.GroupBy(plan => plan.Table))
        {
            Store[] stores = [.. plans.Select(plan => NewStore(plan, calendar))];
            tables.Add(new(plans.Key, stores, Pool));
            if (backend is not null)
                tables[^1].Cache = new(tables[^1], Pool, backend);
            foreach (var (plan, store) in plans.Zip(stores))
            {
                foreach (var aggregation in plan.Members)
                    _places[aggregation] = (tables[^1], store);
            }
        }

        Tables = [.. tables];
        Caches = [.. tables.Select(table => table.Cache).OfType<KeyCache>()];
    }

    public TextPool Pool { get; } = new();
    public KeyTable[] Tables { get; }

    /// <summary>One for each table if the state has a backend, and otherwise none.</summary>
    public KeyCache[] Caches { get; }

    /// <summary>An estimate of the memory that the cached keys take.</summary>
    public long CachedBytes => Caches.Sum(cache => cache.Bytes);

    public (KeyTable Table, Store Store) PlaceOf(Aggregation aggregation) => _places[aggregation];

    /// <summary>Called after each event, to free a share of what has expired.</summary>
    public void Sweep(long horizon)
    {
        if (++_eventsSinceSweep < EventsPerSweep)
            return;
        _eventsSinceSweep = 0;
        foreach (var table in Tables)
            table.Sweep(horizon, SlotsPerSweep);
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

    private Store NewStore(StorePlan plan, LocalCalendar calendar) =>
        StateLayout.NeedsRows(plan.Members[0].Window) ? new TimelineStore(plan, Pool, calendar) : new TotalsStore(plan, Pool, calendar);
}
