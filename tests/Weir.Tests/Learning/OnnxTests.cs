using System.Text.Json.Nodes;
using Weir.Language.Loading;
using Weir.Learning.Measures;
using Weir.Scoring;

namespace Weir.Tests.Learning;

public sealed class OnnxTests : IDisposable
{
    private const string Inputs = "a, b, c, d, e, f, g, h, i";

    private static readonly string Fixtures = Repository.PathOf("tests/Weir.Tests/Fixtures/models");
    private static readonly JsonNode Expected = JsonNode.Parse(File.ReadAllText(Path.Combine(Fixtures, "expected.json")))!;

    private readonly TempFolder _folder = new();

    public OnnxTests()
    {
        foreach (string file in Directory.GetFiles(Fixtures, "*.onnx*"))
            File.Copy(file, _folder[Path.GetFileName(file)]);
        var rows = Expected["rows"]!.AsArray().Select((row, index) => $"{index},{string.Join(',', row!.AsArray())}\n");
        _folder.Write("rows.csv", $"id,{Inputs.Replace(" ", "", StringComparison.Ordinal)}\n{string.Concat(rows)}");
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("torch")]
    [InlineData("torch_one_row")]
    [InlineData("logistic")]
    [InlineData("forest")]
    [InlineData("lightgbm")]
    public void An_exported_model_scores_as_its_own_library_does_in_batches_and_alone(string name)
    {
        WritePack($"file: {name}.onnx, inputs: [{Inputs}]");
        var batched = WeirProcess.Run(_folder.Root, "run pack.yaml rows.csv").Lines;
        Assert.Equal(
            Expected["scores"]![name]!.AsArray().Select(score => (double)score!),
            batched.Select(line => (double)line["features"]!["risk"]!),
            (left, right) => Math.Abs(left - right) < 1e-5
        );

        using var rig = new EngineRig(PackLoader.Load(PackSource.Find(_folder["pack.yaml"]), Scorers.Open).Pack!);
        var alone = Expected["rows"]!
            .AsArray()
            .Select(
                (row, index) =>
                    rig.Send(
                        $$"""{"id":"{{index}}",{{string.Join(',', Inputs.Split(", ").Zip(row!.AsArray(), (input, value) => $"\"{input}\":{value}"))}}}"""
                    )
            )
            .ToList();
        Assert.Equal(batched.Column("risk"), alone.Column("risk"));
    }

    [Theory]
    [InlineData($"file: none.onnx, inputs: [{Inputs}]", "none.onnx")]
    [InlineData("file: torch.onnx, inputs: [a, b]", "takes 9 inputs, and the pack gives 2")]
    [InlineData($"file: rows.csv, inputs: [{Inputs}]", "is not an ONNX model")]
    [InlineData($"file: forest.onnx, output: odds, inputs: [{Inputs}]", "has no float output `odds`")]
    [InlineData($"file: logistic.onnx, class: fraud, inputs: [{Inputs}]", "has the classes `0` and `1`")]
    [InlineData("file: torch.onnx, inputs: [id]", "takes numbers")]
    [InlineData("url: \"http://me:secret@127.0.0.1:1\", inputs: [a]", "must hold no password")]
    public void A_model_that_does_not_fit_stops_the_start_and_says_why(string model, string words)
    {
        WritePack(model);
        WeirProcess.Run(_folder.Root, "run pack.yaml rows.csv").Ends(2, words);
    }

    [Fact]
    public void A_rule_that_reads_a_model_names_the_inputs_that_moved_the_score()
    {
        WritePack(
            $"file: logistic.onnx, inputs: [{Inputs}]",
            "rules: {high: {when: risk > 0.5, outcome: FLAG}, other: {when: b > 0, outcome: FLAG}}"
        );
        _folder.Write("rows.csv", "id,a,b,c,d,e,f,g,h,i\n1,3,0,0.1,0,0,0,0,0,0\n2,-3,1,0,0,0,0,0,0,0\n3,0,0,0,0,0,0,0,0,0\n");
        var lines = WeirProcess.Run(_folder.Root, "run pack.yaml rows.csv").Lines;
        var effects = lines[0]["explanations"]!["risk"]!.AsArray().OfType<JsonNode>().ToList();
        Assert.Equal(
            ("high | other | ", "a c", "3 0.1", "- -"),
            (lines.Reasons(), effects.Column("input"), effects.Column("value"), lines.Skip(1).Column("explanations"))
        );

        // With two unusual inputs the effects are Shapley values, which add up to the distance from the typical event's score.
        Assert.Equal(
            (double)lines[0]["features"]!["risk"]! - (double)lines[2]["features"]!["risk"]!,
            effects.Sum(effect => (double)effect["effect"]!),
            0.0002
        );
    }

