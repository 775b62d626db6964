using Weir.Engine;
using Weir.Engine.Records;
using Weir.Formats.Json;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning.Labels;
using Weir.Storage.Scratch;

namespace Weir.Learning.Histories;

/// <summary>The live engine, with state of its own, on past events. Nothing that it decides is stored or emitted.</summary>
internal sealed class Trial : IDisposable
{
    private readonly ScratchArchive _archive = new();
    private readonly ByteBuffer _decision = new();
    private readonly Lineage _lineage = new();
    private readonly FeedbackDecider _feedback;
    private readonly JudgedHandler _handle;
    private readonly long _scoredFrom;
    private readonly bool _scoresLast;

    /// <summary><paramref name="earlierShapes"/> are those of logged decisions that will be handed to it.</summary>
    public Trial(Pack pack, Period period, byte[]? maskKey, JudgedHandler handle, IReadOnlyList<DecisionShape>? earlierShapes = null)
    {
        (Pack, _handle) = (pack.ForDecisionsOnly(), handle);
        var setup = EngineSetup.InMemory(Pack);
        Engine = new(Pack, _archive, setup with { Shapes = [.. earlierShapes ?? [], .. setup.Shapes] });
        Engine.Models.Explains = false;
        _feedback = new(Pack, Engine, maskKey);

        // Earlier events need no scores, unless one could change what later events see.
        _scoresLast =
            Pack.Outputs.Count > 0
            || Pack.Aggregations.Any(found => found.IsBudget)
            || Pack.Closure(Pack.Aggregations.Select(found => found.Name)).Overlaps(Pack.Models.Select(model => model.Name));
        _scoredFrom = period.From;
    }

    public Pack Pack { get; }
    public DecisionEngine Engine { get; }
    public LabelSet Labels { get; init; } = new();
    public LabelSchedule? Schedule { get; set; }
    public bool IsWarmingUp { get; set; }
    public long Rejected { get; private set; }

    /// <summary>Decides an event and all that it feeds back. False if it is rejected, and then the engine has the error.</summary>
    public bool Decide(EventRecord input, long origin, bool? isFraud = null, ReadOnlySpan<byte> fallbackId = default)
    {
        while (Schedule?.DecideNext(input.Time, _decision) is not null)
            FeedBack(~origin);
        _decision.Clear();
        Engine.Models.IsOff = !_scoresLast && (IsWarmingUp || input.Time < _scoredFrom);
        var verdict = Engine.Decide(input, _decision, new() { FallbackId = fallbackId });
        Array.Clear(Engine.Models.Given);
        if (verdict == Verdict.Decided)
        {
            _lineage.Begin(
                origin,
                isFraud ?? Labels.Find(Pack.Types[input.TypeIndex].Name, new DecisionRecord(_decision.Written).Id)?.IsFraud
            );
            Hand();
            FeedBack();
        }

        Rejected += IsWarmingUp || verdict is Verdict.Decided or Verdict.Duplicate ? 0 : 1;
        return verdict is Verdict.Decided or Verdict.Duplicate;
    }

    /// <summary>Decides what a label or a closing window has fed back.</summary>
    public void FeedBack(long origin)
    {
        _lineage.Begin(origin, null);
        FeedBack();
    }

    public void Finish() => Engine.Results.Finish(() => FeedBack(long.MinValue));

    public void Dispose() => _archive.Dispose();

    private void FeedBack()
    {
        for (_decision.Clear(); Engine.Results.IsNeeded && _feedback.DecideNext(_decision) is { } fed; _decision.Clear())
        {
            Rejected += IsWarmingUp || fed.Error is null ? 0 : 1;
            if (fed.Verdict == Verdict.Decided)
                Hand();
        }
    }

    private void Hand()
    {
        var decision = new DecisionRecord(_decision.Written);
        var (shape, frame) = (Engine.Setup.Shapes[decision.Shape], Engine.LastEvent);
        var own = Labels.Find(shape.Type, decision.Id);
        bool? isFraud = own?.IsFraud ?? _lineage.IsFraud;
        if (Schedule is not null && isFraud is { } known)
            Schedule.Add(_decision.Written, own?.All ?? [(known, null)]);
        DecisionFrames.FillFired(frame, decision.Reasons, shape.Rules);
        _handle(
            new()
            {
                Decision = decision,
                Shape = shape,
                Type = Pack.Types[decision.Shape - (Engine.Setup.Shapes.Count - Pack.Types.Count)],
                Frame = frame,
                IsFraud = isFraud,
                Identity = _lineage.IdentityOf(shape.Type, decision.Is(DecisionMarks.FedBack)),
            }
        );
    }
}
