using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.History;

/// <summary>
/// What it takes to build some aggregations from logged decisions. A feature that they read is taken from the log if every
/// logged version has it, and is otherwise computed along with them.
/// </summary>
internal sealed class FillPlan
{
    /// <summary>Longer than all time, and still safe to add to.</summary>
    public const long Forever = long.MaxValue / 4;

    private readonly Pack _pack;
    private readonly HashSet<string> _computed = [],
        _fields = [];
    private readonly Dictionary<string, long> _reach = [];

    public FillPlan(Pack pack, IReadOnlyList<Aggregation> targets, IReadOnlyList<DecisionShape> logged)
    {
        _pack = pack;
        for (var waiting = new Stack<string>(targets.Select(target => target.Name)); waiting.TryPop(out string? name);)
        {
            if (!_computed.Add(name))
                continue;
            foreach (string read in Named(name).First().Feature.Reads)
            {
                if (!pack.FeatureNames.Contains(read))
                {
                    _fields.Add(read);
                }
                else if (
                    !Named(read)
                        .All(use =>
                            logged.All(shape =>
                                shape.Type != use.Type.Name || shape.Features.Any(known => known.Signature == use.Feature.Signature)
                            )
                        )
                )
                {
                    waiting.Push(read);
                }
            }
        }

        Pack = pack with
        {
            Types =
            [
                .. pack.Types.Select(type =>
                    type with
                    {
                        EvaluationOrder = Array.FindAll(type.EvaluationOrder, feature => _computed.Contains(feature.Name)),
                    }
                ),
            ],
            Aggregations = [.. pack.Aggregations.Where(aggregation => _computed.Contains(aggregation.Name))],
        };
        ReachMicros = targets.Select(target => ReachOf(target.Name)).DefaultIfEmpty(0).Max();
    }

    /// <summary>The pack, cut down to the features that are computed.</summary>
    public Pack Pack { get; }

    /// <summary>How far before the horizon an event can still matter.</summary>
    public long ReachMicros { get; }

    /// <summary>The fields that are needed, and that decisions of this shape did not keep.</summary>
    public IEnumerable<string> FieldsLackingIn(DecisionShape shape) =>
        Pack.TypeNamed(shape.Type) is { } type && type.EvaluationOrder.Any(feature => feature.Use is { Feeds: true })
            ? type
                .Fields.Where(field => _fields.Contains(field.Name) && !shape.Fields.Any(logged => Replayer.Supplies(logged, field)))
                .Select(field => field.Name)
            : [];

    private static long ReachOf(Window window) =>
        window.Kind switch
        {
            WindowKind.Sliding => window.Size,
            // A day more than the longest period, for clock changes.
            WindowKind.Calendar => (
                window.Unit switch
                {
                    CalendarUnit.Day => 2,
                    CalendarUnit.Week => 8,
                    _ => 32,
                }
            ) * Micros.Day,
            _ => Forever,
        } + (window.DelayMicros ?? 0);

    private IEnumerable<(EventType Type, Feature Feature)> Named(string name) =>
        _pack.Types.SelectMany(type => type.Features.Where(feature => feature.Name == name).Select(feature => (type, feature)));

    private long ReachOf(string name)
    {
        if (_reach.TryGetValue(name, out long known))
            return known;
        var feature = Named(name).First().Feature;
        long inputs = feature.Reads.Where(_computed.Contains).Select(ReachOf).DefaultIfEmpty(0).Max();
        return _reach[name] = Math.Min(Forever, inputs + (feature.Use is { } use ? ReachOf(use.Aggregation.Window) : 0));
    }
}
