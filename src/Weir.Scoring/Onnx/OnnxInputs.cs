using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;
using Weir.Language.Diagnostics;
using Weir.Language.Models;

namespace Weir.Scoring.Onnx;

/// <summary>Fits a pack's inputs to a graph's: one tensor with a column for each, or a tensor for each, by name.</summary>
internal sealed class OnnxInputs
{
    private const int MostFixedRows = 4096;

    private readonly Tensor[] _tensors;
    private readonly int _width;

    /// <exception cref="ModelException">They do not fit.</exception>
    public OnnxInputs(Model model, InferenceSession session)
    {
        string[] given = [.. model.Inputs.Select(input => input.Name)];
        Names = [.. session.InputNames];
        _width = given.Length;
        if (Names.Length != 1 && Names.Except(given).Concat(given.Except(Names)).Any())
        {
            throw new ModelException(
                $"`{model.File}` takes {Wording.List(Names)}, and the pack gives {Wording.List(given)}",
                "give the inputs the model's names"
            );
        }

        _tensors =
        [
            .. Names.Select(name =>
                Describe(
                    model,
                    name,
                    session.InputMetadata[name],
                    Names.Length == 1 ? [.. Enumerable.Range(0, _width)] : [Array.IndexOf(given, name)]
                )
            ),
        ];
        FixedRows = _tensors.Max(tensor => tensor.FixedRows);
    }

    public string[] Names { get; }

    /// <summary>The number of rows that every run must have, if the graph was exported with one.</summary>
    public int? FixedRows { get; }

    /// <summary>The runtime multiplies a single row by other code than several, which rounds otherwise. So no row runs alone.</summary>
    public int RowsOfRun(int rows) => FixedRows ?? Math.Max(2, rows);

    /// <summary>The caller disposes of them.</summary>
    public OrtValue[] Build(ReadOnlySpan<double> rows)
    {
        var values = new OrtValue[_tensors.Length];
        foreach (var (index, tensor) in _tensors.Index())
        {
            values[index] = tensor.Type switch
            {
                TensorElementType.Float => Build<float>(tensor, rows),
                TensorElementType.Double => Build<double>(tensor, rows),
                TensorElementType.Int32 => Build<int>(tensor, rows),
                _ => Build<long>(tensor, rows),
            };
        }

        return values;
    }

    private static Tensor Describe(Model model, string name, NodeMetadata input, int[] columns)
    {
        if (
            !input.IsTensor
            || input.ElementDataType
                is not (TensorElementType.Float or TensorElementType.Double or TensorElementType.Int32 or TensorElementType.Int64)
            || input.Dimensions.Length is 0 or > 2
        )
        {
            throw new ModelException(
                $"the input `{name}` of `{model.File}` is not a table of numbers",
                "export the model with a float input of the shape [rows, inputs]"
            );
        }

        // With one dimension, a tensor is a column if it has one input, and otherwise a single row.
        var (rows, width) = input.Dimensions switch
        {
            [var first, var second] => (first, second),
            [var only] when columns.Length == 1 && only <= 1 => (only, 1),
            var other => (1, other[0]),
        };
        if (width > 0 && width != columns.Length)
        {
            throw new ModelException(
                $"`{model.File}` takes {Wording.Count(width, "input")}, and the pack gives {columns.Length}",
                "list the inputs that it was trained on, in their order"
            );
        }

        return rows > MostFixedRows
            ? throw new ModelException($"`{model.File}` takes exactly {rows:N0} rows at a time", "export it with a dynamic first dimension")
            : new(input.ElementDataType, columns, input.Dimensions.Length == 1, rows > 0 ? rows : null);
    }

    private OrtValue Build<T>(Tensor tensor, ReadOnlySpan<double> rows)
        where T : unmanaged, System.Numerics.INumberBase<T>
    {
        int count = RowsOfRun(rows.Length / _width),
            width = tensor.Columns.Length;
        var value = OrtValue.CreateAllocatedTensorValue(
            OrtAllocator.DefaultInstance,
            tensor.Type,
            tensor.IsFlat ? [count * width] : [count, width]
        );
        var cells = value.GetTensorMutableDataAsSpan<T>();
        int cell = 0;
        for (int start = 0; start < rows.Length; start += _width)
        {
            foreach (int column in tensor.Columns)
                cells[cell++] = T.CreateSaturating(rows[start + column]);
        }

        cells[cell..].Clear();
        return value;
    }

    private sealed record Tensor(TensorElementType Type, int[] Columns, bool IsFlat, int? FixedRows);
}
