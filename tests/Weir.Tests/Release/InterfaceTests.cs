using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Weir.Tests.Release;

/// <summary>No route, member, flag or metric of the first release may go missing.</summary>
public sealed class InterfaceTests
{
    private const string Interface = "format-1/interface";

    /// <summary>Words for people, which may be rewritten.</summary>
    private static readonly string[] Prose = ["description", "summary", "tags", "info"];

    [Fact]
    [Quick]
    public async Task Every_route_keeps_its_parameters_answers_members_and_types()
    {
        using var server = await new ServerRig().StartInProcess();
        var released = JsonNode.Parse(await File.ReadAllTextAsync(Repository.Fixture($"{Interface}/openapi.json")));
        var current = (await server.Get("/openapi/v1.json")).Json;
        List<string> promised = [.. FactsOf(released, "")];
        Assert.Contains("/paths//v1/decisions/get/parameters/key/in = query", promised);
        Assert.Empty(promised.Except(FactsOf(current, "")));
    }

    [Fact]
    public void Every_command_keeps_its_flags()
    {
        foreach (string line in File.ReadLines(Repository.Fixture($"{Interface}/commands.txt")))
        {
            var words = line.Split(' ').Skip(1).ToLookup(word => word.StartsWith('-'));
            string command = string.Join(' ', words[false]);
            string help = WeirProcess.Run("/", $"{command} --help").Output;
            Assert.Contains($"  weir {command}", help.Split("Usage:")[1].Split("\n\n")[0], StringComparison.Ordinal);
            Assert.All(words[true], flag => Assert.Matches($"(?m)^  (-\\S+, )*{flag}[ ,]", help));
        }
    }

    [Fact]
    public async Task Every_metric_keeps_its_type_and_labels()
    {
        using var server = new ServerRig { Launch = "serve delivery --data data --set model_weight=1 --checkpoint-interval 200ms" };
        server.Variables["Sinks__file__folder"] = "out";
        await server.Start();
        await server.PostMany(
            Enumerable
                .Range(0, 7)
                .Select(number => $$"""{"order_id":"o{{number}}","user_id":"u","device_id":"d","amount":1,"event_time":1772366400000}""")
        );

        // A histogram appears with its first measurement.
        await server.Delivered("file");
        await server.Until(async () => (await server.Get("/metrics")).Text.Contains("weir_checkpoint_duration", StringComparison.Ordinal));
        var current = (await server.Get("/metrics")).Text.Split('\n').SelectMany(TypeOrLabelsOf);
        Assert.Empty(File.ReadLines(Repository.Fixture($"{Interface}/metrics.txt")).Except(current));
    }

    /// <summary>Each value of an OpenAPI document with its place. A list's items go by their names or values, so their order is free.</summary>
    private static IEnumerable<string> FactsOf(JsonNode? node, string place)
    {
        bool holdsNames = place.EndsWith("/properties", StringComparison.Ordinal);
        return node switch
        {
            JsonObject members => members
                .Where(member => holdsNames || !Prose.Contains(member.Key))
                .SelectMany(member => FactsOf(member.Value, $"{place}/{member.Key}"))
                .Append(place),
            JsonArray items => items.SelectMany(item => FactsOf(item, item is JsonObject ? $"{place}/{item["name"]}" : place)),
            _ => [$"{place} = {node}"],
        };
    }

    private static IEnumerable<string> TypeOrLabelsOf(string line) =>
        line.StartsWith('#') ? [line] : Regex.Matches(line, "(\\w+)=\"").Select(label => $"{line.Split('{')[0]} {label.Groups[1]}");
}
