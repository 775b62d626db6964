using Weir.Engine.Labels;
using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Language.Diagnostics;
using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning.Labels;
using Weir.Storage;
using Weir.Storage.Labels;
using Weir.Storage.Lists;
using Weir.Storage.Log;
using Weir.Storage.Records;

namespace Weir.Learning.Histories;

/// <summary>
/// Decides a server's logged events again under another pack, in the order of their arrival. Edits of lists, labels and idle ticks
/// come where they came then, and a scorer elsewhere gives the answers that it gave.
/// </summary>
internal sealed class LogTrial : IDisposable
{
    public const int BlocksPerStep = 64;

    private const int LabelsPerRead = 1000;

    private readonly LogView _view;
    private readonly Trial _trial;
    private readonly DecisionFrames _frames;
    private readonly ListHistory _lists;
    private readonly LabelEvents? _labels;
    private readonly Model[] _remote;
    private readonly ByteBuffer _events = new(),
        _unused = new();
    private readonly List<(long Position, Range Event)> _upcoming = [];
    private readonly bool[] _isChecked;
    private readonly Queue<LabelChange> _comingLabels = [];
    private long _nextLabel = 1;

    public LogTrial(LogView view, Pack pack, Period period, long firstBlock, LabelSet labels, JudgedHandler handle)
    {
        if (pack.HasMaskedFields && view.MaskKey is null)
        {
            throw new LearningException(
                $"the pack masks fields, and the log's key is not at hand; set {MaskKeys.Variable} as the server has it"
            );
        }

        var lists = new EditedLists(pack, view.Edits);
        (_view, NextBlock, _isChecked) = (view, firstBlock, new bool[view.Shapes.Count]);
        _trial = new(lists.Pack, period, view.MaskKey, handle, view.Shapes) { Labels = labels };
        _frames = new(lists.Pack, view.Shapes, widens: true);
        _lists = new(view.Log, lists, view.NextListChange, firstBlock);
        _labels = pack.Types.Any(type => type.Labels is not null) ? new(lists.Pack, _trial.Engine) : null;
        _remote = [.. pack.Models.Where(model => model is { Url: not null, Scorer: not null })];
        Warnings = view.FirstBlock > 0 ? ["the log has lost its oldest events, so features that reach further back start short"] : [];
    }

    public long NextBlock { get; private set; }
    public long Rejected => _trial.Rejected;
    public List<string> Warnings { get; }

    /// <summary>The events only warm features up, whatever their times.</summary>
    public bool IsWarmingUp
    {
        get => _trial.IsWarmingUp;
        set => _trial.IsWarmingUp = value;
    }

    /// <summary>Decides some more of the log, which must be synced up to <paramref name="endBlock"/>. False once it is there.</summary>
    /// <exception cref="LearningException">The log lacks a field that the pack requires.</exception>
    public bool Advance(long endBlock)
    {
        NextBlock = Math.Max(NextBlock, _view.FirstBlock);
        if (NextBlock >= endBlock)
            return false;
        long end = Math.Min(endBlock, NextBlock + BlocksPerStep);
        _lists.ReadAhead();
        var ticks = new TickHistory(_view.Log, NextBlock, _trial.Engine.Results) { Mode = ResultMode.Live };
        bool mayHaveLabels = _labels is not null;
        LogBlock.Scan(_view.Log, NextBlock, end, block =>
        {
            _trial.Engine.Progress.WallClock = block.WallClock;
            _lists.AdvanceTo(block.Number);
            ticks.AdvanceTo(block.Number);
            _trial.FeedBack(~block.Number);
            mayHaveLabels = mayHaveLabels && DeliverLabels(block.Number);
            Decide(block);
        });
        NextBlock = end;
        return true;
    }

    /// <summary>Decides one more event after those of the log. Null, or why it is rejected.</summary>
    public string? Decide(EventRecord input)
    {
        (IsWarmingUp, _trial.Engine.Models.Explains) = (false, true);
        _trial.Engine.Progress.WallClock = Micros.MaxTime;
        return _trial.Decide(input, 0) ? null : _trial.Engine.Error;
    }

