using System.Buffers;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Microsoft.ML.OnnxRuntime;
using Weir.Language.Diagnostics;
using Weir.Language.Models;
using Weir.Language.Values;

namespace Weir.Scoring.Onnx;

/// <summary>Runs an ONNX model on the caller's thread.</summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "It lives as long as any engine has its pack, and the runtime's handles free themselves."
)]
internal sealed class OnnxScorer : Scorer
{
    private const int RowsPerRun = 1024,
        EffectPlaces = 4;

    private readonly Model _model;
    private readonly InferenceSession _session;
    private readonly RunOptions _options = new();
    private readonly OnnxInputs _inputs;
    private readonly OnnxOutput _output;
    private readonly double[] _typical;
    private readonly double _missing,
        _scale;

    static OnnxScorer()
    {
        var quiet = new EnvironmentCreationOptions { logId = "weir", logLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL };
        (OrtEnv.IsCreated ? OrtEnv.Instance() : OrtEnv.CreateInstanceWithOptions(ref quiet)).DisableTelemetryEvents();
    }

    /// <exception cref="ModelException">The model cannot be run on the pack's inputs.</exception>
    public OnnxScorer(Model model, byte[] bytes)
    {
        (_model, _scale) = (model, (double)model.Scale);
        try
        {
            // One thread, so that a score does not depend on the number of cores.
            using var options = new SessionOptions
            {
                IntraOpNumThreads = 1,
                InterOpNumThreads = 1,
                LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
            };
            // Weights come only from the pack's own files, so the runtime is pointed at a place that has none.
            options.AddSessionConfigEntry(
                "session.model_external_initializers_file_folder_path",
                typeof(OnnxScorer).Assembly.Location + ".none"
            );
            _session = new(bytes, options);
            var facts = TrainedFacts.In(_session.ModelMetadata.CustomMetadataMap);
            CheckNames(facts);
            (_inputs, _output, _missing) = (new(model, _session), new(model, _session), facts?.Missing ?? double.NaN);
            _typical = [.. model.Inputs.Select((input, index) => input.Typical ?? facts?.Typical[index] ?? 0)];
            // What only a run can show, such as the number of classes, must not wait for the first event.
            Run([.. _typical, .. _typical], new double[2]);
        }
        catch (OnnxRuntimeException error)
        {
            throw new ModelException($"`{model.File}` cannot be run: {Wording.Shorten(error.Message.ReplaceLineEndings(" "), 400)}");
        }
    }

    public override void Score(ReadOnlySpan<Value> rows, TextHeap heap, Span<ModelAnswer> answers)
    {
        long started = Stopwatch.GetTimestamp();
        double[] rented = ArrayPool<double>.Shared.Rent(rows.Length + answers.Length);
        var scores = rented.AsSpan(rows.Length, answers.Length);
        Convert(rows, rented);
        if (TryRun(rented.AsSpan(0, rows.Length), scores))
        {
            for (int row = 0; row < answers.Length; row++)
                answers[row] = double.IsFinite(scores[row] * _scale) ? new(Shortened(scores[row] * _scale)) : new(0, "not_a_number");
        }
        else
        {
            // One bad row must not fail those that happened to share its batch.
            answers[0] = new(0, "model_error");
            for (int row = 0; answers.Length > 1 && row < answers.Length; row++)
                Score(rows.Slice(row * _typical.Length, _typical.Length), heap, answers.Slice(row, 1));
        }

        ArrayPool<double>.Shared.Return(rented);
        Timed?.Invoke(Stopwatch.GetElapsedTime(started).TotalSeconds);
    }

    /// <summary>
    /// An input's effect is the mean of two changes in the score: when it alone leaves its typical value, and when it is the last
    /// to. That is its Shapley value if inputs interact at most in pairs, and inputs that stand in for each other both show.
    /// </summary>
    public override IReadOnlyList<InputEffect> Explain(ReadOnlySpan<Value> row, ModelAnswer answer)
    {
        int width = row.Length;
        var actual = new double[width];
        Convert(row, actual);
        int[] unusual = [.. Enumerable.Range(0, width).Where(input => actual[input] != _typical[input])];
        double[] rows = new double[(2 + 2 * unusual.Length) * width],
            scores = new double[2 + 2 * unusual.Length];
        for (int pair = 0; pair <= unusual.Length; pair++)
        {
            _typical.CopyTo(rows, 2 * pair * width);
            actual.CopyTo(rows, (2 * pair + 1) * width);
            if (pair > 0 && unusual[pair - 1] is var input)
                (rows[2 * pair * width + input], rows[(2 * pair + 1) * width + input]) = (actual[input], _typical[input]);
        }

        if (!TryRun(rows, scores))
            return [];
        double Effect(int pair) => (scores[2 * pair] - scores[0] + scores[1] - scores[2 * pair + 1]) / 2 * _scale;
        return
        [
            .. unusual
                .Select((input, index) => new InputEffect(input, Math.Round(Effect(index + 1), EffectPlaces)))
                .Where(found => double.IsFinite(found.Effect)),
        ];
    }

    // Models work in single precision, so only seven digits mean anything.
    private static double Shortened(double score) => Math.Abs(score) is > 1e-20 and < 1e20 ? (double)(decimal)(float)score : score;

    private void CheckNames(TrainedFacts? facts)
    {
        string[] given = [.. _model.Inputs.Select(input => input.Name)];
        if (facts is null || facts.Inputs.SequenceEqual(given))
            return;
        string difference =
            facts.Inputs.Except(given).Any() ? $"with {Wording.List(facts.Inputs.Except(given))}"
            : given.Except(facts.Inputs).Any() ? $"without {Wording.List(given.Except(facts.Inputs))}"
            : "on these inputs in another order";
        throw new ModelException($"`{_model.File}` was trained {difference}", "put the inputs back, or fit it again with `weir train`");
    }

    private void Convert(ReadOnlySpan<Value> values, Span<double> numbers)
    {
        for (int i = 0; i < values.Length; i++)
            numbers[i] = values[i].IsNull ? _missing : ModelInput.AsNumber(values[i]);
    }

    private bool TryRun(ReadOnlySpan<double> rows, Span<double> scores)
    {
        try
        {
            Run(rows, scores);
            return true;
        }
        catch (Exception error) when (error is OnnxRuntimeException or ModelException)
        {
            return false;
        }
    }

    private void Run(ReadOnlySpan<double> rows, Span<double> scores)
    {
        for (int first = 0, most = _inputs.FixedRows ?? RowsPerRun; first < scores.Length; first += most)
        {
            int count = Math.Min(most, scores.Length - first);
            var inputs = _inputs.Build(rows.Slice(first * _typical.Length, count * _typical.Length));
            try
            {
                using var outputs = _session.Run(_options, _inputs.Names, inputs, _output.Names);
                _output.Read(outputs[0], _inputs.RowsOfRun(count), scores.Slice(first, count));
            }
            finally
            {
                Array.ForEach(inputs, input => input.Dispose());
            }
        }
    }
}
