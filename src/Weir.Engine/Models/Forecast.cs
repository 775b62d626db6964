using Weir.Engine.Features;
using Weir.Engine.Records;
using Weir.Engine.State;
using Weir.Language.Compilation;
using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Models;

/// <summary>
/// Scores events in batches, though they are decided one by one. It works out the models' inputs for the events that are
/// expected, up to the first that shares a key with an earlier one, and scores those together. An answer is used only if the
/// inputs turn out the same, so a wrong forecast costs time and changes no decision.
/// </summary>
internal sealed class Forecast : IModelHost
{
    public const int MostRows = 256;

    private readonly Pack _pack;
    private readonly IDecisionArchive _archive;
    private readonly StreamProgress _progress;
    private readonly Frame _frame;
    private readonly FeatureRunner[] _features;
    private readonly Batch[] _batches;
    private readonly bool _callsOut;
    private readonly HashSet<(KeyTable, Value)> _fedKeys = [];
    private readonly KnownRead[] _reads;
    private ByteBuffer _events = new(),
        _coming = new();
    private List<Range> _places = [],
        _comingPlaces = [];

    // The event being decided, the one being forecast, and the stretch of events that the batches hold.
    private int _current = -1,
        _row,
        _first,
        _end;

    // Nothing but the stretch's own events has been decided since it was forecast.
    private bool _areReadsGood;

    private Forecast(Pack pack, Model[] models, FeatureState state, IDecisionArchive archive, StreamProgress progress)
    {
        (_pack, _archive, _progress) = (pack, archive, progress);
        _frame = new(pack.Types.Max(type => type.SlotCount), state.Calendar, pack.Lists) { Models = this };
        var needed = pack.Closure(models.Select(model => model.Name));
        _features =
        [
            .. pack.Types.Select(type => new FeatureRunner(
                type with
                {
                    EvaluationOrder = Array.FindAll(type.EvaluationOrder, feature => needed.Contains(feature.Name)),
                },
                state
            )),
        ];
        _reads = new KnownRead[MostRows * _frame.Slots.Length];
        _batches = [.. pack.Models.Select(model => new Batch(model))];
        _callsOut = models.Any(model => model.Url is not null);
    }

    /// <summary>Null if the pack has no model that can be scored ahead, which one that reads another's score cannot.</summary>
    public static Forecast? For(Pack pack, FeatureState state, IDecisionArchive archive, StreamProgress progress)
    {
        Model[] on = [.. pack.Models.Where(model => model.Scorer is not null)];
        Model[] ahead = Array.FindAll(on, model => !pack.Closure(model.Reads).Overlaps(on.Select(other => other.Name)));
        return ahead.Length == 0 ? null : new(pack, ahead, state, archive, progress);
    }

    public void Expect(EventRecord input)
    {
        int start = _coming.Length;
        _coming.Append(input.Bytes);
        _comingPlaces.Add(start.._coming.Length);
    }

    /// <summary>The events expected since the last call come next, and any that were expected before do not come.</summary>
    public void Begin()
    {
        (_events, _coming, _places, _comingPlaces) = (_coming, _events, _comingPlaces, _places);
        _coming.Clear();
        _comingPlaces.Clear();
        (_current, _first, _end) = (-1, 0, 0);
    }

    /// <summary>
    /// Called for an event that is about to be evaluated. Expected ones before it were duplicates, or were rejected. It gives what the
    /// forecast has read for this event, if nothing can have changed that.
    /// </summary>
    public Span<KnownRead> Reach(EventRecord input)
    {
        for (int place = _current + 1; place < _places.Count; place++)
        {
            if (!_events.Written[_places[place]].SequenceEqual(input.Bytes))
                continue;
            _current = place;
            if (place >= _end && place + 1 < _places.Count)
                ScoreFrom(place);
            return _areReadsGood && place < _end ? ReadsOf(place - _first) : default;
        }

        return Interrupt();
    }

    /// <summary>Called in place of <see cref="Reach"/> for an event that was not expected, which may change any key.</summary>
    public Span<KnownRead> Interrupt()
    {
        _areReadsGood = false;
        return default;
    }

