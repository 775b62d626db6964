using Weir.Engine.Results;
using Weir.Language.Packs;
using Weir.Language.Results;

namespace Weir.Engine.History;

/// <summary>Parts of a pack that have state of their own.</summary>
internal sealed record FillTargets(IReadOnlyList<Aggregation> Aggregations, IReadOnlyList<Report> Reports, IReadOnlyList<View> Views)
{
    public IReadOnlyList<string> Names { get; } =
    [.. Aggregations.Select(found => found.Name), .. Reports.Select(found => found.Name), .. Views.Select(found => found.Name)];

    /// <summary>Those of a pack whose state another does not have.</summary>
    public static FillTargets Unknown(Pack pack, Pack other)
    {
        HashSet<string> known = [.. other.Aggregations.Select(found => found.Signature), .. ResultRunner.TablesOf(other)];
        return new(
            [.. pack.Aggregations.Where(found => !known.Contains(found.Signature))],
            [.. pack.Reports.Where(found => !known.Contains(ResultRunner.TableOf(found)))],
            [.. pack.Views.Where(found => !known.Contains(ResultRunner.TableOf(found)))]
        );
    }

    public IEnumerable<FillTargets> OneByOne() =>
        [
            .. Aggregations.Select(one => new FillTargets([one], [], [])),
            .. Reports.Select(one => new FillTargets([], [one], [])),
            .. Views.Select(one => new FillTargets([], [], [one])),
        ];
}
