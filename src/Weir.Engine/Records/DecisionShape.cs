using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Records;

internal sealed record FieldShape(string Name, DataType Type, bool IsMasked = false);

internal sealed record FeatureShape(string Name, string Signature);

/// <summary>
/// The names behind the numbered values of a <see cref="DecisionRecord"/>: one event type of one version of a pack. It is
/// stored, so that an old decision can be read without its pack.
/// </summary>
internal sealed record DecisionShape(
    string Pack,
    string Type,
    IReadOnlyList<FieldShape> Fields,
    IReadOnlyList<FeatureShape> Features,
    IReadOnlyList<RuleName> Rules
)
{
    /// <summary>Places among the fields: of the key and the money, or -1, and of the links.</summary>
    public int Key { get; init; } = -1;
    public int Amount { get; init; } = -1;
    public int[] Links { get; init; } = [];

    /// <summary>One for each event type, in the pack's order.</summary>
    public static DecisionShape[] Of(Pack pack) =>
        [
            .. pack.Types.Select(type => new DecisionShape(
                pack.Version,
                type.Name,
                [.. type.Fields.Select(field => new FieldShape(field.Name, field.Type, field.Protection == Protection.Masked))],
                [.. type.Features.Select(feature => new FeatureShape(feature.Name, feature.Signature))],
                pack.Rules
            )
            {
                Key = type.KeySlot,
                Amount = type.AmountSlot,
                Links = type.LinkSlots,
            }),
        ];

    public string KeyField(Pack pack) =>
        Key >= 0 ? Fields[Key].Name
        : pack.TypeNamed(Type) is { } type ? type.Fields[type.KeySlot].Name
        : "key";

    public decimal AmountOf(DecisionRecord decision, TextHeap heap) => Amount < 0 ? 0 : Numbers.AtStake(decision.FieldAt(Amount, heap));
}