    /// <summary>The answer for the event being decided, if it was forecast with these inputs.</summary>
    public ModelAnswer? Find(Model model, ReadOnlySpan<Value> inputs, TextHeap heap)
    {
        var batch = _batches[model.Index];
        if (_current < _first || _current >= _end || batch.RowOf[_current - _first] is not (>= 0 and var row) || row >= batch.Count)
            return null;
        var forecast = batch.Rows.AsSpan(row * inputs.Length, inputs.Length);
        for (int i = 0; i < inputs.Length; i++)
        {
            if (!heap.AreEqual(inputs[i], forecast[i], _frame.Text))
                return null;
        }

        return batch.Answers[row];
    }

    Value IModelHost.Score(ModelUse use, Frame frame)
    {
        var batch = _batches[use.Model.Index];
        for (int i = 0; i < use.Inputs.Length; i++)
            batch.Rows[batch.Count * use.Inputs.Length + i] = use.Inputs[i](frame);
        batch.RowOf[_row] = batch.Count;
        return Value.Null;
    }

    private Span<KnownRead> ReadsOf(int row) => _reads.AsSpan(row * _frame.Slots.Length, _frame.Slots.Length);

    private void ScoreFrom(int first)
    {
        _areReadsGood = true;
        _frame.Text.Clear();
        _fedKeys.Clear();
        foreach (var batch in _batches)
            batch.Count = 0;
        for ((_first, _end) = (first, first); _end < Math.Min(_places.Count, first + MostRows) && TryAdd(_end);)
            _end++;
        foreach (var batch in _batches)
        {
            if (batch.Count > 0)
            {
                batch.Model.Scorer!.Score(
                    batch.Rows.AsSpan(0, batch.Count * batch.Model.Inputs.Count),
                    _frame.Text,
                    batch.Answers.AsSpan(0, batch.Count)
                );
            }
        }
    }

    // False if an earlier event of the batch may change this one's inputs.
    private bool TryAdd(int place)
    {
        var input = new EventRecord(_events.Written[_places[place]]);
        var (type, features) = (_pack.Types[input.TypeIndex], _features[input.TypeIndex]);
        _row = place - _first;
        foreach (var batch in _batches)
            batch.RowOf[_row] = -1;
        ReadsOf(_row).Clear();
        input.Fill(_frame, type);
        _frame.EventId = type.IdSlot < 0 ? Value.Null : ValueText.AsText(_frame.Slots[type.IdSlot], _frame.Text);
        (_frame.Time, _frame.IsLate) = (input.Time, input.Time < _progress.Horizon);
        _frame.Clock = _progress.Clock;
        try
        {
            if (_callsOut && WillNotBeScored(type))
            {
                _areReadsGood = false;
                return true;
            }

            features.Evaluate(_frame, _progress.Horizon, ReadsOf(_row));
        }
        catch (Exception error) when (error is RejectionException or OverflowException)
        {
            // It has claimed no keys, and may be decided all the same.
            _areReadsGood &= _row > 0;
            return _row == 0;
        }

        if (!features.TryClaimKeys(_fedKeys))
            return false;
        foreach (var batch in _batches)
            batch.Count += batch.RowOf[_row] < 0 ? 0 : 1;
        return true;
    }

    // A scorer elsewhere should not hear of repeats and invalid events.
    private bool WillNotBeScored(EventType type) =>
        _frame.EventId is { IsNull: false } id && !_archive.Find(type.Name, _frame.Text.Bytes(in id)).IsEmpty
        || type.Require is { } requirement && !requirement.ReadsFrom(type.Fields.Length) && !requirement.Holds(_frame).IsTrue;

    private sealed class Batch(Model model)
    {
        public Model Model { get; } = model;
        public Value[] Rows { get; } = new Value[MostRows * model.Inputs.Count];
        public ModelAnswer[] Answers { get; } = new ModelAnswer[MostRows];

        // For each event of the stretch, its row or -1.
        public int[] RowOf { get; } = new int[MostRows];
        public int Count { get; set; }
    }
}
