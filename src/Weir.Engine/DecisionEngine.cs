using System.Globalization;
using Weir.Engine.Features;
using Weir.Engine.Models;
using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Engine.Rules;
using Weir.Engine.State;
using Weir.Language.Compilation;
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

    /// <summary>It is stamped too far ahead of the wall clock.</summary>
    Future,
}

/// <summary>
/// The deterministic core: events in, decisions out, with no I/O, wall clock or threads. An event is first evaluated
/// without changing anything and then committed by steps that cannot fail, so a rejected one leaves no trace.
/// </summary>
internal sealed class DecisionEngine
{
    private const long FurthestAhead = Micros.Hour;

    private readonly Pack _pack;
    private readonly IDecisionArchive _archive;
    private readonly IReadOnlyList<DecisionShape> _shapes;
    private readonly EventType[] _types;
    private readonly FeatureRunner[] _features;
    private readonly RuleRunner _rules;
    private readonly Frame _frame;
    private readonly Forecast? _forecast;
    private readonly bool _timelessMovesClock,
        _hasModels,
        _hidesValues;
    private readonly int _firstShape;

    public DecisionEngine(Pack pack, IDecisionArchive archive, EngineSetup? setup = null)
    {
        setup ??= EngineSetup.InMemory(pack);
        (_pack, _archive, _types, _shapes, Progress) = (pack, archive, [.. pack.Types], setup.Shapes, setup.Progress);
        _frame = new(_types.Max(type => type.SlotCount), new(pack.Zone), pack.Lists);
        State = new(setup.Layout, _frame.Calendar, setup.Backend);
        _features = [.. _types.Select(type => new FeatureRunner(type, State))];
        _forecast = Forecast.For(pack, State, archive, Progress);
        _frame.Models = Models = new(pack) { Forecast = _forecast };
        _hasModels = pack.Models.Any(model => model.Scorer is not null);
        LookAhead = new(pack, State, archive, _forecast);
        Setup = setup;
        Results = new ResultRunner(pack, State, setup) { Archive = archive };
        (_rules, _hidesValues) = (new(pack.Policy), pack.IsProtected);
        (_timelessMovesClock, _firstShape) = (!pack.HasRequiredTime, _shapes.Count - _types.Length);
    }

    public FeatureState State { get; }
    public StreamProgress Progress { get; }
    public LookAhead LookAhead { get; }

    public ResultRunner Results { get; }

    public EngineSetup Setup { get; }
    public ModelRunner Models { get; }

    /// <summary>The fields and features of the event that was last decided.</summary>
    public Frame LastEvent => _frame;

    /// <summary>Why the last event was rejected.</summary>
    public string Error { get; private set; } = "";

    /// <summary>Appends a <see cref="DecisionRecord"/> for a new event or a duplicate. For any other verdict, see <see cref="Error"/>.</summary>
    /// <remarks>Before the next event, the host must decide what <see cref="ResultRunner.TakeFedBack"/> gives.</remarks>
    public Verdict Decide(EventRecord input, ByteBuffer output, in DecideOptions options = default)
    {
        var type = _types[input.TypeIndex];
        var frame = _frame;
        frame.Text.Clear();
        input.Fill(frame, type);

        var id = type.IdSlot < 0 ? Value.Null : ValueText.AsText(frame.Slots[type.IdSlot], frame.Text);
        if (id.IsNull && !options.FallbackId.IsEmpty)
            id = frame.Text.Add(options.FallbackId);
        bool hasId = !id.IsNull,
            mayRepeat = hasId && !options.IsOnlyOne;
        if (
            mayRepeat
            && _archive.Find(type.Name, frame.Text.Bytes(in id)) is { IsEmpty: false } first
            && Repeat(type, first, options.IsImport || options.MayBeOldRepeat, output) is { } repeated
        )
        {
            return repeated;
        }

        if (input.Time - FurthestAhead > Progress.WallClock)
            return Reject(Verdict.Future, Rejections.Future(type, input.Time, Progress.WallClock));

        bool movesClock = !options.IsFedBack && !options.IsClockGiven && (!input.IsTimeless || _timelessMovesClock);
        var step = Progress.Preview(input.Time, movesClock, _pack.LatenessMicros);
        frame.EventId = id = hasId ? id : AssignId();
        (frame.Time, frame.IsFedBack) = (step.Time, options.IsFedBack);
        frame.Clock = step.Clock;
        frame.IsLate = step.Time < step.Horizon && !input.IsTimeless && type.Labels is null;
        Span<KnownRead> reads = default;
        if (_hasModels)
            Models.Reset();
        if (_forecast is not null)
            reads = options.IsFedBack || Models.IsOff ? _forecast.Interrupt() : _forecast.Reach(input);

        var verdict = Evaluate(type, step.Horizon, step.Time < step.Horizon ? default : reads);
        int start = output.Length;
        long knownSince = Math.Max(step.Time, step.Clock);
        if (verdict == Verdict.Decided)
            WriteDecision(type, input, knownSince, options.IsImport, output);
        if (verdict == Verdict.Decided && !options.IsDryRun)
        {
            _archive.Keep(
                type.Name,
                frame.Text.Bytes(in id),
                output.Written[start..],
                mayRepeat ? knownSince + _pack.RememberMicros : null,
                step.Clock
            );
            _features[type.Index].Commit(frame, step.Horizon);
            Progress.Take(step);
            if (Results.IsNeeded)
                RunResults(type, output.Written[start..], options.IsImport);
            State.Sweep(step.Horizon);
        }

        State.Pool.ReleaseBorrowed();
        return verdict;
    }

