using Weir.Engine.Features;
using Weir.Engine.Models;
using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Engine.State;
using Weir.Language.Packs;

namespace Weir.Engine.History;

/// <summary>
/// Adds logged decisions to state. Nothing is decided again: the outcome, and each feature that was logged, count as they
/// were answered. With <paramref name="computes"/>, the features in the pack's evaluation order are worked out too.
/// </summary>
internal sealed class Replayer(Pack pack, FeatureState state, ResultRunner results, EngineSetup setup, bool computes)
{
    private readonly DecisionFrames _frames = new(pack, setup.Shapes, widens: computes);
    private readonly FeatureRunner[] _features = [.. pack.Types.Select(type => new FeatureRunner(type, state))];
    private readonly ModelRunner _models = new(pack);
    private readonly StreamProgress _progress = setup.Progress;
    private readonly bool _timelessMovesClock = !pack.HasRequiredTime;

    /// <summary>Moves the stream clock, and adds nothing. Leaving an event out altogether could put stray times next to each other.</summary>
    public void Pass(DecisionRecord decision)
    {
        Step(decision);
        results.CloseUpTo(_progress.Clock, ResultMode.Replay);
    }

    /// <summary>False if a feature overflows on the event, which then is left out.</summary>
    public bool Replay(ReadOnlySpan<byte> bytes, ResultMode mode = ResultMode.Replay)
    {
        var decision = new DecisionRecord(bytes);
        var frame = _frames.Frame;
        frame.Models = _models;
        frame.Text.Clear();
        if (decision.Is(DecisionMarks.Erased) || _frames.Fill(decision) is not { } type)
        {
            Pass(decision);
            return true;
        }

        var step = Step(decision);
        var features = _features[type.Index];
        frame.Clock = ClockAt(decision, step.Clock);
        try
        {
            if (computes)
                features.Evaluate(frame, step.Horizon);
            else
                features.Reset();
            features.PrepareCommit(frame, step.Horizon);
            features.Commit(frame, step.Horizon);
            if (results.IsNeeded)
                results.Add(type, frame, bytes, mode);
            state.Sweep(step.Horizon);
            return true;
        }
        catch (RejectionException)
        {
            return false;
        }
        finally
        {
            state.Pool.ReleaseBorrowed();
        }
    }

    /// <summary>
    /// A replay's own clock may differ from the one that the decision met, as when the log's start is gone. The decision tells whether
    /// that one was past its time, and where, so the event is filed as it was then.
    /// </summary>
    private static long ClockAt(DecisionRecord decision, long replayedClock) =>
        decision.KnownSince > decision.Time ? decision.KnownSince : Math.Min(replayedClock, decision.Time);

    private StreamProgress.Step Step(DecisionRecord decision)
    {
        bool movesClock = !decision.Is(DecisionMarks.FedBack) && (!decision.Is(DecisionMarks.Timeless) || _timelessMovesClock);
        var step = _progress.Preview(decision.Time, movesClock, pack.LatenessMicros);
        _progress.Take(step);
        return step;
    }
}
