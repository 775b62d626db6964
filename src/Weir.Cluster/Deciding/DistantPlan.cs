using Weir.Engine.State;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Storage.Packs;

namespace Weir.Cluster.Deciding;

/// <summary>Works out which of a pack's aggregations an event finds in the group of its own key, and how it reaches the others.</summary>
internal sealed class DistantPlan
{
    private readonly DistantUse[][] _uses;
    private readonly HashSet<string>[] _derived;

    public DistantPlan(ActivePack active)
    {
        var pack = active.Pack;
        Layout = StoredPlan.Bind(active.Version.Layout, pack);
        // One type that reaches a table by another key makes it distant for all, so that all its changes come in one order.
        HashSet<string> distant =
        [
            .. pack.Types.SelectMany(type =>
                type.Features.Where(feature => feature.Use is { } use && !use.KeySlots.SequenceEqual([type.KeySlot])).Select(PerOf)
            ),
        ];
        _derived = [.. pack.Types.Select(type => Derived(type, pack))];
        _uses =
        [
            .. pack.Types.Select(type =>
                UsesOf(type, [.. type.EvaluationOrder.Where(feature => feature.Use is not null && distant.Contains(PerOf(feature)))])
            ),
        ];
        HashSet<int> late =
        [
            .. pack.Types.SelectMany(type =>
                UsesOf(type)
                    .Where(use => !use.IsReadPlain || use.Feeds && !(use.IsValuePlain && IsRequirePlain(type)))
                    .Select(use => use.Store)
            ),
        ];
        foreach (var use in _uses.SelectMany(uses => uses))
            use.IsEarly = !late.Contains(use.Store);
        FeedsBack =
        [
            .. pack.Types.Select(type =>
                pack.Outputs.SelectMany(output => output.Sources)
                    .Any(source => source is { Report: null, FeedsBack.Count: > 0 } && source.Plans[type.Index] is not null)
            ),
        ];
    }

    public List<StorePlan> Layout { get; }

    /// <summary>By type: whether an event's decision may make another event.</summary>
    public bool[] FeedsBack { get; }

    /// <summary>The pack without its results, in which some features are worked out otherwise.</summary>
    public static Pack Rewrite(Pack pack, Func<EventType, Feature, Evaluator?> replace) =>
        pack with
        {
            Reports = [],
            Outputs = [],
            Views = [],
            Types =
            [
                .. pack.Types.Select(type =>
                {
                    var features = type.Features.ToDictionary(
                        feature => feature.Slot,
                        feature => replace(type, feature) is { } other ? feature with { Use = null, Expression = other } : feature
                    );
                    return type with
                    {
                        Features = [.. type.Features.Select(old => features[old.Slot])],
                        EvaluationOrder = [.. type.EvaluationOrder.Select(old => features[old.Slot])],
                    };
                }),
            ],
        };

    public DistantUse[] UsesOf(EventType type) => _uses[type.Index];

    public DistantUse? UseOf(EventType type, Feature feature) => Array.Find(UsesOf(type), use => use.Name == feature.Name);

    /// <summary>Whether the event alone gives the feature.</summary>
    public bool IsPlain(EventType type, string name) => !_derived[type.Index].Contains(name);

    public bool IsRequirePlain(EventType type) => type.Require?.Reads.All(read => IsPlain(type, read.Name)) != false;

    private static string PerOf(Feature feature) => string.Join(',', feature.Use!.Aggregation.Per);

    private static HashSet<string> Derived(EventType type, Pack pack)
    {
        HashSet<string> derived = [.. pack.Models.Select(model => model.Name)];
        foreach (var feature in type.EvaluationOrder.Where(feature => feature.Use is not null || feature.Reads.Any(derived.Contains)))
            derived.Add(feature.Name);
        // A budget may read features that come after it.
        while (Array.Find(type.Features, feature => !derived.Contains(feature.Name) && feature.Reads.Any(derived.Contains)) is { } missed)
            derived.Add(missed.Name);
        return derived;
    }

    private DistantUse[] UsesOf(EventType type, Feature[] features)
    {
        int StoreOf(Feature feature) => Layout.FindIndex(plan => plan.Members.Contains(feature.Use!.Aggregation));
        return Array.ConvertAll(features, feature =>
        {
            var feeding = Array.FindAll(features, other => other.Use!.Feeds && StoreOf(other) == StoreOf(feature));
            return new DistantUse(feature, StoreOf(feature))
            {
                AddsForStore = feeding is [var first, ..] && first.Slot == feature.Slot,
                Argument = feeding.Select(other => other.Use!.Argument).FirstOrDefault(argument => argument is not null),
                IsKeyPlain = feature.Use!.Aggregation.Per.All(name => IsPlain(type, name)),
                IsValuePlain = feeding
                    .Append(feature)
                    .All(other => !other.Use!.Aggregation.IsBudget && other.Reads.All(name => IsPlain(type, name))),
            };
        });
    }
}
