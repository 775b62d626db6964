using System.Text.RegularExpressions;
using Weir.Language.Loading;

namespace Weir.Tests.Cli;

public sealed partial class CheckAndTestTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public CheckAndTestTests() =>
        _folder.Write(
            "pack.yaml",
            Packs.Pay
                + """
                params: {most: 1}
                features: {hits: count() per user over 1h, mean: avg(amount) per user}
                rules: {fast: {when: hits > most, outcome: FLAG, reason: "{hits} payments"}}
                """
        );

    public static TheoryData<string> BuiltInPacks => [.. PackSource.BuiltInNames];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(BuiltInPacks))]
    public void A_built_in_pack_has_no_warning_and_passes_its_tests(string name)
    {
        var run = WeirProcess.Run(_folder.Root, $"test {name}");
        Assert.True(run is { Status: 0, Errors: "" }, run.Output + run.Errors);
    }

    [Fact]
    public void Check_tells_a_valid_pack_from_an_invalid_one()
    {
        Assert.Matches(@"^test@\w{8} is valid: 1 event type, 2 features, 1 rule\.", WeirProcess.Run(_folder.Root, "check .").Output);
        Assert.Equal(2, WeirProcess.Run(_folder.Root, "check . --set most=many").Status);
    }

    [Fact]
    public void A_failing_test_shows_each_difference_and_what_was_computed()
    {
        var run = Test(
            """
            defaults: {at: 2026-03-01T12:00:00Z, user: u, amount: 1}
            tests:
              passes:
                params: {most: 5}
                events:
                  - send: {id: a}
                  - send: {id: b, amount: 0}
                  - {send: {id: c, amount: 0}, expect: {outcome: ALLOW, fires: [], features: {hits: 3, mean: 0.3333333333}}}
                  - {send: {id: d, user: null}, expect: {rejected: "`user` is missing"}}
              fails:
                events:
                  - send: {id: a}
                  - send: {id: b}
                    expect: {outcome: ALLOW, score: 1, does_not_fire: fast, reasons: {fast: many}, features: {hits: 1, mean: 1}}
                  - send: {id: c, amount: lots}
            """
        );
        Assert.Equal(1, run.Status);
        Assert.Equal(
            """
            ok    passes
            FAIL  fails
                  ./tests/a.yaml:13: event 2 of 3
                    outcome: expected ALLOW, got FLAG
                    score: expected 1, got 0
                    rule fast: expected it not to fire, and it did
                    reason of fast: expected "many", got "2 payments"
                    feature hits: expected 1, got 2
                    fired: fast (2 payments)
                    features: hits = 2, mean = 1
                  ./tests/a.yaml:15: event 3 of 3
                    expected a decision, but it was rejected: field `amount` is "lots", which is not a number
            1 passed, 1 failed

            """,
            run.Output
        );
    }

    [Theory]
    [InlineData("{send: {}, expect: {does_not_fire: fsat}}", "no rule `fsat`; did you mean `fast`?")]
    [InlineData("{send: {}, expect: {features: {hit: 1}}}", "no feature `hit`; did you mean `hits`?")]
    [InlineData("{send: {}, expect: {features: {}, does_not_fire: []}}", "this test expects nothing")]
    [InlineData("{send: {}}", "this test expects nothing")]
    [InlineData("{send: {}, expect: {rejected: true, outcome: FLAG}}", "a record that is rejected or skipped has no `outcome`")]
    public void A_test_that_could_not_fail_is_an_error(string step, string message)
    {
        var run = Test($"tests: {{t: {{events: [{step}]}}}}");
        Assert.Equal(2, run.Status);
        Assert.Contains(message, run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_pack_without_tests_does_not_pass() => Assert.Equal(1, WeirProcess.Run(_folder.Root, "test .").Status);

    [Fact]
    public async Task The_first_command_of_the_README_flags_something()
    {
        using var demo = new ServerRig
        {
            Launch = ReadmeCommand().Match(File.ReadAllText(Repository.PathOf("README.md"))).Groups[1].Value,
        };
        await demo.Start();
        await demo.Until(async () => (await demo.Get("/v1/decisions?outcome=FLAG")).Rows.Count > 0);
        Assert.NotEmpty((await demo.Get("/v1/decisions?outcome=FLAG")).Rows[0]["reasons"]!.AsArray());
    }

    [Fact]
    public void Every_whole_pack_in_the_docs_is_valid()
    {
        var packs = Directory
            .GetFiles(Repository.PathOf("docs"), "*.md")
            .Append(Repository.PathOf("README.md"))
            .SelectMany(page => WholePack().Matches(File.ReadAllText(page)))
            .ToList();
        Assert.NotEmpty(packs);
        Assert.All(packs, pack => Assert.Empty(Packs.TryLoad(pack.Groups[1].Value).Diagnostics));
    }

    [GeneratedRegex(@"dotnet run .*? -- (.*)")]
    private static partial Regex ReadmeCommand();

    [GeneratedRegex("```yaml\n(name:.*?)```", RegexOptions.Singleline)]
    private static partial Regex WholePack();

    private Finished Test(string tests)
    {
        _folder.Write("tests/a.yaml", tests);
        return WeirProcess.Run(_folder.Root, "test .");
    }
}
