using System.Text.Json.Nodes;
using Parquet;

namespace Weir.Tests.Learning;

public sealed class TrainTests : IDisposable
{
    private const string Pack = """
        name: test
        events:
          pay: {id: id, time: at, key: user, fields: {id: text, at: time, user: text, amount: decimal, noise: int, fraud: int}}
        features:
          known: sum(fraud) per user delayed 1d
        models:
          risk: {file: models/risk.onnx, inputs: [amount, noise, known]}
        rules:
          high: {when: risk > 0.5, outcome: FLAG}
        """;

    private readonly TempFolder _folder = new();

    public TrainTests()
    {
        var random = new Random(1);
        var rows = Enumerable
            .Range(0, 2000)
            .Select(i => (Index: i, Amount: random.Next(100)))
            .Select(row =>
                $"={row.Index},{EngineRig.Noon + row.Index * 600},u{random.Next(50)},{row.Amount},{random.Next(9)},{(row.Amount >= 90 ? 1 : 0)}\n"
            );
        _folder.Write("events.csv", "id,at,user,amount,noise,fraud\n" + string.Concat(rows));
        _folder.Write("pack.yaml", Pack);
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_model_is_fitted_on_the_earlier_events_and_the_pack_then_runs_with_it()
    {
        var report = JsonNode.Parse(Run("train pack.yaml events.csv --label fraud --format json").Output)!;
        Assert.Equal("1600 400 1 amount", report.At("fitted.events tested.events ranking.roc_auc inputs.0.input"));
        byte[] first = File.ReadAllBytes(_folder["models/risk.onnx"]);
        Run("train pack.yaml events.csv --label fraud").Ends(0);
        Assert.Equal(first, File.ReadAllBytes(_folder["models/risk.onnx"]));

        var flagged = Run("run pack.yaml events.csv").Lines.FindAll(line => line.At("outcome") == "FLAG");
        Assert.Equal(File.ReadLines(_folder["events.csv"]).Count(line => line.EndsWith(",1", StringComparison.Ordinal)), flagged.Count);
        Assert.All(flagged, line => Assert.Equal("amount", line.At("explanations.risk.0.input")));

        Assert.Equal(
            "720",
            JsonNode
                .Parse(Run("train pack.yaml events.csv --label fraud --from 2026-03-03 --to 2026-03-08 --format json").Output)!
                .At("fitted.events")
        );
        _folder.Write("pack.yaml", Pack.Replace("amount, noise", "noise, amount", StringComparison.Ordinal));
        Run("check pack.yaml").Ends(2, "in another order");
    }

    [Theory]
    [InlineData("fraud")]
    [InlineData("sum(fraud) per user over 1d")]
    [InlineData("prior count() per fraud")]
    [InlineData("prior seen(fraud) per user")]
    public void A_pack_whose_inputs_could_see_the_label_is_refused(string feature)
    {
        _folder.Write("pack.yaml", Pack.Replace("sum(fraud) per user delayed 1d", feature, StringComparison.Ordinal));
        Run("train pack.yaml events.csv --label fraud").Ends(2, "could see the event's own label");
    }

    [Theory]
    [InlineData("--label fraud --to 2026-03-01T14:00:00Z", "too few rows")]
    [InlineData("--label fraud --fraud-when 7", "one class only")]
    [InlineData("--label fraud --to 2020-01-01", "the period is empty")]
    public void Too_little_to_fit_on_is_named_and_leaves_no_file(string options, string words)
    {
        Run($"train pack.yaml events.csv {options}").Ends(1, words);
        Assert.Empty(Directory.GetFiles(_folder.Root, "*.onnx*", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task The_export_has_the_features_of_the_time_and_no_formula()
    {
        Run("train pack.yaml events.csv --label fraud --export table.csv").Ends(0, "Left out `fraud`");
        Run("train pack.yaml events.csv --label fraud --export table.parquet").Ends(0, "2,000 rows");
        string[][] table = [.. File.ReadLines(_folder["table.csv"]).Select(line => line.Split(','))];
        int known = Array.IndexOf(table[0], "known");
        Run("train pack.yaml events.csv --label fraud").Ends(0);
        Assert.Equal(Run("run pack.yaml events.csv").Lines.Column("known"), string.Join(' ', table.Skip(1).Select(row => row[known])));
        Assert.DoesNotContain(table, row => row[0].StartsWith('='));

        await using var parquet = await ParquetReader.CreateAsync(_folder["table.parquet"]);
        Assert.Equal(table[0], parquet.Schema.DataFields.Select(field => field.Name));
        Assert.Equal(2000, parquet.RowGroups.Sum(group => group.RowCount));
    }

    private Finished Run(string command) => WeirProcess.Run(_folder.Root, command);
}
