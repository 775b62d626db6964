using System.Globalization;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;
using Weir.Language.Diagnostics;
using Weir.Language.Models;

namespace Weir.Scoring.Onnx;

/// <summary>Finds the score among a graph's outputs: a number for each row, or the probability of a class, in a tensor or in maps.</summary>
internal sealed class OnnxOutput
{
    private readonly Model _model;

    /// <exception cref="ModelException">The graph has no such output.</exception>
    public OnnxOutput(Model model, InferenceSession session)
    {
        string[] scores = [.. session.OutputNames.Where(name => CanScore(session.OutputMetadata[name]))];
        string[] fitting =
            model.Output is { } wanted ? Array.FindAll(scores, name => name == wanted)
            : scores.Length > 1 ? Array.FindAll(scores, name => name.Contains("probab", StringComparison.OrdinalIgnoreCase))
            : scores;
        _model = model;
        Names =
            fitting.Length == 1
                ? fitting
                : throw new ModelException(
                    scores.Length == 0 ? $"`{model.File}` gives no float as an output"
                        : model.Output is null ? $"`{model.File}` has several outputs that could be the score"
                        : $"`{model.File}` has no float output `{model.Output}`",
                    scores.Length == 0 ? "export it with its probabilities" : $"set `output` to {Wording.List(scores, "or")}"
                );
    }

    /// <summary>The one output that is asked for.</summary>
    public string[] Names { get; }

    /// <summary>Reads the first scores of a run that had so many <paramref name="rows"/>.</summary>
    /// <exception cref="ModelException">The output does not have one score for each row.</exception>
    public void Read(OrtValue output, int rows, Span<double> scores)
    {
        if (!output.IsTensor)
        {
            for (int row = 0; row < scores.Length; row++)
                scores[row] = ReadMap(output, row);
            return;
        }

        var shape = output.GetTensorTypeAndShape();
        if (shape.ElementCount == 0 || shape.ElementCount % rows != 0)
            throw new ModelException($"`{_model.File}` does not give one score for each row");
        int classes = (int)shape.ElementCount / rows,
            column = ColumnAmong(classes);
        var singles = shape.ElementDataType == TensorElementType.Float ? output.GetTensorDataAsSpan<float>() : default;
        var doubles = singles.IsEmpty ? output.GetTensorDataAsSpan<double>() : default;
        for (int row = 0; row < scores.Length; row++)
            scores[row] = singles.IsEmpty ? doubles[row * classes + column] : singles[row * classes + column];
    }

    private static bool CanScore(NodeMetadata output) =>
        output.IsTensor
            ? output.ElementDataType is TensorElementType.Float or TensorElementType.Double
            : output.OnnxValueType == OnnxValueType.ONNX_TYPE_SEQUENCE
                && output.AsSequenceMetadata().ElementMeta.OnnxValueType == OnnxValueType.ONNX_TYPE_MAP;

    private int ColumnAmong(int classes) =>
        _model.Class is null && classes <= 2 ? classes - 1
        : int.TryParse(_model.Class, NumberStyles.None, CultureInfo.InvariantCulture, out int column) && column < classes ? column
        : throw new ModelException(
            $"`{_model.File}` gives {Wording.Count(classes, "number")} for each row",
            $"set `class` to the place of fraud among them, from 0 to {classes - 1}"
        );

    private double ReadMap(OrtValue maps, int row)
    {
        using var map = maps.GetValue(row, OrtAllocator.DefaultInstance);
        using var keys = map.GetValue(0, OrtAllocator.DefaultInstance);
        using var values = map.GetValue(1, OrtAllocator.DefaultInstance);
        string[] classes = keys.GetTensorTypeAndShape().IsString
            ? keys.GetStringTensorAsArray()
            : [.. keys.GetTensorDataAsSpan<long>().ToArray().Select(key => key.ToString(CultureInfo.InvariantCulture))];
        return Array.IndexOf(classes, _model.Class ?? (classes.Length == 2 ? "1" : null)) is >= 0 and var place
            ? values.GetTensorDataAsSpan<float>()[place]
            : throw new ModelException(
                $"`{_model.File}` has the classes {Wording.List(classes)}",
                "set `class` to the one that means fraud"
            );
    }
}
