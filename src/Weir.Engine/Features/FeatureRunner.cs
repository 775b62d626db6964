using Weir.Engine.State;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features;

/// <summary>Computes the features of one event type, and then adds the event to the aggregations that it feeds.</summary>
internal sealed class FeatureRunner
{
    // Below this, a sum would need millions of values in one window to overflow.
    public const double LargeAmount = 1e12;

    private readonly TextPool _pool;
    private readonly Step[] _steps;
    private readonly KeyLookup[] _keys,
        _fedKeys;
    private readonly Feed[] _feeds;
    private readonly Step[] _priorSums;

    public FeatureRunner(EventType type, FeatureState state)
    {
        _pool = state.Pool;
        List<KeyLookup> keys = [];
        List<Feed> feeds = [];
        Step Plan(Feature feature)
        {
            if (feature.Use is not { } use)
                return new(feature, null, null, null);
            var (table, store) = state.PlaceOf(use.Aggregation);
            var key = keys.Find(known => known.Is(table, use.KeySlots));
            if (key is null)
                keys.Add(key = new(table, use.KeySlots, _pool));
            var feed = use.Feeds ? feeds.Find(known => known.Store == store) : null;
            // Features that share a store compute the same value, and the first one's inputs are ready first.
            if (use.Feeds && feed is null)
                feeds.Add(feed = new(feature.Name, store, key, use.Where));
            feed?.Argument ??= use.Argument;
            return new(feature, store.ReaderOf(use.Aggregation), key, feed);
        }

        _steps = [.. type.EvaluationOrder.Select(Plan)];
        (_keys, _feeds, _fedKeys) = ([.. keys], [.. feeds], [.. feeds.Select(feed => feed.Key).Distinct()]);
        _priorSums = Array.FindAll(_steps, step =>
            step is { Feed: not null, Feature.Use.Aggregation: { Function: AggregateFunction.Sum, IsPrior: true } }
        );
    }

    /// <summary>Starts on another event, whose features' slots are filled already.</summary>
    public void Reset()
    {
        foreach (var key in _keys)
            key.Reset();
        foreach (var feed in _feeds)
            feed.IsKnown = false;
    }

    /// <summary>Fills the features' slots. It changes no state. Any <paramref name="reads"/>, by slot, are used and added to.</summary>
    public void Evaluate(Frame frame, long horizon, Span<KnownRead> reads = default)
    {
        Reset();
        foreach (var step in _steps)
        {
            try
            {
                frame.Slots[step.Feature.Slot] = step.Feature.Expression is { } evaluate
                    ? evaluate(frame)
                    : Aggregate(step, frame, horizon, reads);
            }
            catch (OverflowException)
            {
                throw RejectionException.Overflow($"feature `{step.Feature.Name}`");
            }
        }
    }

    /// <summary>Works out what the event adds, now that its decision is in the frame. It changes no state.</summary>
    public void PrepareCommit(Frame frame, long horizon)
    {
        string name = "";
        try
        {
            foreach (var feed in _feeds)
            {
                name = feed.Name;
                ValueOf(feed, frame);
            }

            // An amount that a sum cannot hold must be refused now. Once added, it would get the key's later events rejected instead.
            foreach (var (feature, read, key, feed) in _priorSums)
            {
                name = feature.Name;
                if (!feed!.Value.IsNull && Math.Abs(Numbers.ToDouble(feed.Value)) > LargeAmount)
                    read!(key!.Slot, frame.Time, feed.Value, horizon);
            }
        }
        catch (OverflowException)
        {
            throw RejectionException.Overflow($"feature `{name}`");
        }
    }

    /// <summary>After <see cref="Evaluate"/>: false if the event has read a key of the set, and otherwise adds those that it may change.</summary>
    public bool TryClaimKeys(HashSet<(KeyTable, Value)> changed)
    {
        foreach (var key in _keys)
        {
            if (changed.Contains(key.Place))
                return false;
        }

        foreach (var key in _fedKeys)
        {
            if (!key.Place.Key.IsNull)
                changed.Add(key.Place);
        }

        return true;
    }

    public void Commit(long time, long horizon)
    {
        foreach (var feed in _feeds)
        {
            if (!feed.Value.IsNull)
                feed.Key.Add(feed.Store, time, feed.Value, horizon);
        }
    }

    private Value Aggregate(Step step, Frame frame, long horizon, Span<KnownRead> reads)
    {
        if (!step.Key!.TryResolve(frame))
            return Value.Null;
        var use = step.Feature.Use!;
        var own =
            use.Aggregation.Function == AggregateFunction.Seen ? _pool.Borrow(use.Argument!(frame), frame.Text)
            : step.Feed is null || use.Aggregation.IsPrior ? Value.Null
            : ValueOf(step.Feed, frame);
        if (!reads.IsEmpty && reads[step.Feature.Slot] is { IsKnown: true } known && known.Key == step.Key.Place.Key && known.Own == own)
            return known.Result;
        var result = _pool.ToHeap(step.Read!(step.Key.Slot, frame.Time, own, horizon), frame.Text);

        // Whether a key has expired depends on the horizon, which moves on meanwhile.
        if (!reads.IsEmpty)
        {
            reads[step.Feature.Slot] = new(
                !result.IsOnHeap && use.Aggregation is { IsBudget: false, Window.ExpiresMicros: null },
                step.Key.Place.Key,
                own,
                result
            );
        }

        return result;
    }

    private Value ValueOf(Feed feed, Frame frame)
    {
        if (feed.IsKnown)
            return feed.Value;
        bool fits = feed.Key.TryResolve(frame) && (feed.Where is null || feed.Where(frame).IsTrue);
        feed.Value =
            !fits ? Value.Null
            : feed.Argument is null ? Value.Of(true)
            : _pool.Borrow(feed.Argument(frame), frame.Text);
        feed.IsKnown = true;
        return feed.Value;
    }

    private sealed record Step(Feature Feature, AggregationReader? Read, KeyLookup? Key, Feed? Feed);

    /// <summary>What this type adds to one store, and the value that the current event adds: null for none.</summary>
    private sealed record Feed(string Name, AggregationStore Store, KeyLookup Key, Evaluator? Where)
    {
        public Evaluator? Argument { get; set; }
        public bool IsKnown { get; set; }
        public Value Value { get; set; }
    }
}
