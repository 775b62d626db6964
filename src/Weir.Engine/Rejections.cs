using Weir.Engine.Records;
using Weir.Language.Compilation;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine;

/// <summary>The messages with which the engine rejects the event in a frame.</summary>
internal static class Rejections
{
    /// <summary>The cause of a record that never became an event.</summary>
    public const string Unreadable = "unreadable";

    /// <summary>The word for a verdict that rejects, as metrics and stored rejections have it.</summary>
    public static string CauseOf(Verdict verdict) => verdict == Verdict.Unmet ? "require" : verdict.ToString().ToLowerInvariant();

    public static string Unmet(Requirement requirement, Frame frame, bool hidesValues)
    {
        if (hidesValues)
            return $"the event fails `require: {requirement.Text}`";
        var values = requirement.Reads.Select(read => $"`{read.Name}` is {Show(frame.Slots[read.Slot], frame.Text)}");
        return $"the event fails `require: {requirement.Text}`{(requirement.Reads.Length == 0 ? "" : ": ")}{string.Join(", ", values)}";
    }

    public static string Future(EventType type, long time, long wallClock) =>
        $"field `{type.Fields[type.TimeSlot].Name}` is {IsoTime.ToString(time)}, which is more than an hour ahead of the server's clock ({IsoTime.ToString(wallClock)})";

    /// <summary>Null if the event repeats the first. That may have been decided by another version, so only the fields that both declare
    /// count, and one whose type has changed is compared as text.</summary>
    public static string? Conflict(DecisionRecord first, DecisionShape shape, EventType type, Frame frame, bool hidesValues)
    {
        var fields = new ByteReader(first.Fields);
        for (int i = 0; i < shape.Fields.Count; i++)
        {
            var (name, itsType, wasMasked) = shape.Fields[i];
            var before = ValueCodec.Read(ref fields, frame.Text);
            int slot = i < type.Fields.Length && type.Fields[i].Name == name ? i : type.SlotOf(name);
            if (slot < 0 || wasMasked != (type.Fields[slot].Protection == Protection.Masked))
                continue;
            var now = frame.Slots[slot];
            if (
                itsType == type.Fields[slot].Type
                    ? frame.Text.AreEqual(before, now)
                    : frame.Text.AreEqual(ValueText.AsText(before, frame.Text), ValueText.AsText(now, frame.Text))
            )
            {
                continue;
            }

            if (hidesValues)
                return $"the id {Wording.Quote(first.Id)} was used for another event, with another `{name}`";
            return $"the id {Wording.Quote(first.Id)} was used for another event: `{name}` was {Show(before, frame.Text)}, and is now {Show(now, frame.Text)}";
        }

        return null;
    }

    private static string Show(Value value, TextHeap heap) =>
        value.IsShortText || value.Kind == ValueKind.HeapText
            ? Wording.Quote(heap.Bytes(in value))
            : Wording.Shorten(ValueText.ToString(value, heap));
}