    private void RunResults(EventType type, ReadOnlySpan<byte> decision, bool isImport)
    {
        DecisionFrames.FillFired(_frame, _rules.Reasons, _pack.Rules);
        Results.Add(type, _frame, decision, isImport ? ResultMode.Import : ResultMode.Live);
    }

    private Verdict Reject(Verdict verdict, string error)
    {
        Error = error;
        return verdict;
    }

    private Verdict Evaluate(EventType type, long horizon, Span<KnownRead> reads)
    {
        var features = _features[type.Index];
        bool readsFeatures = type.Require?.ReadsFrom(type.Fields.Length) == true;
        try
        {
            if (readsFeatures)
                features.Evaluate(_frame, horizon, reads);
            if (type.Require is { } requirement && !Meets(requirement))
                return Reject(Verdict.Unmet, Rejections.Unmet(requirement, _frame, _hidesValues));
            if (!readsFeatures)
                features.Evaluate(_frame, horizon, reads);
            _rules.Run(type, _frame);
            features.PrepareCommit(_frame, horizon);
            Setup.BeforeCommit?.Invoke(type, _frame);
            return Verdict.Decided;
        }
        catch (RejectionException rejection)
        {
            return Reject(Verdict.Overflow, rejection.Message);
        }
    }

    private bool Meets(Requirement requirement)
    {
        try
        {
            return requirement.Holds(_frame).IsTrue;
        }
        catch (OverflowException)
        {
            throw RejectionException.Overflow("`require`");
        }
    }

    /// <summary>Null if the earlier event has been forgotten, and this one is new.</summary>
    private Verdict? Repeat(EventType type, ReadOnlySpan<byte> earlier, bool mayBeOld, ByteBuffer output)
    {
        var first = new DecisionRecord(earlier);
        bool isRemembered = first.KnownSince + _pack.RememberMicros > Progress.Clock;
        if (!isRemembered && !mayBeOld)
            return null;
        if (Rejections.Conflict(first, _shapes[first.Shape], type, _frame, _hidesValues) is { } conflict)
            return isRemembered && !type.TakesChanges ? Reject(Verdict.Conflict, conflict) : null;
        DecisionRecord.WriteAsDuplicate(output, earlier);
        return Verdict.Duplicate;
    }

    private Value AssignId()
    {
        Span<byte> id = stackalloc byte[Value.ShortTextBytes];
        "ev_"u8.CopyTo(id);
        (Progress.Decided + 1).TryFormat(id[3..], out _, "x12", CultureInfo.InvariantCulture);
        return Value.OfShortText(id);
    }

    private void WriteDecision(EventType type, EventRecord input, long knownSince, bool isImport, ByteBuffer output)
    {
        var frame = _frame;
        Value id = frame.EventId,
            key = ValueText.AsText(frame.Slots[type.KeySlot], frame.Text);
        var marks =
            (frame.IsLate ? DecisionMarks.Late : 0)
            | (input.IsTimeless ? DecisionMarks.Timeless : 0)
            | (frame.IsFedBack ? DecisionMarks.FedBack : 0)
            | (isImport ? DecisionMarks.Imported : 0);
        DecisionRecord.WriteHead(
            output,
            (_firstShape + type.Index, frame.Outcome, marks, frame.Time, knownSince),
            frame.Text.Bytes(in id),
            frame.Text.Bytes(in key),
            input.Fields,
            _rules.Reasons
        );
        ValueCodec.Write(output, frame.Score, frame.Text);
        foreach (var feature in type.Features)
            ValueCodec.Write(output, frame.Slots[feature.Slot], frame.Text);
        if (_hasModels)
            Models.WriteNotes(_rules.Reasons, frame, output);
    }
}
