using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Records;

/// <summary>
/// Puts stored decisions back into a frame, whichever version of the pack made them. Fields go by name and features by
/// definition, and what a decision lacks is null. With <paramref name="widens"/>, numbers take the types that they have now.
/// </summary>
internal sealed class DecisionFrames(Pack pack, IReadOnlyList<DecisionShape> shapes, bool widens)
{
    private readonly Mapping?[] _mappings = new Mapping[shapes.Count];

    public Frame Frame { get; } = new(pack.Types.Max(type => type.SlotCount), new(pack.Zone), pack.Lists);

    /// <summary>Whether a logged field has the values that a pack's field would have had.</summary>
    public static bool Supplies(FieldShape logged, Field field) =>
        logged.Name == field.Name
        && logged.IsMasked == (field.Protection == Protection.Masked)
        && DataTypes.Common(logged.Type, field.Type) == field.Type;

    public static void FillFired(Frame frame, ReadOnlySpan<byte> reasons, IReadOnlyList<RuleName> rules)
    {
        frame.Fired.Clear();
        for (var input = new ByteReader(reasons); !input.AtEnd;)
        {
            var reason = Reason.Read(ref input, frame.Text);
            frame.Fired.Add(new(rules[reason.Rule], reason.Score, frame.Text.Add(reason.Text)));
        }
    }

    /// <summary>Adds to the frame's heap, and gives the event's type. Null if the pack no longer has that.</summary>
    public EventType? Fill(DecisionRecord decision)
    {
        if ((_mappings[decision.Shape] ??= Map(shapes[decision.Shape])) is not { Type: { } type } mapping)
            return null;
        var frame = Frame;
        frame.Slots.AsSpan(0, type.SlotCount).Clear();
        var fields = new ByteReader(decision.Fields);
        foreach (int slot in mapping.FieldSlots)
        {
            var value = ValueCodec.Read(ref fields, frame.Text);
            if (slot >= 0)
                frame.Slots[slot] = widens && type.Fields[slot].Type.IsNumber() ? Numbers.Widen(value, type.Fields[slot].Type) : value;
        }

        frame.Record = fields.AtEnd ? Value.Null : ValueCodec.Read(ref fields, frame.Text);
        var results = new ByteReader(decision.Results);
        frame.Score = ValueCodec.Read(ref results, frame.Text);
        foreach (int[] slots in mapping.FeatureSlots)
        {
            var value = ValueCodec.Read(ref results, frame.Text);
            foreach (int slot in slots)
                frame.Slots[slot] = value;
        }

        (frame.EventId, frame.Time, frame.Outcome) = (frame.Text.Add(decision.Id), decision.Time, decision.Outcome);
        (frame.IsLate, frame.IsFedBack) = (decision.Is(DecisionMarks.Late), decision.Is(DecisionMarks.FedBack));
        frame.Clock = decision.KnownSince;
        FillFired(frame, decision.Reasons, shapes[decision.Shape].Rules);
        return type;
    }

    private Mapping Map(DecisionShape shape) =>
        pack.TypeNamed(shape.Type) is not { } type
            ? new(null, [], [])
            : new(
                type,
                [.. shape.Fields.Select(logged => Array.FindIndex(type.Fields, field => Supplies(logged, field)))],
                [
                    .. shape.Features.Select(logged =>
                        type.Features.Where(feature => feature.Signature == logged.Signature).Select(feature => feature.Slot).ToArray()
                    ),
                ]
            );

    /// <summary>Where each logged value goes.</summary>
    private sealed record Mapping(EventType? Type, int[] FieldSlots, int[][] FeatureSlots);
}
