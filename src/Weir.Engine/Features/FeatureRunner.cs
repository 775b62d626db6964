using System.Runtime.CompilerServices;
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
                feeds.Add(feed = new Feed(feature.Name, store, key, use.Where, use.Aggregation.Window.Reach));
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
                frame.Slots[step.Slot] = step.Expression is { } evaluate ? evaluate(frame) : Aggregate(step, frame, horizon, reads);
            }
            catch (OverflowException)
            {
                throw Overflow(step.Feature.Name);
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
                    read!(key!.Slot, frame.Time, feed.Value, horizon, frame.Clock);
            }
        }
        catch (OverflowException)
        {
            throw Overflow(name);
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

    public void Commit(Frame frame, long horizon)
    {
        foreach (var feed in _feeds)
        {
            if (feed.Value.IsNull)
                continue;
            long time = feed.Reach == WindowReach.ByArrival ? feed.Store.ArrivalTime(feed.Key.Slot, frame.Time, frame.Clock) : frame.Time;
            feed.Key.Add(feed.Store, time, feed.Value, horizon);
        }
    }

    private static RejectionException Overflow(string feature) => RejectionException.Overflow($"feature `{feature}`");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Value Aggregate(Step step, Frame frame, long horizon, Span<KnownRead> reads)
    {
        if (!step.Key!.TryResolve(frame))
            return Value.Null;
        var own =
            step.Sought is { } sought ? _pool.Borrow(sought(frame), frame.Text)
            : step.OwnFeed is { } feed ? ValueOf(feed, frame)
            : Value.Null;
        return reads.IsEmpty ? Read(step, frame, own, horizon) : ReadOnce(step, frame, own, horizon, ref reads[step.Slot]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Value Read(Step step, Frame frame, Value own, long horizon) =>
        _pool.ToHeap(step.Read!(step.Key!.Slot, frame.Time, own, horizon, frame.Clock), frame.Text);

    private Value ReadOnce(Step step, Frame frame, Value own, long horizon, ref KnownRead known)
    {
        var key = step.Key!.Place.Key;
        if (known.IsKnown && known.Key == key && known.Own == own)
            return known.Result;
        var result = Read(step, frame, own, horizon);

        // Whether a key has expired depends on the horizon, and a window by arrival on the clock. Both move on meanwhile.
        bool isLasting =
            step.Feature.Use!.Aggregation is { IsBudget: false, Window: { ExpiresMicros: null, Reach: not WindowReach.ByArrival } };
        known = new KnownRead(isLasting && !result.IsOnHeap, key, own, result);
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Value ValueOf(Feed feed, Frame frame) => feed.IsKnown ? feed.Value : WorkOut(feed, frame);

    private Value WorkOut(Feed feed, Frame frame)
    {
        bool fits = feed.Key.TryResolve(frame) && (feed.Where is null || feed.Where(frame).IsTrue);
        var value =
            !fits ? Value.Null
            : feed.Argument is null ? Value.Of(true)
            : _pool.Borrow(feed.Argument(frame), frame.Text);
        feed.IsKnown = true;
        return feed.Value = value;
    }

    private sealed record Step(Feature Feature, AggregationReader? Read, KeyLookup? Key, Feed? Feed)
    {
        public int Slot { get; } = Feature.Slot;
        public Evaluator? Expression { get; } = Feature.Expression;

        /// <summary>What <c>seen</c> looks for.</summary>
        public Evaluator? Sought { get; } = Feature.Use is { Aggregation.Function: AggregateFunction.Seen } use ? use.Argument : null;

        /// <summary>Null unless the event counts in its own feature.</summary>
        public Feed? OwnFeed { get; } = Feature.Use?.Aggregation.IsPrior == false ? Feed : null;
    }

    /// <summary>What this type adds to one store, and the value that the current event adds: null for none.</summary>
    private sealed record Feed(string Name, AggregationStore Store, KeyLookup Key, Evaluator? Where, WindowReach Reach)
    {
        public Evaluator? Argument { get; set; }
        public bool IsKnown { get; set; }
        public Value Value { get; set; }
    }
}
