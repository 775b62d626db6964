using System.Text.RegularExpressions;
using Weir.Language.Loading;
using YamlDotNet.Serialization;

namespace Weir.Tests.Cli;

public sealed class InstallTests
{
    [Fact]
    public async Task The_packed_tool_installs_from_a_folder_and_runs_a_file_and_the_demo()
    {
        using var folder = new TempFolder();
        // test.sh has packed it already, which spares the tests a build beside them.
        string packages = Environment.GetEnvironmentVariable("WEIR_TEST_PACKAGES") ?? folder["packages"];
        if (!Directory.Exists(packages))
            WeirProcess.Tool("dotnet", ["pack", Repository.PathOf("src/Weir.Cli"), "-c", "Release", "-o", packages]);
        WeirProcess.Tool("dotnet", ["tool", "install", "Weir.Cli", "--tool-path", folder["tools"], "--source", packages]);

        folder.Write("in.jsonl", WeirProcess.Tool(folder["tools/weir"], ["simulate", "gambling", "--count", "50"]));
        Assert.Contains(
            "\"outcome\":\"ALLOW\"",
            WeirProcess.Tool(folder["tools/weir"], ["run", "gambling", folder["in.jsonl"]]),
            StringComparison.Ordinal
        );

        using var demo = new ServerRig { Program = folder["tools/weir"], Launch = "demo" };
        await demo.Start();
        await demo.Until(async () => (await demo.Get("/v1/decisions")).Rows.Count > 0);
        Assert.Contains("Sign in", await demo.Client.GetStringAsync(demo.Url + "/sign-in"), StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public void Every_command_s_help_has_an_example()
    {
        static IEnumerable<string> Under(string command)
        {
            string help = WeirProcess.Run("/", $"{command} --help").Output;
            var children = Regex
                .Matches(Regex.Match(help, @"\nCommands:\n(  .*\n)+").Value, @"\n  ([a-z-]+)")
                .Select(match => $"{command} {match.Groups[1]}".Trim())
                .ToList();
            Assert.True(
                command == ""
                    || children.Count > 0
                    || help.Split("Example") is [_, var examples] && examples.Contains($"weir {command}", StringComparison.Ordinal),
                command
            );
            return [command, .. children.SelectMany(Under)];
        }

        Assert.Superset(new HashSet<string> { "init", "run", "serve", "keys create" }, Under("").ToHashSet());
    }

    [Fact]
    public async Task The_schema_takes_every_built_in_pack_and_refuses_a_misspelt_key()
    {
        var schema = await NJsonSchema.JsonSchema.FromJsonAsync(
            WeirProcess.Run("/", "schema").Output,
            TestContext.Current.CancellationToken
        );
        var (reader, writer) = (
            new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().Build(),
            new SerializerBuilder().JsonCompatible().Build()
        );
        string Errors(string yaml) => string.Join('\n', schema.Validate(writer.Serialize(reader.Deserialize(yaml))));

        Assert.All(PackSource.BuiltInNames, name =>
            Assert.Equal("", Errors(File.ReadAllText(Repository.PathOf($"packs/{name}/pack.yaml"))))
        );
        Assert.Contains("featurs", Errors(Packs.Pay + "featurs: {}\n"), StringComparison.Ordinal);
    }
}
