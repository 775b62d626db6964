using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Trainers.FastTree;
using Weir.Language.Models;
using Weir.Scoring.Onnx;

namespace Weir.Learning.Training;

/// <summary>Fits gradient-boosted trees, and gives them as ONNX. The same rows give the same trees.</summary>
internal static class TreeFitter
{
    // FastTree drops a row with a NaN, so null becomes a number below all others, which a split can set apart.
    private const float Missing = -1e30f;
    private const double InputsPerTree = 0.6,
        LargestStep = 3;
    private const int RowsForTypical = 100_000;

    /// <summary>The gains say how much of the fit each input gave, and add up to 1.</summary>
    public static (byte[] Onnx, double[] Gains) Fit(Model model, TrainingRows rows, int[] chosen)
    {
        var context = new MLContext(seed: 1);
        Example ExampleOf(int row) => new() { Label = rows[row].IsFraud, Features = Array.ConvertAll(rows.InputsOf(row).ToArray(), Known) };
        var data = context.Data.LoadFromEnumerable(chosen.Select(ExampleOf), SchemaOf<Example>(rows.Width));
        var options = new FastTreeBinaryTrainer.Options
        {
            NumberOfTrees = model.Training.Trees,
            NumberOfLeaves = model.Training.Leaves,
            LearningRate = model.Training.Rate,
            MinimumExampleCountPerLeaf = model.Training.LeastInLeaf,
            FeatureFraction = rows.Width < 8 ? 1 : InputsPerTree,
            // With a rare class, an unbounded Newton step throws a small leaf far out.
            MaximumTreeOutput = LargestStep / model.Training.Rate,
            NumberOfThreads = 1,
        };
        var fitted = context.BinaryClassification.Trainers.FastTree(options).Fit(data);
        VBuffer<float> weights = default;
        fitted.Model.SubModel.GetFeatureWeights(ref weights);
        double[] gains = [.. weights.DenseValues().Select(weight => (double)weight * weight)];
        if (gains.Sum() is not (> 0 and var total))
            throw new LearningException("no input tells the frauds from the other events, so there is nothing to fit");

        using var onnx = new MemoryStream();
        // Every column of this sample becomes an input of the graph, so it has no label.
        var sample = context.Data.LoadFromEnumerable([new Inputs { Features = new float[rows.Width] }], SchemaOf<Inputs>(rows.Width));
        context.Model.ConvertToOnnx(fitted, sample, onnx, "Probability");
        var facts = new TrainedFacts([.. model.Inputs.Select(input => input.Name)], Typical(rows, chosen), Missing);
        return (facts.AddTo(onnx.ToArray()), Array.ConvertAll(gains, gain => gain / total));
    }

    private static SchemaDefinition SchemaOf<T>(int width)
    {
        var schema = SchemaDefinition.Create(typeof(T));
        schema[nameof(Inputs.Features)].ColumnType = new VectorDataViewType(NumberDataViewType.Single, width);
        return schema;
    }

    private static float Known(float input) => float.IsNaN(input) ? Missing : input;

    // The median of each input among legitimate events.
    private static double[] Typical(TrainingRows rows, int[] chosen)
    {
        int[] sample = [.. chosen.Where(row => !rows[row].IsFraud).Where((_, index) => index % (chosen.Length / RowsForTypical + 1) == 0)];
        return
        [
            .. Enumerable
                .Range(0, rows.Width)
                .Select(input => (double)sample.Select(row => Known(rows.InputsOf(row)[input])).Order().ElementAt(sample.Length / 2)),
        ];
    }

    private class Inputs
    {
        public float[] Features { get; set; } = [];
    }

    private sealed class Example : Inputs
    {
        public bool Label { get; set; }
    }
}