    public void Dispose() => _trial.Dispose();

    // False once the store has no later one.
    private bool DeliverLabels(long block)
    {
        while (true)
        {
            foreach (
                var read in _comingLabels.Count > 0
                    ? []
                    : Shelves.LabelChanges.Read(_view.Log, Shelves.LabelChanges.KeyOf(_nextLabel), LabelsPerRead)
            )
            {
                _comingLabels.Enqueue(read);
            }

            if (!_comingLabels.TryPeek(out var change) || change.Block > block)
                return change is not null;
            _nextLabel = _comingLabels.Dequeue().Number + 1;
            _unused.Clear();
            if (
                _view.DecisionAt(change.Position) is { IsEmpty: false } decision
                && _labels!.Decide(new(decision), change.Verdict, _unused) is not null
            )
            {
                _trial.FeedBack(~block);
            }
        }
    }

    private void Decide(LogBlock block)
    {
        var (lookAhead, next) = (_trial.Engine.LookAhead, 0);
        _events.Clear();
        _upcoming.Clear();
        for (var ahead = block; ahead.TryRead(out long position, out var bytes);)
        {
            int start = _events.Length;
            if (!TryWriteEvent(new(bytes)))
                continue;
            _upcoming.Add((position, start.._events.Length));
            if (_remote.Length == 0)
                lookAhead.Expect(new(_events.Written[start..]));
        }

        lookAhead.Fetch();
        while (next < _upcoming.Count && block.TryRead(out long position, out var bytes))
        {
            if (position != _upcoming[next].Position)
                continue;
            var logged = new DecisionRecord(bytes);
            GiveLoggedAnswers(logged);
            _trial.Decide(new(_events.Written[_upcoming[next++].Event]), position, fallbackId: logged.Id);
        }
    }

    // What was fed back is left out, since this pack feeds back its own.
    private bool TryWriteEvent(DecisionRecord logged)
    {
        var frame = _frames.Frame;
        frame.Text.Clear();
        if (logged.Is(DecisionMarks.Erased | DecisionMarks.FedBack))
            return false;
        var type = _frames.Fill(logged);
        if (!_isChecked[logged.Shape])
            Check(_view.Shapes[logged.Shape], type);
        _isChecked[logged.Shape] = true;
        if (type is not { Labels: null })
            return false;
        int start = _events.Length;
        EventRecord.Write(_events, type, frame.Slots.AsSpan(0, type.Fields.Length), frame.Text);
        if (!frame.Record.IsNull)
            ValueCodec.Write(_events, frame.Record, frame.Text);
        if (new EventRecord(_events.Written[start..]).IsTimeless)
            EventRecord.SetTime(_events.Written[start..], logged.Time);
        return true;
    }

    private void Check(DecisionShape shape, EventType? type)
    {
        var lacking = type?.Fields.Where(field => !shape.Fields.Any(logged => DecisionFrames.Supplies(logged, field))).ToList() ?? [];
        if (lacking.FindAll(field => !field.IsOptional) is { Count: > 0 } required)
        {
            throw new LearningException(
                $"{shape.Pack} logged `{shape.Type}` without {Wording.List(required.Select(field => field.Name))}, or with another type; make it optional, or use files"
            );
        }

        string? warning =
            type is null ? $"the pack has no event type `{shape.Type}`, so those events are left out"
            : lacking.Count > 0
                ? $"some `{shape.Type}` events were logged without {Wording.List(lacking.Select(field => field.Name))}, which is null in them"
            : null;
        if (warning is not null && !Warnings.Contains(warning))
            Warnings.Add(warning);
    }

    private void GiveLoggedAnswers(DecisionRecord logged)
    {
        foreach (var feature in _remote.Length == 0 ? [] : _frames.Fill(logged)!.Features)
        {
            if (
                Array.Find(_remote, model => model.Name == feature.Name) is { } model
                && _view.Shapes[logged.Shape].Features.Any(known => known.Signature == feature.Signature)
            )
            {
                _trial.Engine.Models.Given[model.Index] = _frames.Frame.Slots[feature.Slot];
            }
        }
    }
}
