using System.Text.Json.Nodes;
using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Learning;

public sealed class LiveLearningTests : IDisposable
{
    private const string Yaml = "application/yaml";

    private const string Pack =
        Packs.Pay
        + """
              verdict: {labels: pay}
            params: {most: 100}
            features: {frauds: sum(fraud_change) of verdict per user}
            rules: {large: {of: pay, when: amount > most, outcome: FLAG}}

            """;

    private readonly ServerRig _server = new(Pack);

    public void Dispose() => _server.Dispose();

    [Fact]
    public async Task Labels_move_precision_and_features_can_be_corrected_and_survive_a_kill()
    {
        await _server.Start();
        await _server.PostMany([Pay("a/1", amount: 500), Pay("b", 1, amount: 500), Pay("c", 2), Pay("d", 3)]);
        var taken = await _server.Send("POST", "/v1/labels", "id,label\na/1,yes\nb,1.0\nb,true\nnone,1\nc,maybe\n", "text/csv");
        Assert.Equal("2 1 2 404 400", taken.Json.At("stored unchanged failed errors.0.status errors.1.status"));
        Assert.Equal("2", (await _server.Post(Pay("e", 4))).Json.At("features.frauds"));
        Assert.Equal("1 0", await Rule());

        await _server.Send("POST", "/v1/labels", """{"id":"b","label":false}""");
        await _server.Restart();
        Assert.Equal(("0.5 0.25", "1"), (await Rule(), (await _server.Post(Pay("f", 5))).Json.At("features.frauds")));
        Assert.Equal(
            ("true 1", "false 2"),
            (
                (await _server.Get("/v1/labels/pay/a%2F1")).Json.At("label verdicts"),
                (await _server.Get("/v1/labels/pay/b")).Json.At("label verdicts")
            )
        );

        // Only e came while both frauds were known.
        string draft = Pack.Replace("amount > most", "amount > most or frauds == 2", StringComparison.Ordinal);
        Assert.Equal("1 e", (await _server.Send("POST", "/v1/backtest", draft, Yaml)).Json.At("changes.changed changes.decisions.0.id"));
        _server.Folder.Write("draft.yaml", draft);
        Assert.Equal(
            "1 e 1",
            JsonNode
                .Parse(_server.Command("backtest draft.yaml --data data --against logged --format json").Output)!
                .At("changes.changed changes.decisions.0.id performance.quality.frauds")
        );
        Assert.Equal("ALLOW", (await _server.Get("/v1/decisions/pay/e")).Json.At("outcome"));
    }

    [Fact]
    public async Task A_challenger_changes_no_answer_survives_a_kill_and_can_be_promoted()
    {
        await _server.Start();
        await _server.Post(Pay("before", amount: 50));
        Assert.Equal(200, (await _server.Send("PUT", "/v1/challenger?set=most=10", Pack, Yaml)).Status);
        Assert.Equal("ALLOW", (await _server.Post(Pay("a", 1, amount: 50))).Json.At("outcome"));
        await _server.Restart();
        await _server.PostMany([Pay("b", 2, amount: 500), Pay("c", 3)]);
        await _server.Until(async () =>
            (await _server.Get("/v1/challenger")).Json.At("live.allowed live.flagged challenger.flagged") == "2 1 2"
        );
        Assert.Equal("1 a", (await _server.Get("/v1/challenger")).Json.At("changes.changed changes.decisions.0.id"));

        Assert.Equal(200, (await _server.Send("POST", "/v1/challenger/promote")).Status);
        Assert.Equal(
            ("FLAG", 404),
            ((await _server.Post(Pay("d", 4, amount: 50))).Json.At("outcome"), (await _server.Get("/v1/challenger")).Status)
        );
    }

    [Fact]
    public async Task An_experiment_gives_each_key_one_variant_for_good_and_compares_them()
    {
        _server.Folder.Write("pack.yaml", Pack + "experiments: {trial: {usual: {share: 0.75}, strict: {share: 0.25, params: {most: 10}}}}");
        await _server.Start();
        async Task<List<JsonNode>> Round(int round) =>
            (await _server.PostMany(Enumerable.Range(0, 1000).Select(i => Pay($"{round}-{i}", round, $"u{i}", 50)))).Lines;
        var first = await Round(0);
        await _server.Restart();
        Assert.Equal(first.Column("trial"), (await Round(1)).Column("trial"));
        Assert.All(first, line => Assert.Contains(line.At("features.trial outcome"), (string[])["usual ALLOW", "strict FLAG"]));
        int strict = first.Count(line => line.At("outcome") == "FLAG");
        Assert.InRange(strict, 210, 290);
        Assert.Equal(
            $"{1000 - strict} 0 {strict} {2 * strict}",
            (await _server.Get("/v1/experiments/trial")).Json.At(
                "variants.0.keys variants.0.performance.flagged variants.1.keys variants.1.performance.flagged"
            )
        );
    }

    private async Task<string> Rule() =>
        (await _server.Get("/v1/performance")).Json["performance"]!["rules"]![0]!.At("precision false_positive_rate");
}