    [Fact]
    public void Scoring_ahead_changes_no_decision_with_shared_keys_late_events_repeats_and_feedback()
    {
        _folder.Write(
            "pack.yaml",
            Packs.Pay
                + """
                  echo: {match: {kind: echo}, time: at, key: user, fields: {at: time, user: text, amount: "decimal?"}}
                lateness: 20s
                features:
                  n: count() of pay, echo per user over 60s
                  total: sum(amount) of pay, echo per user over 5m
                  top: max(amount) of pay per device over 30s
                  users: distinct(user) of pay per device over last 5
                  visit: count() of pay per user over session 15s
                  kept: prior count() of pay per user expires 40s
                  today: avg(amount) of pay per user over calendar day
                  earlier: count() of pay per user delayed 10s
                models:
                  risk: {of: pay, file: logistic.onnx, inputs: [n, total / 100, "(top ?? 0) / 100", "users ?? 0", visit, kept, today / 100, earlier / 100, amount / 100]}
                outputs:
                  echoes: {of: pay, when: amount > 98, feed_back: echo, fields: {at: at, user: '"u1"', amount: amount}}
                """
        );
        var random = new Random(3);
        List<string> events = [];
        for (int i = 0; i < 4000; i++)
        {
            events.Add(
                i % 50 == 49
                    ? events[^7]
                    : $$"""{"id":"e{{i}}","at":{{EngineRig.Noon + i - random.Next(30)}},"user":"u{{random.Next(150)}}","device":"d{{random.Next(400)}}","amount":{{random.Next(100)}}}"""
            );
        }

        _folder.Write("events.jsonl", string.Join('\n', events));

        var batched = WeirProcess.Run(_folder.Root, "run pack.yaml events.jsonl --order arrival");
        batched.Ends(0);
        using var rig = new EngineRig(PackLoader.Load(PackSource.Find(_folder["pack.yaml"]), Scorers.Open).Pack!);
        Assert.Equal(
            events.ConvertAll(line => rig.Send(line).ToJsonString()),
            batched.Lines.Where(line => line.At("type") == "pay").Select(line => line.ToJsonString())
        );
        Assert.NotEmpty(rig.FedBack);
    }

    [Fact]
    public void The_ranking_figures_are_those_of_scikit_learn_on_scores_with_ties()
    {
        var (given, ranking) = (Expected["ranking"]!, new Ranking("test"));
        foreach (var (score, label) in given["scores"]!.AsArray().Zip(given["labels"]!.AsArray()))
            ranking.Add((double)score!, (int)label! == 1, 0, 0);
        var report = ranking.Report(1);
        Assert.Equal((double)given["roc_auc"]!, report.RocAuc!.Value, 1e-12);
        Assert.Equal((double)given["average_precision"]!, report.AveragePrecision!.Value, 1e-12);
    }

    [Fact]
    public void Card_precision_ranks_a_card_by_its_highest_score_and_leaves_out_those_caught()
    {
        var ranking = new Ranking("test");
        (double, bool, int, int)[] rows =
        [
            (9, false, 1, 0),
            (1, true, 1, 0),
            (8, false, 2, 0),
            (7, true, 3, 0),
            (9, false, 1, 1),
            (8, true, 3, 1),
            (7, true, 4, 1),
        ];
        foreach (var (score, isFraud, card, day) in rows)
            ranking.Add(score, isFraud, card, day);
        Assert.Equal((0.5 + 1) / 2, ranking.Report(2).CardPrecision);
    }

    private void WritePack(string model, string more = "") =>
        _folder.Write(
            "pack.yaml",
            $"name: test\nevents: {{row: {{id: id, key: id, fields: {{id: text, {string.Join(", ", Inputs.Split(", ").Select(input => $"{input}: float"))}}}}}}}\nmodels: {{risk: {{{model}}}}}\n{more}"
        );
}
