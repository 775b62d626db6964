using Weir.Language.Compilation;
using Weir.Language.Values;

namespace Weir.Language.Models;

/// <summary>A scorer as its pack declares it. It has a <see cref="File"/> or a <see cref="Url"/>.</summary>
internal sealed record Model(int Index, string Name, IReadOnlyList<ModelInput> Inputs)
{
    /// <summary>The ONNX file, by its path from the pack's folder.</summary>
    public string? File { get; init; }

    /// <summary>Where there is one, it scores in place of the file.</summary>
    public Uri? Url { get; init; }
    public TimeSpan Timeout { get; init; }

    /// <summary>The name of the file's output to read, and which of its classes.</summary>
    public string? Output { get; init; }
    public string? Class { get; init; }

    /// <summary>What the file's result is multiplied by.</summary>
    public decimal Scale { get; init; } = 1;

    /// <summary>The score when the scorer gives none: a float, or null.</summary>
    public Value Fallback { get; init; }
    public TrainingSettings Training { get; init; } = new();

    /// <summary>The fields, features and params that its inputs and its condition name.</summary>
    public IReadOnlyList<string> Reads { get; init; } = [];

    /// <summary>Null if the model is turned off, or is about to be trained. Its score is then null.</summary>
    public Scorer? Scorer { get; init; }

    /// <summary>The environment variable with a scorer's bearer token, which unlike a pack's own variables is never stored.</summary>
    public static string TokenVariable(string model) => $"WEIR_MODEL_TOKEN_{model.ToUpperInvariant()}";
}

/// <summary><paramref name="Typical"/> is the value that explanations compare with, where the pack gives one.</summary>
internal sealed record ModelInput(string Name, DataType Type, double? Typical)
{
    /// <summary>As a file takes it: true is 1, a duration is seconds, and null is NaN.</summary>
    public static double AsNumber(Value value) =>
        value.Kind switch
        {
            ValueKind.Null => double.NaN,
            ValueKind.Duration => (double)value.Long / Micros.Second,
            _ => Numbers.ToDouble(value),
        };
}

/// <summary>How one event type feeds a model.</summary>
internal sealed record ModelUse(Model Model, Evaluator? When, Evaluator[] Inputs);

/// <summary>The shape of the trees that <c>weir train</c> fits.</summary>
internal sealed record TrainingSettings(int Trees = 150, int Leaves = 12, double Rate = 0.05, int LeastInLeaf = 20);
