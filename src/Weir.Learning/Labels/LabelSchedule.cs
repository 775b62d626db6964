using Weir.Engine;
using Weir.Engine.Labels;
using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Learning.Labels;

/// <summary>Holds the labels of events from files until their time has come, and then hands them to the features.</summary>
internal sealed class LabelSchedule(Pack pack, DecisionEngine engine, long? delayMicros)
{
    private readonly LabelEvents _events = new(pack, engine);
    private readonly PriorityQueue<(byte[] Decision, LabelVerdict Verdict), (long Time, long Order)> _waiting = new();
    private readonly HashSet<string> _taken =
    [
        .. pack.InputTypes.Where(type => pack.LabelTypeOf(type) is not null).Select(type => type.Name),
    ];
    private long _order;

    public bool IsNeeded => _taken.Count > 0;

    public void Add(ReadOnlySpan<byte> decision, IEnumerable<(bool IsFraud, long? KnownAt)> verdicts)
    {
        var record = new DecisionRecord(decision);
        if (!_taken.Contains(engine.Setup.Shapes[record.Shape].Type))
            return;
        var (before, number) = ((bool?)null, 0);
        foreach (var (isFraud, knownAt) in verdicts)
        {
            if (isFraud == before || (knownAt ?? record.Time + delayMicros) is not { } time)
                continue;
            _waiting.Enqueue((decision.ToArray(), new(isFraud, before == true, time, ++number)), (time, _order++));
            before = isFraud;
        }
    }

    /// <summary>Decides the next label that is known by a time. Null if there is none.</summary>
    public Verdict? DecideNext(long time, ByteBuffer output)
    {
        if (!_waiting.TryPeek(out var label, out var due) || due.Time > time)
            return null;
        _waiting.Dequeue();
        return _events.Decide(new(label.Decision), label.Verdict, output);
    }
}
