using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Weir.Formats.Fields;
using Weir.Formats.Json;

namespace Weir.Connectors;

/// <summary>What a message has beside its value.</summary>
internal sealed record TopicMessage(string Topic, string? Key, long? TimestampMillis, IEnumerable<(string Name, string Value)> Headers)
{
    /// <summary>Whether a type of the topic reads any of this.</summary>
    public static bool IsRead(ReadPlan plan) =>
        plan.Paths.Any(path => path.StartsWith(Transport.KafkaMember + ".", StringComparison.Ordinal));

    /// <summary>The object that a JSON string holds, as the outbox router sends it. Any other value stays as it is.</summary>
    public static byte[] Unquote(byte[] value)
    {
        try
        {
            return value is [(byte)'"', ..] && JsonSerializer.Deserialize<string>(value) is { } text && text.TrimStart().StartsWith('{')
                ? Encoding.UTF8.GetBytes(text)
                : value;
        }
        catch (JsonException)
        {
            return value;
        }
    }

    /// <summary>Puts it into the record, so that a rejected one can be replayed. What is no JSON object stays as it is.</summary>
    public byte[] AddTo(byte[] record)
    {
        if (record.AsSpan()[Ascii.Trim(record)] is not [(byte)'{', .. var members])
            return record;
        var headers = new JsonObject();
        foreach (var (name, value) in Headers)
            headers[name] = value;
        var about = new JsonObject
        {
            ["topic"] = Topic,
            ["key"] = Key,
            ["timestamp"] = TimestampMillis,
            ["headers"] = headers,
        };
        string comma = members[Ascii.Trim(members)] is [(byte)'}'] ? "" : ",";
        return [.. Encoding.UTF8.GetBytes($"{{\"{Transport.KafkaMember}\":{about.ToJsonString()}{comma}"), .. members];
    }
}
