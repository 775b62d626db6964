using System.Text.Json.Nodes;

namespace Weir.Tests.Deploy;

/// <summary>deploy/compose.yaml as the real <c>docker-compose</c> resolves it, which needs no Docker engine.</summary>
internal sealed class ComposeProject
{
    private readonly JsonNode _project;

    /// <summary>Each variable is <c>NAME=VALUE</c>. Compose sees no others, so the developer's shell changes nothing.</summary>
    public ComposeProject(IEnumerable<string> variables, params string[] options)
    {
        string path = $"PATH={Environment.GetEnvironmentVariable("PATH")}";
        string[] compose = ["docker-compose", "-f", Repository.PathOf("deploy/compose.yaml"), .. options, "config", "--format", "json"];
        _project = JsonNode.Parse(WeirProcess.Tool("env", ["-i", path, .. variables, .. compose]))!;
    }

    public IEnumerable<string> Services => _project["services"]!.AsObject().Select(service => service.Key);

    /// <summary>The names that Docker would give the volumes which services mount.</summary>
    public IEnumerable<string> Volumes =>
        Services.SelectMany(service => Mounts(service, "volume")).Select(mount => $"{_project["volumes"]![$"{mount["source"]}"]!["name"]}");

    public IEnumerable<string> Command(string service) => _project["services"]![service]!["command"]!.AsArray().Select(word => $"{word}");

    public Dictionary<string, string> Variables(string service) =>
        _project["services"]![service]!["environment"]?.AsObject().ToDictionary(pair => pair.Key, pair => $"{pair.Value}") ?? [];

    /// <summary>The repository's files and folders that a service mounts, in the order of their paths in the container.</summary>
    public IEnumerable<string> Files(string service) =>
        Mounts(service, "bind").OrderBy(mount => $"{mount["target"]}", StringComparer.Ordinal).Select(mount => $"{mount["source"]}");

    private IEnumerable<JsonNode> Mounts(string service, string type) =>
        (_project["services"]![service]!["volumes"]?.AsArray() ?? []).OfType<JsonNode>().Where(mount => $"{mount["type"]}" == type);
}
