using Weir.Language.Packs;

namespace Weir.Engine.Records;

/// <summary>The names behind the numbered values of a <see cref="DecisionRecord"/>: one event type of one version of a pack.</summary>
internal sealed record DecisionShape(string Pack, string Type, IReadOnlyList<string> Fields, IReadOnlyList<string> Features, IReadOnlyList<RuleName> Rules)
{
    /// <summary>One for each event type, in the pack's order.</summary>
    public static DecisionShape[] Of(Pack pack) =>
    [
        .. pack.Types.Select(type => new DecisionShape(
            pack.Version, type.Name, [.. type.Fields.Select(field => field.Name)], [.. type.Features.Select(feature => feature.Name)], pack.Rules)),
    ];
}
