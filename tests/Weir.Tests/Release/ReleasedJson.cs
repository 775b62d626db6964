using System.Text.Json.Nodes;

namespace Weir.Tests.Release;

/// <summary>Compares JSON with what a release gave. Members may have been added since, and none may have gone or changed.</summary>
internal static class ReleasedJson
{
    public static IEnumerable<string> Differences(JsonNode? released, JsonNode? current, string path) =>
        (released, current) switch
        {
            (JsonObject before, JsonObject now) => before.SelectMany(member =>
                now.TryGetPropertyValue(member.Key, out var value)
                    ? Differences(member.Value, value, $"{path}.{member.Key}")
                    : [$"{path}.{member.Key} is gone"]
            ),
            (JsonArray before, JsonArray now) when before.Count == now.Count => before.SelectMany(
                (item, index) => Differences(item, now[index], $"{path}.{index}")
            ),
            _ when JsonNode.DeepEquals(released, current) => [],
            _ => [$"{path} was {released?.ToJsonString()} and is {current?.ToJsonString()}"],
        };
}
