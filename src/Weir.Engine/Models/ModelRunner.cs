using Weir.Engine.Records;
using Weir.Language.Compilation;
using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Models;

/// <summary>Scores the event that is being decided, and notes what its decision must say about its models.</summary>
internal sealed class ModelRunner(Pack pack) : IModelHost
{
    private const int InputsNamed = 5;

    private readonly Asked[] _asked = [.. pack.Models.Select(model => new Asked(model))];

    /// <summary>Has answers that were got ahead of time, in batches.</summary>
    public Forecast? Forecast { get; init; }

    /// <summary>Explaining takes many more scores, so a host that shows no decision turns it off.</summary>
    public bool Explains { get; set; } = true;

    /// <summary>Every score is null meanwhile, as for events that only warm features up.</summary>
    public bool IsOff { get; set; }

    /// <summary>For each model, a score that stands in for its own until the host takes it away.</summary>
    public Value?[] Given { get; } = new Value?[pack.Models.Count];

    /// <summary>Told of each model that gave a decision no score, and why.</summary>
    public Action<string, string>? Failed { get; set; }

    /// <summary>Starts on another event.</summary>
    public void Reset()
    {
        foreach (var asked in _asked)
            asked.Answer = null;
    }

    public Value Score(ModelUse use, Frame frame)
    {
        var (model, asked) = (use.Model, _asked[use.Model.Index]);
        if (IsOff)
            return Value.Null;
        if (Given[model.Index] is { } given)
            return given;
        for (int i = 0; i < use.Inputs.Length; i++)
            asked.Row[i] = use.Inputs[i](frame);
        if (Forecast?.Find(model, asked.Row, frame.Text) is not { } answer)
        {
            answer = default;
            model.Scorer!.Score(asked.Row, frame.Text, new(ref answer));
        }

        asked.Answer = answer;
        if (answer.Failure is null)
            return Value.Of(answer.Score);
        Failed?.Invoke(model.Name, answer.Failure);
        return model.Fallback;
    }

    /// <summary>Appends the decision's <c>explanations</c> and <c>fallbacks</c>, where it has any, as members of JSON.</summary>
    public void WriteNotes(ReadOnlySpan<byte> reasons, Frame frame, ByteBuffer output)
    {
        int start = output.Length;
        void Begin(ReadOnlySpan<byte> member, Model model)
        {
            output.Append(output.Length == start ? member : ","u8);
            output.Append(JsonText.Quote(model.Name, after: ":"));
        }

        for (int i = 0; Explains && !reasons.IsEmpty && i < _asked.Length; i++)
        {
            if (_asked[i] is not { Answer: { Failure: null } answer, Model: var model } asked || !HasFiredRule(model, reasons, frame.Text))
                continue;
            var effects = model.Scorer!.Explain(asked.Row, answer).Where(effect => effect.Effect != 0).ToList();
            if (effects.Count == 0)
                continue;
            Begin(",\"explanations\":{"u8, model);
            WriteEffects(asked, effects, frame.Text, output);
        }

        output.Append(output.Length > start ? "}"u8 : default);
        start = output.Length;
        foreach (var asked in _asked)
        {
            if (asked.Answer?.Failure is not { } failure)
                continue;
            Begin(",\"fallbacks\":{"u8, asked.Model);
            output.Append(JsonText.Quote(failure));
        }

        output.Append(output.Length > start ? "}"u8 : default);
    }

    private static void WriteEffects(Asked asked, List<InputEffect> effects, TextHeap heap, ByteBuffer output)
    {
        output.Append((byte)'[');
        foreach (var (input, effect) in effects.OrderByDescending(effect => Math.Abs(effect.Effect)).Take(InputsNamed))
        {
            output.Append(JsonText.Quote(asked.Model.Inputs[input].Name, "{\"input\":", ",\"value\":"));
            JsonText.AppendValue(output, asked.Row[input], heap);
            output.Append(",\"effect\":"u8);
            ValueText.AppendNumber(output, Value.Of(effect));
            output.Append("},"u8);
        }

        output.Written[^1] = (byte)']';
    }

    private bool HasFiredRule(Model model, ReadOnlySpan<byte> reasons, TextHeap heap)
    {
        for (var input = new ByteReader(reasons); !input.AtEnd;)
        {
            if (pack.RuleReads[Reason.Read(ref input, heap).Rule].Contains(model.Name))
                return true;
        }

        return false;
    }

    private sealed class Asked(Model model)
    {
        public Model Model { get; } = model;
        public Value[] Row { get; } = new Value[model.Inputs.Count];

        // Null unless the model was asked about this event.
        public ModelAnswer? Answer { get; set; }
    }
}
