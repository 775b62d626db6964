using Weir.Language.Binding;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Loading;

/// <summary>Makes the event types whose events are verdicts on the decisions of another.</summary>
internal static class LabelTypes
{
    public const string Key = "labels";

    /// <summary>They follow the fields of the labelled event, in this order.</summary>
    public static IReadOnlyList<Field> OwnFields { get; } =
    [
        new("is_fraud", DataType.Bool, IsOptional: false, FieldSource.Of("is_fraud")),
        new("fraud_change", DataType.Int, IsOptional: false, FieldSource.Of("fraud_change")),
        new("labelled_at", DataType.Time, IsOptional: false, FieldSource.Of("labelled_at")),
    ];

    public static bool Declares(YamlEntry entry) => entry.Value is YamlMap map && map.Entries.Any(part => part.Key.Text == Key);

    /// <summary>Null after an error.</summary>
    public static EventType? Read(YamlEntry entry, PackScope pack, Namespace names)
    {
        var section = new YamlSection(
            entry.Value,
            entry.Key.Span,
            $"event type `{entry.Key.Text}`, which takes labels,",
            [Key],
            pack.Diagnostics
        );
        if (section.Scalar(Key) is not { } name)
            return null;
        EventType[] earlier = [.. pack.Types.Select(type => type.Type)];
        if (Array.Find(earlier, type => type.Name == name.Text && type.Labels is null) is not { } labelled)
        {
            string[] known = [.. earlier.Where(type => type.Labels is null).Select(type => type.Name)];
            pack.Diagnostics.Error(name.Span, $"no event type `{name.Text}` stands above this one", Wording.Choose(name.Text, known));
            return null;
        }

        if (Array.Find(earlier, type => type.Labels == labelled.Index) is { } twin)
            pack.Diagnostics.Error(name.Span, $"`{twin.Name}` takes the labels of `{name.Text}` already");
        foreach (var field in OwnFields)
        {
            if (labelled.SlotOf(field.Name) >= 0)
            {
                pack.Diagnostics.Error(
                    name.Span,
                    $"labels bring a field `{field.Name}`, and `{name.Text}` has one",
                    "rename that, and read it with `from`"
                );
            }
            else
            {
                names.TryDeclare(name with { Text = field.Name }, "field");
            }
        }

        return new(earlier.Length, entry.Key.Text, [.. labelled.Fields, .. OwnFields])
        {
            IdSlot = -1,
            TimeSlot = labelled.TimeSlot,
            KeySlot = labelled.KeySlot,
            Match = [],
            Topics = [],
            Labels = labelled.Index,
            IsErasable = labelled.IsErasable,
        };
    }
}
