using System.Runtime.InteropServices;
using Weir.Language.Models;
using Weir.Learning.Histories;
using Weir.Learning.Measures;

namespace Weir.Learning.Training;

/// <summary>A model's inputs for labelled events, as they stood when each was decided. Null is NaN.</summary>
internal sealed class TrainingRows(Model model, Selection selection)
{
    public const int MostCells = 500_000_000;

    private readonly List<float> _cells = [];
    private readonly List<Facts> _facts = [];

    public int Count => _facts.Count;
    public int Width => model.Inputs.Count;

    public Facts this[int row] => _facts[row];

    /// <summary>The use of the model that would score the event, if there is one.</summary>
    public static ModelUse? UseFor(Model model, in Judged judged)
    {
        foreach (var use in judged.Type.Models)
        {
            if (use.Model.Index == model.Index && judged.Frame.Meets(use.When))
                return use;
        }

        return null;
    }

    public ReadOnlySpan<float> InputsOf(int row) => CollectionsMarshal.AsSpan(_cells).Slice(row * Width, Width);

    public void Add(in Judged judged)
    {
        if (!selection.Takes(judged) || selection.LabelOf(judged) is not { } isFraud || UseFor(model, judged) is not { } use)
            return;
        if (_cells.Count > MostCells - Width)
            throw new LearningException($"the events have over {MostCells:N0} inputs together; choose a later --from, or give fewer files");
        foreach (var input in use.Inputs)
            _cells.Add((float)Math.Clamp(ModelInput.AsNumber(judged.Frame.EvaluateOrNull(input)), float.MinValue, float.MaxValue));
        _facts.Add(new(judged.Decision.Time, selection.NumberOf(judged.Decision.Key), isFraud));
    }

    internal readonly record struct Facts(long Time, int Key, bool IsFraud);
}
