using Weir.Language.Models;
using Weir.Scoring.Http;
using Weir.Scoring.Onnx;

namespace Weir.Scoring;

internal static class Scorers
{
    /// <summary>The <see cref="ScorerOpener"/> of every pack that decides events.</summary>
    public static Scorer? Open(Model model, ModelFiles read) =>
        model.Url is null ? new OnnxScorer(model, OnnxFile.Read(model.File!, read)) : new HttpScorer(model);

    /// <summary>For a command that needs only what a pack declares.</summary>
    public static ScorerOpener None { get; } = (_, _) => null;
}
