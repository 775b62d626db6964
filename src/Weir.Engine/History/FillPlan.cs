using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Engine.History;

/// <summary>
/// What it takes to build some aggregations, reports and views from logged decisions. A feature that they read is taken from the log if every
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

    public FillPlan(Pack pack, FillTargets targets, IReadOnlyList<DecisionShape> logged)
    {
        _pack = pack;
        bool IsLogged(string name) =>
            Named(name)
                .All(use =>
                    logged.All(shape =>
                        shape.Type != use.Type.Name || shape.Features.Any(known => known.Signature == use.Feature.Signature)
                    )
                );
        var waiting = new Stack<string>(targets.Aggregations.Select(target => target.Name));
        void Need(IEnumerable<string> reads)
        {
            foreach (string read in reads)
            {
                if (!pack.FeatureNames.Contains(read))
                    _fields.Add(read);
                else if (!IsLogged(read))
                    waiting.Push(read);
            }
        }

        Need([.. targets.Reports.SelectMany(report => report.Reads), .. targets.Views.SelectMany(view => view.Reads)]);
        while (waiting.TryPop(out string? name))
            Need(_computed.Add(name) ? Named(name).First().Feature.Reads : []);

        RemoteModels =
        [
            .. pack
                .Models.Where(model => model is { Url: not null, Scorer: not null } && _computed.Contains(model.Name))
                .Select(model => model.Name),
        ];
        Pack = pack with
        {
            Types =
            [
                .. pack.Types.Select(type =>
                    type with
                    {
                        EvaluationOrder = Array.FindAll(type.EvaluationOrder, feature =>
                            _computed.Contains(feature.Name) && !RemoteModels.Contains(feature.Name)
                        ),
                    }
                ),
            ],
            Aggregations = [.. pack.Aggregations.Where(aggregation => _computed.Contains(aggregation.Name))],
            Reports = targets.Reports,
            Views = targets.Views,
        };
        long[] reaches =
        [
            0,
            .. targets.Aggregations.Select(target => ReachOf(target.Name)),
            .. targets.Reports.Select(report => ReachOf(report.Reads) + ReachOf(report.Window)),
            .. targets.Views.Select(view => ReachOf(view.Reads) + (view.ExpiresMicros ?? Forever)),
        ];
        ReachMicros = Math.Min(Forever, reaches.Max());
    }

    /// <summary>The pack, cut down to the features, reports and views that are computed.</summary>
    public Pack Pack { get; }

    /// <summary>How far before the horizon an event can still matter.</summary>
    public long ReachMicros { get; }

    /// <summary>The scorers whose answers are needed and were not logged. They are not asked about the past, so those are null.</summary>
    public IReadOnlyList<string> RemoteModels { get; }

    /// <summary>The fields that are needed, and that decisions of this shape did not keep.</summary>
    public IEnumerable<string> FieldsLackingIn(DecisionShape shape) =>
        Pack.TypeNamed(shape.Type) is { } type && Feeds(type)
            ? type
                .Fields.Where(field => _fields.Contains(field.Name) && !shape.Fields.Any(logged => DecisionFrames.Supplies(logged, field)))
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

    // A session has no longest length, so its last day is all that is insisted on.
    private static long ReachOf(ReportWindow window) =>
        window.GraceMicros + (window.GapMicros is { } gap ? gap + Micros.Day : window.OverMicros + 2 * Micros.Hour);

    private bool Feeds(EventType type) =>
        type.EvaluationOrder.Any(feature => feature.Use is { Feeds: true })
        || Pack.Reports.Any(report => report.Feeds[type.Index] is not null)
        || Pack.Views.Any(view => view.Feeds[type.Index] is not null);

    private long ReachOf(IEnumerable<string> reads) => reads.Where(_computed.Contains).Select(ReachOf).DefaultIfEmpty(0).Max();

    private IEnumerable<(EventType Type, Feature Feature)> Named(string name) =>
        _pack.Types.SelectMany(type => type.Features.Where(feature => feature.Name == name).Select(feature => (type, feature)));

    private long ReachOf(string name)
    {
        if (_reach.TryGetValue(name, out long known))
            return known;
        var feature = Named(name).First().Feature;
        return _reach[name] = Math.Min(Forever, ReachOf(feature.Reads) + (feature.Use is { } use ? ReachOf(use.Aggregation.Window) : 0));
    }
}
