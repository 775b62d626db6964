using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Weir.Language;
using Weir.Language.Values;

namespace Weir.Formats.Json;

/// <summary>Reads members of documents that are already JSON, for filters, CSV and tests.</summary>
internal static class JsonMembers
{
    private static readonly JsonDocumentOptions Options = new() { MaxDepth = Limits.DocumentDepth };

    /// <summary>A record that is passed through may have bytes that are not UTF-8 where the pack reads nothing.</summary>
    public static byte[] AsValidUtf8(ReadOnlySpan<byte> json) =>
        Utf8.IsValid(json) ? json.ToArray() : Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(json));

    public static JsonDocument Parse(ReadOnlySpan<byte> json) => JsonDocument.Parse(AsValidUtf8(json), Options);

    /// <summary>The value at a dotted path. A dot may also be part of a name.</summary>
    public static JsonElement? Find(JsonElement parent, string path) =>
        parent.Member(path) is { ValueKind: not JsonValueKind.Undefined } found ? found
        : path.Split('.', 2) is [var name, var rest] && parent.ValueKind == JsonValueKind.Object ? Find(parent.Member(name), rest)
        : null;

    /// <summary>A string's text, and anything else as it is written.</summary>
    public static string TextOf(JsonElement value)
    {
        try
        {
            return value.ValueKind == JsonValueKind.String ? value.GetString()! : value.GetRawText();
        }
        catch (InvalidOperationException)
        {
            return value.GetRawText();
        }
    }

    public static decimal? NumberOf(string text) =>
        NumberText.ParseDecimal(Encoding.UTF8.GetBytes(text), out var number) == NumberProblem.None ? number.Decimal : null;

    /// <summary>Undefined unless this is an object that has it.</summary>
    public static JsonElement Member(this JsonElement parent, string name)
    {
        try
        {
            return parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var found) ? found : default;
        }
        catch (InvalidOperationException)
        {
            // Some name has an escape that stands for no character.
            return default;
        }
    }

    /// <summary>Null unless it is a string.</summary>
    public static string? Text(this JsonElement value) => value.ValueKind == JsonValueKind.String ? TextOf(value) : null;

    public static string NameOf(JsonProperty member)
    {
        try
        {
            return member.Name;
        }
        catch (InvalidOperationException)
        {
            return Encoding.UTF8.GetString(System.Runtime.InteropServices.JsonMarshal.GetRawUtf8PropertyName(member));
        }
    }
}
