using System.Text;
using System.Text.Json;
using Weir.Engine.Records;
using Weir.Formats.Input;
using Weir.Language.Compilation;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Packs;

namespace Weir.Formats.Labels;

/// <summary>A verdict on the event with an id, as a file or a request gives it. With an <paramref name="Error"/>, only its line counts.</summary>
internal sealed record GivenLabel(long Line, string Type, string Id, bool IsFraud, long? KnownAt, string? Error = null);

/// <summary>Reads labels in any form that events may have, by reading them as the events of a small pack.</summary>
internal static class LabelReader
{
    public const string Spellings = "write 1 or 0, true or false, or yes or no";

    /// <summary>Null if the text is no label.</summary>
    public static bool? Parse(ReadOnlySpan<byte> text)
    {
        text = text[Ascii.Trim(text)];
        if (
            text is [(byte)'0' or (byte)'1', .. var rest]
            && (rest.IsEmpty || rest is [(byte)'.' or (byte)',', _, ..] && !rest[1..].ContainsAnyExcept((byte)'0'))
        )
        {
            return text[0] == '1';
        }

        return Ascii.EqualsIgnoreCase(text, "true")
            || Ascii.EqualsIgnoreCase(text, "yes")
            || Ascii.EqualsIgnoreCase(text, "y")
            || Ascii.EqualsIgnoreCase(text, "fraud")
            || Ascii.EqualsIgnoreCase(text, "wahr")
            || Ascii.EqualsIgnoreCase(text, "vrai")
                ? true
            : Ascii.EqualsIgnoreCase(text, "false")
            || Ascii.EqualsIgnoreCase(text, "no")
            || Ascii.EqualsIgnoreCase(text, "n")
            || Ascii.EqualsIgnoreCase(text, "legitimate")
            || Ascii.EqualsIgnoreCase(text, "falsch")
            || Ascii.EqualsIgnoreCase(text, "faux")
                ? false
            : null;
    }

    /// <summary> A record that names no type is about <paramref name="usualType"/>.</summary>
    /// <exception cref="InputException">The file cannot be read at all.</exception>
    public static IEnumerable<GivenLabel> Read(InputSource source, Pack pack, EventType usualType)
    {
        var reading = PackFor(pack, usualType);
        using var file = InputFile.Open(0, source, new(reading, null) { CanBeMapped = false });
        for (var batch = new RecordBatch(); file.TryRead(batch);)
        {
            file.Parse(batch);
            foreach (var label in LabelsIn(batch, reading.Types[0], pack, usualType))
                yield return label;
        }
    }

    private static Pack PackFor(Pack pack, EventType type)
    {
        string[] idColumns =
        [
            "id",
            .. type.IdSlot < 0 ? []
            : type.Fields[type.IdSlot].From is { Literals.Count: 0 } from ? from.Paths.Prepend(type.Fields[type.IdSlot].Name)
            : [],
        ];
        string yaml = $$"""
            name: labels
            timezone: {{pack.Zone.Id}}
            events:
              label:
                key: id
                fields:
                  id: {type: text, from: {{JsonSerializer.Serialize(idColumns.DistinctBy(FieldSource.Loose))}}}
                  label: {type: text, from: [label, is_fraud, fraud]}
                  type: text?
                  labelled_at: time?
            """;
        return PackLoader.Load(PackSource.InMemory("labels", new Dictionary<string, string> { ["labels"] = yaml }), (_, _) => null).Pack!;
    }

    private static List<GivenLabel> LabelsIn(RecordBatch batch, EventType reading, Pack pack, EventType usualType)
    {
        List<GivenLabel> labels = [];
        var frame = new Frame(reading.SlotCount, new(pack.Zone), []);
        for (var rest = batch.Entries.Written; InputEntry.TryTake(ref rest, out var entry);)
        {
            var (origin, _, unreadable) = entry.Describe();
            if (entry.Event.IsEmpty)
            {
                labels.Add(new(origin.Line, "", "", false, null, unreadable));
                continue;
            }

            new EventRecord(entry.Event).Fill(frame, reading);
            var (text, time) = (frame.Slots[1], frame.Slots[3]);
            string type = frame.Slots[2].IsNull ? usualType.Name : frame.Text.String(frame.Slots[2]);
            bool? isFraud = Parse(frame.Text.Bytes(in text));
            string? error =
                isFraud is null ? $"the label is {Wording.Quote(frame.Text.Bytes(in text))}; {Spellings}"
                : pack.InputTypeNamed(type) is null
                    ? $"no event type `{Wording.Shorten(type)}`; {Wording.Choose(type, [.. pack.InputTypes.Select(known => known.Name)])}"
                : null;
            labels.Add(new(origin.Line, type, frame.Text.String(frame.Slots[0]), isFraud ?? false, time.IsNull ? null : time.Long, error));
        }

        return labels;
    }
}
