using Weir.Engine.State;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features;

/// <summary>Reads a key's aggregations when there is no event to decide.</summary>
internal static class CurrentFeatures
{
    /// <summary>Every aggregation whose <c>per</c> fields are all given, as an event at that time would see it, without itself.</summary>
    public static List<(string Name, Value Value)> Read(
        Pack pack,
        FeatureState state,
        IReadOnlyDictionary<string, string> keys,
        long time,
        long horizon,
        TextHeap heap
    )
    {
        List<string> names = [.. keys.Keys];
        var frame = new Frame(names.Count, new(pack.Zone), []);
        foreach (var (slot, name) in names.Index())
            frame.Slots[slot] = frame.Text.Add(keys[name]);

        List<(string, Value)> features = [];
        foreach (var aggregation in pack.FeatureNames.SelectMany(name => pack.Aggregations.Where(found => found.Name == name)))
        {
            if (aggregation.Function == AggregateFunction.Seen || !aggregation.Per.All(keys.ContainsKey))
                continue;
            var (table, store) = state.PlaceOf(aggregation);
            var key = new KeyLookup(table, [.. aggregation.Per.Select(field => names.IndexOf(field))], state.Pool);
            key.TryResolve(frame);
            try
            {
                var value = store.ReaderOf(aggregation)(key.Slot, time, Value.Null, horizon, StreamClock.Unset);
                features.Add((aggregation.Name, state.Pool.ToHeap(value, heap)));
            }
            catch (OverflowException)
            {
                features.Add((aggregation.Name, Value.Null));
            }
        }

        state.Pool.ReleaseBorrowed();
        return features;
    }
}
