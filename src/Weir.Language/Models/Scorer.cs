using Weir.Language.Compilation;
using Weir.Language.Values;

namespace Weir.Language.Models;

/// <summary>How far one input moved a score, by its place among the model's inputs.</summary>
internal readonly record struct InputEffect(int Input, double Effect);

/// <summary>A score or, in a word, why there is none. A scorer that explains itself gives <paramref name="Effects"/> too.</summary>
internal readonly record struct ModelAnswer(double Score, string? Failure = null, IReadOnlyList<InputEffect>? Effects = null);

/// <summary>A model cannot be used as its pack declares it.</summary>
internal sealed class ModelException(string message, string? fix = null) : Exception(message)
{
    public string? Fix { get; } = fix;
}

/// <summary>Gives the bytes of one of a pack's files, by its path from the pack's folder.</summary>
internal delegate byte[] ModelFiles(string path);

/// <summary>Opens a model as its pack loads, or gives null to leave it without a score.</summary>
/// <exception cref="ModelException">The model does not fit its declaration.</exception>
internal delegate Scorer? ScorerOpener(Model model, ModelFiles read);

/// <summary>Scores rows of a model's inputs. Any number of threads may use one at once.</summary>
internal abstract class Scorer
{
    /// <summary>Told the seconds that each call took.</summary>
    public Action<double>? Timed { get; set; }

    /// <summary>Gives one answer for each row. A failure is an answer too, so it never throws.</summary>
    public abstract void Score(ReadOnlySpan<Value> rows, TextHeap heap, Span<ModelAnswer> answers);

    /// <summary>What moved a row's score, in any order.</summary>
    public abstract IReadOnlyList<InputEffect> Explain(ReadOnlySpan<Value> row, ModelAnswer answer);
}

/// <summary>What a model's feature asks for its value.</summary>
internal interface IModelHost
{
    Value Score(ModelUse use, Frame frame);
}
