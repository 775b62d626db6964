using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Weir.Tests.Support;

internal static class JsonLines
{
    private static readonly JsonSerializerOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static List<JsonNode> Parse(string text) =>
        [.. text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!)];

    /// <summary>One member or feature of each line, joined by spaces. Text has no quotes, and what is absent is a dash.</summary>
    public static string Column(this IEnumerable<JsonNode> lines, string name) =>
        string.Join(
            ' ',
            lines.Select(line =>
                line.AsObject().TryGetPropertyValue(name, out var value)
                || line["features"]?.AsObject().TryGetPropertyValue(name, out value) == true
                    ? Show(value)
                    : "-"
            )
        );

    /// <summary>One member of each line's reasons.</summary>
    public static string Reasons(this IEnumerable<JsonNode> lines, string member = "rule", string list = "reasons") =>
        string.Join(" | ", lines.Select(line => string.Join(", ", line[list]?.AsArray().Select(reason => Show(reason![member])) ?? [])));

    private static string Show(JsonNode? value) =>
        value is null ? "null"
        : value.GetValueKind() == JsonValueKind.String ? value.ToString()
        : value.ToJsonString(Readable);
}
