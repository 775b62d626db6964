using System.Globalization;
using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Labels;

/// <summary>The <paramref name="Number"/>th verdict on a decision. <paramref name="WasFraud"/> is what features have counted so far.</summary>
internal readonly record struct LabelVerdict(bool IsFraud, bool WasFraud, long KnownAt, int Number);

/// <summary>
/// Turns verdicts into events of the types that take labels. One has the labelled event's fields and its time, so it falls into
/// the same windows, and a correction cancels what it corrects. It counts from when it is decided, and not before.
/// </summary>
internal sealed class LabelEvents(Pack pack, DecisionEngine engine)
{
    private readonly DecisionFrames _frames = new(pack, engine.Setup.Shapes, widens: true);
    private readonly ByteBuffer _event = new(),
        _id = new();

    public ReadOnlySpan<byte> Event => _event.Written;

    public ReadOnlySpan<byte> Id => _id.Written;

    /// <summary>Appends the verdict's own decision. Null if no type takes labels of that decision's.</summary>
    public Verdict? Decide(DecisionRecord labelled, LabelVerdict verdict, ByteBuffer output, bool isImport = false) =>
        Make(labelled, verdict)
            ? engine.Decide(
                new(Event),
                output,
                new()
                {
                    IsFedBack = true,
                    IsImport = isImport,
                    FallbackId = Id,
                }
            )
            : null;

    /// <summary>Leaves the verdict in <see cref="Event"/> and <see cref="Id"/>. False if no type takes labels of that decision's.</summary>
    public bool Make(DecisionRecord labelled, LabelVerdict verdict)
    {
        var frame = _frames.Frame;
        frame.Text.Clear();
        if (_frames.Fill(labelled) is not { } source || pack.LabelTypeOf(source) is not { } type)
            return false;
        _event.Clear();
        long change = (verdict.IsFraud ? 1 : 0) - (verdict.WasFraud ? 1 : 0);
        EventRecord.Write(
            _event,
            type,
            [.. frame.Slots.AsSpan(0, source.Fields.Length), Value.Of(verdict.IsFraud), Value.Of(change), Value.OfTime(verdict.KnownAt)],
            frame.Text
        );
        EventRecord.SetTime(_event.Written, labelled.Time);
        _id.Clear();
        _id.Append(labelled.Id);
        _id.AppendUtf8(string.Create(CultureInfo.InvariantCulture, $":{verdict.Number}"));
        return true;
    }
}
