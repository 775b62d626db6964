using System.Globalization;
using NodaTime.Text;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Loading;

/// <summary>Reads the declaration of an event type: its fields, and how its records are recognised.</summary>
internal sealed class EventTypeReader(PackInputs inputs, Namespace names, DiagnosticBag diagnostics)
{
    private static readonly string[] TypeKeys =
    [
        "fields",
        "id",
        "time",
        "key",
        "match",
        "require",
        "topic",
        "under",
        "erasable",
        "changes",
        "amount",
        "links",
        LabelTypes.Key,
    ];
    private static readonly string[] FieldKeys = ["type", "from", "optional", "format", "unit", "scale", "lenient", "secret", "masked"];
    private static readonly DataType[] FieldTypes =
    [
        DataType.Text,
        DataType.Int,
        DataType.Decimal,
        DataType.Float,
        DataType.Bool,
        DataType.Time,
        DataType.List,
    ];
    private static readonly long[] UnitNanos = [1_000_000_000, 1_000_000, 1000, 1];

    public ProtectionCheck Protections { get; } = new(diagnostics);

    public (EventType Type, YamlScalar? Require) Read(int index, YamlEntry entry)
    {
        var section = new YamlSection(entry.Value, entry.Key.Span, $"event type `{entry.Key.Text}`", TypeKeys, diagnostics);
        section.Require("fields", "list them as `name: type`");
        section.Require("key", "name the field that says whom a decision is about");
        string under = section.Scalar("under") is { } parent ? parent.Text + "." : "";
        var declared = section.Entries("fields", Limits.FieldsPerType).Where(field => names.TryDeclare(field.Key, "field"));
        var all = declared.Select(field => ReadField(field, under)).ToLookup(field => field.Protection == Protection.Secret);
        Field[] fields = [.. all[false]];
        var type = new EventType(index, entry.Key.Text, fields)
        {
            IdSlot = FindSlot(section, "id", fields, all[true]),
            TimeSlot = FindSlot(section, "time", fields, all[true]),
            KeySlot = FindSlot(section, "key", fields, all[true]),
            AmountSlot = section.Node("amount") is null ? FieldRoles.GuessAmount(fields) : FindSlot(section, "amount", fields, all[true]),
            Secrets = [.. all[true]],
            TakesChanges = section.Flag("changes") ?? false,
            IsErasable = section.Flag("erasable") ?? true,
            Match = [.. section.Entries("match").Select(ReadCondition)],
            Topics = [.. section.Scalars("topic").Select(topic => inputs.ExpandTopic(topic, mayBePattern: true)).OfType<string>()],
        };
        int[] links = section.Node("links") is null
            ? FieldRoles.GuessLinks(fields)
            : [.. section.Scalars("links").Select(name => FindSlot(name, "link", fields, all[true]))];
        if (links.Length > Limits.LinksPerType && section.Entry("links") is { } given)
            diagnostics.Error(given.Key.Span, $"a type has at most {Limits.LinksPerType} links");
        return (
            type with
            {
                LinkSlots = [.. links.Except([-1, type.KeySlot, type.IdSlot]).Order().Take(Limits.LinksPerType)],
            },
            section.Scalar("require")
        );
    }

    private MatchCondition ReadCondition(YamlEntry entry) =>
        new(entry.Key.Text, [.. YamlSection.ScalarsOf(entry, diagnostics).Select(value => value.IsNull ? "" : value.Text)]);

    private int FindSlot(YamlSection section, string role, Field[] fields, IEnumerable<Field> secrets) =>
        section.Scalar(role) is { } name && section.Node("fields") is not null ? FindSlot(name, role, fields, secrets) : -1;

    private int FindSlot(YamlScalar name, string role, Field[] fields, IEnumerable<Field> secrets)
    {
        int slot = Array.FindIndex(fields, field => field.Name == name.Text);
        if (secrets.Any(field => field.Name == name.Text))
        {
            diagnostics.Error(name.Span, $"a secret field cannot be the `{role}`", "declare it as `masked`");
        }
        else if (slot < 0)
        {
            diagnostics.Error(
                name.Span,
                $"no field `{name.Text}`",
                Wording.DidYouMean(name.Text, fields.Select(field => field.Name)) ?? "add it to `fields`"
            );
        }
        else if (role == "time" && fields[slot].Type is not (DataType.Time or DataType.Error))
        {
            diagnostics.Error(name.Span, $"`{name.Text}` is not a time", $"declare it as `{name.Text}: time`");
        }
        else if (role == "amount" && !fields[slot].Type.IsNumber())
        {
            diagnostics.Error(name.Span, $"`{name.Text}` is not a number", $"declare it as `{name.Text}: decimal`");
        }
        else if (role != "time" && fields[slot].Type == DataType.List)
        {
            diagnostics.Error(name.Span, $"a list cannot be the `{role}`");
        }
        else if (role == "key" && fields[slot].IsOptional)
        {
            diagnostics.Error(
                name.Span,
                $"the key `{name.Text}` cannot be optional",
                "every decision is about someone, so make the field required"
            );
        }

        return slot;
    }

