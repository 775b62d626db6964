using System.Runtime.InteropServices;
using System.Text.Json;
using Weir.Formats.Json;
using Weir.Language;
using Weir.Language.Values;

namespace Weir.Formats.Debezium;

/// <summary>What a JSON record turns out to be.</summary>
internal enum ChangeKind
{
    /// <summary>No change event. It is read as it is.</summary>
    None,

    /// <summary>An insert, a row of a snapshot, or a plain value that came with its schema.</summary>
    Row,

    /// <summary>An update or a delete.</summary>
    Change,

    /// <summary>A tombstone, a truncation or the like, which has no row.</summary>
    Empty,
}

/// <summary>
/// Turns a Debezium change event into the row that it is about, with <c>__table</c> and <c>__op</c> as Debezium's own unwrapping
/// names them.
/// </summary>
internal static class ChangeUnwrapper
{
    /// <summary>A record with none of these members needs no closer look. Names match loosely, so they cover <c>__op</c> and <c>__deleted</c>.</summary>
    public static IReadOnlyList<string> Markers { get; } = ["op", "deleted", "schema"];

    /// <summary>A pack that names the parts of an envelope itself gets it as it is.</summary>
    public static bool IsReadRawBy(IEnumerable<string> paths) =>
        paths.Any(path => path.Split('.') is ["before" or "after", _, ..] or ["payload", "before" or "after", _, ..]);

    /// <summary>Takes a valid JSON object, and appends the row unless it gives <see cref="ChangeKind.None"/> or <see cref="ChangeKind.Empty"/>.</summary>
    public static ChangeKind Unwrap(ReadOnlySpan<byte> record, ByteBuffer row)
    {
        using var document = JsonDocument.Parse(record.ToArray(), new() { MaxDepth = Limits.JsonDepth });
        var (root, value, schema) = (document.RootElement, document.RootElement, default(JsonElement));
        bool hasSchema = IsWithSchema(root);
        if (hasSchema)
            (value, schema) = (root.Member("payload"), root.Member("schema"));
        if (value.ValueKind == JsonValueKind.Null)
            return ChangeKind.Empty;

        // The outbox router sends a row's payload as text.
        using var text = value.ValueKind == JsonValueKind.String ? TryParse(value) : null;
        value = text?.RootElement ?? value;
        if (value.ValueKind != JsonValueKind.Object)
            return ChangeKind.None;

        bool isEnvelope = IsEnvelope(value);
        string? op = isEnvelope ? value.Member("op").Text() : OperationOfUnwrapped(value);
        if (op is null && !hasSchema)
            return ChangeKind.None;
        string side = op == "d" ? "before" : "after";
        if (isEnvelope && value.Member(side).ValueKind is JsonValueKind.Null or JsonValueKind.Undefined)
            return ChangeKind.Empty;

        // The MongoDB connector sends its documents as text too.
        using var inner = isEnvelope && value.Member(side).ValueKind == JsonValueKind.String ? TryParse(value.Member(side)) : null;
        var columns = inner?.RootElement ?? (isEnvelope ? value.Member(side) : value);
        if (columns.ValueKind != JsonValueKind.Object)
            return ChangeKind.None;

        row.Append((byte)'{');
        ConnectValues.WriteMembers(
            columns,
            isEnvelope && ConnectValues.SchemaOf(schema, side) is { ValueKind: JsonValueKind.Object } ofRow ? ofRow : schema,
            isEnvelope ? value.Member("before") : default,
            row
        );
        if (isEnvelope)
        {
            Add(row, "__op", value.Member("op"));
            Add(
                row,
                "__table",
                value.Member("source").Member("table") is { ValueKind: JsonValueKind.String } table
                    ? table
                    : value.Member("source").Member("collection")
            );
        }
        if (isEnvelope || hasSchema)
            Add(row, Transport.KafkaMember, root.Member(Transport.KafkaMember));
        row.Append((byte)'}');
        return op is "u" or "d" ? ChangeKind.Change : ChangeKind.Row;
    }

    private static bool IsWithSchema(JsonElement root) =>
        (root.Member("schema").ValueKind == JsonValueKind.Null || root.Member("schema").Member("type").Text() is not null)
        && root.Member("payload").ValueKind != JsonValueKind.Undefined
        && root.GetPropertyCount() == (root.Member(Transport.KafkaMember).ValueKind == JsonValueKind.Undefined ? 2 : 3);

    private static bool IsEnvelope(JsonElement value) =>
        value.Member("op").Text() is "c" or "r" or "u" or "d" or "t" or "m"
        && (
            value.Member("source").Member("connector").Text() is not null
            || value.TryGetProperty("before", out _) && value.TryGetProperty("after", out _)
        );

    private static string? OperationOfUnwrapped(JsonElement value) =>
        value.Member("__deleted") is var deleted && (deleted.ValueKind == JsonValueKind.True || deleted.Text() == "true")
            ? "d"
            : value.Member("__op").Text();

    private static JsonDocument? TryParse(JsonElement text)
    {
        try
        {
            return JsonDocument.Parse(JsonMembers.TextOf(text), new() { MaxDepth = Limits.JsonDepth });
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static void Add(ByteBuffer row, string name, JsonElement value)
    {
        if (value.ValueKind == JsonValueKind.Undefined)
            return;
        row.Append(JsonText.Quote(name, row.Written[^1] == '{' ? "" : ",", ":"));
        row.Append(JsonMarshal.GetRawUtf8Value(value));
    }
}
