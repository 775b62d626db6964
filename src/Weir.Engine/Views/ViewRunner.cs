using Weir.Engine.Features;
using Weir.Engine.Results;
using Weir.Engine.State;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Engine.Views;

/// <summary>Keeps what one view remembers of its events. A document is worked out only when it is read, so it is never out of date.</summary>
internal sealed class ViewRunner
{
    private readonly FeatureState _state;
    private readonly ViewStore _store;
    private readonly Frame _frame;
    private readonly ByteBuffer _kept = new();
    private (KeyLookup Key, AggregationReader Read)?[]? _readers;

    public ViewRunner(View view, Pack pack, FeatureState state, int table)
    {
        (View, _state, _store) = (view, state, new(view.ExpiresMicros));
        _frame = new(1, state.Calendar, pack.Lists) { Row = new Value[view.SlotCount] };
        Table = state.AddTable(table, _store);
    }

    public View View { get; }

    public KeyTable Table { get; }

    /// <summary>Reads the kept values of a key, in the order of <see cref="View.Kept"/>.</summary>
    public static List<Value> ValuesIn(ReadOnlySpan<byte> kept, TextHeap heap)
    {
        List<Value> values = [];
        for (var input = new ByteReader(kept[sizeof(long)..]); !input.AtEnd;)
        {
            input.ReadVarint();
            values.Add(ValueCodec.Read(ref input, heap));
        }

        return values;
    }

    public void Add(EventType type, Frame frame, long horizon)
    {
        if (View.Feeds[type.Index] is not { } feed || frame.Slots[feed.KeySlot].IsNull || !frame.Meets(feed.Where))
            return;
        int slot = Table.Change(_state.Pool.Borrow(ValueText.AsText(frame.Slots[feed.KeySlot], frame.Text), frame.Text));
        var old = new ByteReader(_store.Get(slot, horizon));
        long before = old.AtEnd ? frame.Time : old.ReadInt64(),
            latest = Math.Max(before, frame.Time);
        _kept.Clear();
        _kept.AppendInt64(latest);
        foreach (var evaluate in feed.Values)
        {
            var (time, value) = old.AtEnd ? (latest, Value.Null) : (before - (long)old.ReadVarint(), ValueCodec.Read(ref old, frame.Text));
            if (evaluate is not null && (value.IsNull || frame.Time >= time) && frame.EvaluateOrNull(evaluate) is { IsNull: false } given)
                (time, value) = (frame.Time, given);
            _kept.AppendCount(value.IsNull ? 0 : latest - time);
            ValueCodec.Write(_kept, value, frame.Text);
        }

        _store.Set(slot, _kept.Written);
        Table.SweepAt(slot, _store.LastExpiry(slot));
    }

    /// <summary>Appends the key's document as of <paramref name="now"/>, and gives the time of its latest event. Null if it has none.</summary>
    public long? Write(ReadOnlySpan<byte> key, long now, long horizon, ByteBuffer output)
    {
        var (frame, pool) = (_frame, _state.Pool);
        frame.Text.Clear();
        int slot = Table.FindOrLoad(pool.Borrow(frame.Slots[0] = frame.Text.Add(key), frame.Text));
        long? latest = null;
        if (slot >= 0 && _store.Get(slot, horizon) is { IsEmpty: false } kept)
        {
            foreach (var (index, value) in ValuesIn(kept, frame.Text).Index())
                frame.Row[View.Kept[index].Slot] = value;
            frame.Time = Math.Max(now, (latest = ViewStore.LatestIn(kept)).Value);
            FillLiveValues(horizon);
            View.Document.Write(frame, output);
        }

        pool.ReleaseBorrowed();
        return latest;
    }

    /// <summary>Emits the document of every key in memory, in the keys' order.</summary>
    public void EmitAll(long now, long horizon, IDocumentSink sink)
    {
        Value[] keys = [.. Table.Keys];
        Array.Sort(keys, _state.Pool.Compare);
        var json = new ByteBuffer();
        foreach (ref readonly var key in keys.AsSpan())
        {
            json.Clear();
            if (Write(_state.Pool.Bytes(in key), now, horizon, json) is not { } time)
                continue;
            sink.Take(
                new()
                {
                    Kind = DocumentKind.View,
                    Stream = View.Name,
                    Time = time,
                    Key = _state.Pool.Bytes(in key),
                    Subjects = default,
                    Json = json.Written,
                }
            );
        }
    }

    private void FillLiveValues(long horizon)
    {
        _readers ??=
        [
            .. View.Live.Select(live =>
                live.Aggregation is { } aggregation ? ReaderOf(aggregation) : default((KeyLookup, AggregationReader)?)
            ),
        ];
        foreach (var (live, reader) in View.Live.Zip(_readers))
        {
            reader?.Key.Reset();
            reader?.Key.TryResolve(_frame);
            _frame.Row[live.Slot] = _frame.EvaluateOrNull(
                reader is var (key, read)
                    ? frame => _state.Pool.ToHeap(read(key.Slot, frame.Time, Value.Null, horizon, StreamClock.Unset), frame.Text)
                    : live.Evaluate!
            );
        }
    }

    private (KeyLookup, AggregationReader) ReaderOf(Aggregation aggregation)
    {
        var (table, store) = _state.PlaceOf(aggregation);
        return (new(table, new int[aggregation.Per.Count], _state.Pool), store.ReaderOf(aggregation));
    }
}