    private Field ReadField(YamlEntry entry, string under)
    {
        string name = entry.Key.Text;
        var section =
            entry.Value is YamlMap ? new YamlSection(entry.Value, entry.Key.Span, $"field `{name}`", FieldKeys, diagnostics) : null;
        section?.Require("type", "add `type: text` or another type");
        var typeName = section is null ? YamlSection.ScalarOf(entry, diagnostics) : section.Scalar("type");
        bool optional = typeName?.Text.EndsWith('?') == true;
        var field = new Field(name, typeName is null ? DataType.Error : ReadType(typeName), optional, FieldSource.Of(under + name));
        if (section is not null)
        {
            field = ReadSpelling(section, field) with
            {
                From = ReadSource(section.Scalars("from")) ?? field.From,
                IsOptional = section.Flag("optional") ?? optional,
                Protection = ReadProtection(section, field.Type),
            };
        }

        if (field is { Protection: Protection.Masked, From.Literals.Count: > 0 })
        {
            diagnostics.Error(
                entry.Key.Span,
                "a masked field cannot come from a template",
                "mask each part as a field of its own, and list them all after `per`"
            );
        }

        Protections.Add(field, entry.Key.Span);
        return field;
    }

    private FieldSource? ReadSource(IReadOnlyList<YamlScalar> from)
    {
        var sources = from.Select(text => FieldSource.Parse(text.Text)).ToList();
        foreach (var (text, source) in from.Zip(sources))
        {
            if (source is null)
            {
                diagnostics.Error(
                    text.Span,
                    "this is no column, path or template",
                    "write `address.city`, or \"{Date} {Time}\" with every brace closed"
                );
            }
            else if (source.Literals.Count > 0 && from.Count > 1)
            {
                diagnostics.Error(text.Span, "a template cannot be one of several sources", "list columns or paths only");
            }
        }

        return from.Count > 1 ? new([.. from.Select(text => text.Text)], []) : sources.FirstOrDefault();
    }

    private Protection ReadProtection(YamlSection section, DataType type)
    {
        bool isSecret = section.Flag("secret") ?? false;
        if (section.Flag("masked") != true)
            return isSecret ? Protection.Secret : Protection.None;
        if (isSecret)
            diagnostics.Error(section.Entry("masked")!.Key.Span, "a field cannot be both secret and masked", "remove one of the two");
        else if (type is not (DataType.Text or DataType.Error))
            diagnostics.Error(section.Entry("masked")!.Key.Span, "`masked` applies to text only", "declare the field as `text`");
        return Protection.Masked;
    }

    private DataType ReadType(YamlScalar written)
    {
        string name = written.Text.TrimEnd('?');
        if (Array.FindIndex(FieldTypes, type => type.Name() == name) is >= 0 and var index)
            return FieldTypes[index];
        string? usual = name.ToLowerInvariant() switch
        {
            "string" or "str" or "varchar" or "uuid" => "text",
            "integer" or "long" or "bigint" => "int",
            "number" or "money" or "numeric" => "decimal",
            "double" or "real" => "float",
            "boolean" => "bool",
            "timestamp" or "datetime" or "date" => "time",
            "array" => "list",
            _ => null,
        };
        diagnostics.Error(written.Span, $"no type `{name}`", Wording.Choose(usual ?? name, [.. FieldTypes.Select(type => type.Name())]));
        return DataType.Error;
    }

    private Field ReadSpelling(YamlSection section, Field field)
    {
        bool Applies(string key, bool fits, string types)
        {
            if (section.Entry(key) is not { } entry)
                return false;
            if (!fits && field.Type != DataType.Error)
                diagnostics.Error(entry.Key.Span, $"`{key}` applies to {types} only", "remove it");
            return fits;
        }

        bool isOptional = section.Flag("optional") ?? field.IsOptional;
        bool isPlain = section.Flag("secret") != true && section.Flag("masked") != true;
        if (Applies("lenient", isOptional && isPlain, "optional fields that are neither secret nor masked"))
            field = field with { IsLenient = section.Flag("lenient") == true };
        if (Applies("unit", field.Type == DataType.Time, "a time") && section.Choice("unit", "s", "ms", "us", "ns") is { } unit)
            field = field with { UnitNanos = UnitNanos[unit] };
        if (Applies("scale", field.Type.IsNumber(), "numbers") && section.Scalar("scale") is { } scale)
        {
            if (int.TryParse(scale.Text, NumberStyles.None, CultureInfo.InvariantCulture, out int places) && places <= NumberText.MaxScale)
                field = field with { Scale = places };
            else
                diagnostics.Error(scale.Span, $"`scale` must be a whole number from 0 to {NumberText.MaxScale}");
        }

        if (!Applies("format", field.Type == DataType.Time || field.Type.IsNumber(), "times and numbers"))
            return field;
        if (field.Type.IsNumber())
            return field with { DecimalMark = section.Choice("format", "decimal_point", "decimal_comma") == 1 ? ',' : '.' };
        if (section.Scalar("format") is not { } pattern)
            return field;
        try
        {
            return field with { TimeFormat = new(pattern.Text) };
        }
        catch (InvalidPatternException error)
        {
            diagnostics.Error(
                pattern.Span,
                $"this is not a NodaTime pattern: {error.Message.TrimEnd('.')}",
                "write it like `dd/MM/yyyy HH:mm:ss`"
            );
            return field;
        }
    }
}
