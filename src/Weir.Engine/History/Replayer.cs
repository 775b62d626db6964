using Weir.Engine.Features;
using Weir.Engine.Records;
using Weir.Engine.State;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.History;

/// <summary>
/// Adds logged decisions to state. Nothing is decided again: the outcome, and each feature that was logged, count as they
/// were answered. With <paramref name="computes"/>, the features in the pack's evaluation order are worked out too.
/// </summary>
internal sealed class Replayer(Pack pack, FeatureState state, StreamProgress progress, IReadOnlyList<DecisionShape> shapes, bool computes)
{
    private readonly Frame _frame = new(pack.Types.Max(type => type.SlotCount), new(pack.Zone), pack.Lists);
    private readonly FeatureRunner[] _features = [.. pack.Types.Select(type => new FeatureRunner(type, state))];
    private readonly Mapping?[] _mappings = new Mapping[shapes.Count];
    private readonly bool _timelessMovesClock = !pack.HasRequiredTime;

    /// <summary>Whether a logged field has the values that a pack's field would have had.</summary>
    public static bool Supplies(FieldShape logged, Field field) =>
        logged.Name == field.Name && DataTypes.Common(logged.Type, field.Type) == field.Type;

    /// <summary>Moves the stream clock, and adds nothing. Leaving an event out altogether could put stray times next to each other.</summary>
    public StreamProgress.Step Pass(DecisionRecord decision)
    {
        var step = progress.Preview(
            decision.Time,
            movesClock: !decision.Is(DecisionMarks.Timeless) || _timelessMovesClock,
            pack.LatenessMicros
        );
        progress.Take(step);
        return step;
    }

    /// <summary>False if a feature overflows on the event, which then is left out.</summary>
    public bool Replay(DecisionRecord decision)
    {
        var step = Pass(decision);
        if ((_mappings[decision.Shape] ??= Map(shapes[decision.Shape])) is not { Type: { } type } mapping)
            return true;

        Fill(decision, type, mapping);
        var features = _features[type.Index];
        try
        {
            if (computes)
                features.Evaluate(_frame, step.Horizon);
            else
                features.Reset();
            features.PrepareCommit(_frame, step.Horizon);
            features.Commit(step.Time, step.Horizon);
            state.Sweep(step.Horizon);
            return true;
        }
        catch (RejectionException)
        {
            return false;
        }
        finally
        {
            state.Pool.ReleaseBorrowed();
        }
    }

    private void Fill(DecisionRecord decision, EventType type, Mapping mapping)
    {
        var frame = _frame;
        frame.Text.Clear();
        frame.Slots.AsSpan(0, type.SlotCount).Clear();
        var fields = new ByteReader(decision.Fields);
        foreach (int slot in mapping.FieldSlots)
        {
            var value = ValueCodec.Read(ref fields, frame.Text);
            if (slot >= 0)
                frame.Slots[slot] = computes && type.Fields[slot].Type.IsNumber() ? Numbers.Widen(value, type.Fields[slot].Type) : value;
        }

        var results = new ByteReader(decision.Results);
        frame.Score = ValueCodec.Read(ref results, frame.Text);
        foreach (int[] slots in mapping.FeatureSlots)
        {
            var value = ValueCodec.Read(ref results, frame.Text);
            foreach (int slot in slots)
                frame.Slots[slot] = value;
        }

        (frame.EventId, frame.Time, frame.IsLate, frame.Outcome) = (
            frame.Text.Add(decision.Id),
            decision.Time,
            decision.Is(DecisionMarks.Late),
            decision.Outcome
        );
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

    /// <summary>Where each logged value goes. The type is null if the pack no longer has it.</summary>
    private sealed record Mapping(EventType? Type, int[] FieldSlots, int[][] FeatureSlots);
}
