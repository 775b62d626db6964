using Weir.Language.Loading;
using Weir.Simulation;

namespace Weir.Tests.Cli;

public sealed class SimulateTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public static TheoryData<string> BuiltInPacks => [.. PackSource.BuiltInNames];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(BuiltInPacks))]
    public void Events_are_seeded_valid_and_plant_every_pattern_in_the_share_asked_for(string name)
    {
        Finished Simulate(int seed, int count) =>
            WeirProcess.Run(_folder.Root, $"simulate {name} --count {count} --seed {seed} --fraud-share 0.2 --customers 100");
        var run = Simulate(7, 20_000);
        var events = run.Lines;
        Assert.Equal(20_000, events.Count);
        Assert.StartsWith(Simulate(7, 500).Output, run.Output, StringComparison.Ordinal);
        Assert.NotEqual(events[400].ToJsonString(), Simulate(8, 500).Lines[400].ToJsonString());
        Assert.InRange(events.Count(record => (bool)record["is_fraud"]!), 3400, 4600);
        Assert.Equal(
            Traffic.For(name, new(1, DateTimeOffset.UnixEpoch))!.Patterns.Select(pattern => pattern.Name).Order(),
            events.Select(record => record["fraud_pattern"]?.ToString()).OfType<string>().Distinct().Order()
        );

        _folder.Write("in.jsonl", run.Output);
        Assert.Equal(
            0,
            WeirProcess.Run(_folder.Root, $"run {name} in.jsonl --out out", variables: new() { ["WEIR_MASK_KEY"] = "k" }).Status
        );
        Assert.DoesNotMatch("is_fraud|fraud_pattern|fraud_episode", File.ReadAllText(Repository.PathOf($"packs/{name}/pack.yaml")));
    }

    [Theory]
    [InlineData("cards --fraud-share 2", "--fraud-share takes a number from 0 to 1")]
    [InlineData("cards --rate 0", "--rate takes")]
    [InlineData("cards --count -1", "--count takes")]
    [InlineData("pack.yaml", "no simulator for `test`")]
    public void Wrong_usage_names_the_cause(string arguments, string words)
    {
        _folder.Write("pack.yaml", Packs.Pay);
        var run = WeirProcess.Run(_folder.Root, $"simulate {arguments}");
        Assert.True(run.Status == 2 && run.Errors.Contains(words, StringComparison.Ordinal), run.Errors);
    }
}
