using System.Globalization;
using Weir.Engine.Features;
using Weir.Engine.Records;
using Weir.Engine.Rules;
using Weir.Engine.State;
using Weir.Language.Compilation;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine;

internal enum Verdict : byte
{
    Decided,
    Duplicate,

    /// <summary>It failed its type's <c>require</c>.</summary>
    Unmet,

    /// <summary>Its id is known, with other values.</summary>
    Conflict,
    Overflow,
}

/// <summary>
/// The deterministic core: events in, decisions out, with no I/O, wall clock or threads. An event is first evaluated
/// without changing anything and then committed by steps that cannot fail, so a rejected one leaves no trace.
/// </summary>
internal sealed class DecisionEngine
{
    private readonly Pack _pack;
    private readonly IDecisionArchive _archive;
    private readonly EventType[] _types;
    private readonly FeatureRunner[] _features;
    private readonly RuleRunner _rules;
    private readonly Frame _frame;
    private readonly bool _timelessMovesClock;
    private StreamClock _clock = new();
    private long _decided;

    public DecisionEngine(Pack pack, IDecisionArchive archive)
    {
        (_pack, _archive, _types) = (pack, archive, [.. pack.Types]);
        _frame = new(_types.Max(type => type.SlotCount), new(pack.Zone), pack.Lists);
        State = new(StateLayout.Of(pack), _frame.Calendar);
        _features = [.. _types.Select(type => new FeatureRunner(type, State))];
        LookAhead = new(pack, State, archive);
        _rules = new(pack.Policy);
        _timelessMovesClock = !pack.HasRequiredTime;
    }

    public FeatureState State { get; }
    public LookAhead LookAhead { get; }

    /// <summary>Why the last event was rejected.</summary>
    public string Error { get; private set; } = "";

    /// <summary>Appends a <see cref="DecisionRecord"/> for a new event or a duplicate. For any other verdict, see <see cref="Error"/>.</summary>
    public Verdict Decide(EventRecord input, ByteBuffer output)
    {
        var type = _types[input.TypeIndex];
        var frame = _frame;
        frame.Text.Clear();
        var fields = new ByteReader(input.Fields);
        foreach (ref var slot in frame.Slots.AsSpan(0, type.Fields.Length)) slot = ValueCodec.Read(ref fields, frame.Text);

        var id = type.IdSlot < 0 ? Value.Null : ValueText.AsText(frame.Slots[type.IdSlot], frame.Text);
        bool hasId = !id.IsNull;
        if (hasId && _archive.Find(type.Name, frame.Text.Bytes(in id)) is { IsEmpty: false } first && IsRemembered(new(first)))
            return Repeat(type, input, first, output);

        bool movesClock = !input.IsTimeless || _timelessMovesClock;
        long time = input.Time, clock = movesClock ? _clock.After(time) : _clock.Now, horizon = clock - _pack.LatenessMicros;
        frame.EventId = id = hasId ? id : AssignId();
        frame.Time = time;
        frame.IsLate = time < horizon && !input.IsTimeless;
        if (Evaluate(type, horizon) is not Verdict.Decided and var rejected)
        {
            State.Pool.ReleaseBorrowed();
            return rejected;
        }

        int start = output.Length;
        long knownSince = Math.Max(time, clock);
        WriteDecision(type, input, knownSince, output);
        if (hasId) _archive.Keep(type.Name, frame.Text.Bytes(in id), output.Written[start..], knownSince + _pack.RememberMicros, clock);
        _features[type.Index].Commit(time, horizon);
        if (movesClock) _clock.Count(time, clock);
        _decided++;
        State.Pool.ReleaseBorrowed();
        State.Sweep(horizon);
        return Verdict.Decided;
    }

    private bool IsRemembered(DecisionRecord first) => first.KnownSince + _pack.RememberMicros > _clock.Now;

    private Verdict Evaluate(EventType type, long horizon)
    {
        var features = _features[type.Index];
        bool readsFeatures = type.Require?.ReadsFrom(type.Fields.Length) == true;
        try
        {
            if (!readsFeatures && !Meets(type.Require)) return Verdict.Unmet;
            features.Evaluate(_frame, horizon);
            if (readsFeatures && !Meets(type.Require)) return Verdict.Unmet;
            _rules.Run(type.Rules, _frame);
            features.PrepareCommit(_frame, horizon);
            return Verdict.Decided;
        }
        catch (RejectionException rejection)
        {
            Error = rejection.Message;
            return Verdict.Overflow;
        }
    }

    private bool Meets(Requirement? requirement)
    {
        try
        {
            if (requirement is null || requirement.Holds(_frame).IsTrue) return true;
        }
        catch (OverflowException)
        {
            throw RejectionException.Overflow("`require`");
        }

        Error = Unmet(requirement);
        return false;
    }

    private string Unmet(Requirement requirement)
    {
        var values = requirement.Reads.Select(read => $"`{read.Name}` is {Show(_frame.Slots[read.Slot])}");
        return $"the event fails `require: {requirement.Text}`{(requirement.Reads.Length == 0 ? "" : ": ")}{string.Join(", ", values)}";
    }

    private Verdict Repeat(EventType type, EventRecord input, ReadOnlySpan<byte> earlier, ByteBuffer output)
    {
        var first = new DecisionRecord(earlier);
        var fields = new ByteReader(first.Fields);
        for (int slot = 0; slot < type.Fields.Length && !first.Fields.SequenceEqual(input.Fields); slot++)
        {
            Value before = ValueCodec.Read(ref fields, _frame.Text), now = _frame.Slots[slot];
            if (_frame.Text.AreEqual(before, now)) continue;
            Error = $"the id {Wording.Quote(first.Id)} was used for another event: `{type.Fields[slot].Name}` was {Show(before)}, and is now {Show(now)}";
            return Verdict.Conflict;
        }

        DecisionRecord.WriteAsDuplicate(output, earlier);
        return Verdict.Duplicate;
    }

    private string Show(Value value) => value.IsShortText || value.Kind == ValueKind.HeapText
        ? Wording.Quote(_frame.Text.Bytes(in value))
        : Wording.Shorten(ValueText.ToString(value, _frame.Text));

    private Value AssignId()
    {
        Span<byte> id = stackalloc byte[Value.ShortTextBytes];
        "ev_"u8.CopyTo(id);
        (_decided + 1).TryFormat(id[3..], out _, "x12", CultureInfo.InvariantCulture);
        return Value.OfShortText(id);
    }

    private void WriteDecision(EventType type, EventRecord input, long knownSince, ByteBuffer output)
    {
        var frame = _frame;
        Value id = frame.EventId, key = ValueText.AsText(frame.Slots[type.KeySlot], frame.Text);
        var marks = (frame.IsLate ? DecisionMarks.Late : 0) | (input.IsTimeless ? DecisionMarks.Timeless : 0);
        DecisionRecord.WriteHead(
            output, (type.Index, frame.Outcome, marks, frame.Time, knownSince), frame.Text.Bytes(in id), frame.Text.Bytes(in key), input.Fields, _rules.Reasons);
        ValueCodec.Write(output, frame.Score, frame.Text);
        foreach (var feature in type.Features) ValueCodec.Write(output, frame.Slots[feature.Slot], frame.Text);
    }
}
