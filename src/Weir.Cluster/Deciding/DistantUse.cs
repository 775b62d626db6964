using Weir.Cluster.Groups;
using Weir.Engine.Features;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Cluster.Deciding;

/// <summary>How one event type reads and feeds an aggregation that is kept by the group of another key than the event's own.</summary>
internal sealed class DistantUse(Feature feature, int store)
{
    private readonly AggregationUse _use = feature.Use!;

    public string Name => feature.Name;

    public Aggregation Aggregation => _use.Aggregation;

    /// <summary>The store's place in the layout.</summary>
    public int Store => store;

    public bool Feeds => _use.Feeds;

    /// <summary>Of the features that share a store, the first adds to it, with the value that any of them needs.</summary>
    public required bool AddsForStore { get; init; }

    public required Evaluator? Argument { get; init; }

    /// <summary>Whether the event alone, without any aggregation or decision, gives its key and its value.</summary>
    public required bool IsKeyPlain { get; init; }

    public required bool IsValuePlain { get; init; }

    public bool IsReadPlain =>
        IsKeyPlain && (IsValuePlain || Aggregation.Function != AggregateFunction.Seen && (!Feeds || Aggregation.IsPrior));

    /// <summary>Every use of its store is plain, so a whole wave can read it and add to it, in order, before any event is decided.</summary>
    public bool IsEarly { get; set; }

    public Value KeyOf(Frame frame, ByteBuffer scratch) => KeyLookup.KeyOf(_use.KeySlots, frame, scratch);

    public Value AddedValue(Frame frame) =>
        !Feeds || _use.Where?.Invoke(frame).IsTrue == false ? Value.Null : Argument?.Invoke(frame) ?? Value.Of(true);

    /// <summary>What a read counts beside the stored values, or looks for among them.</summary>
    public Value OwnValue(Frame frame) =>
        Aggregation.Function == AggregateFunction.Seen ? _use.Argument!(frame)
        : Aggregation.IsPrior ? Value.Null
        : AddedValue(frame);

    public Errand Errand(bool adds, Value value, Frame frame, long horizon, ByteBuffer scratch)
    {
        var key = KeyOf(frame, scratch);
        scratch.Clear();
        ValueCodec.Write(scratch, value, frame.Text);
        byte[] keyBytes = frame.Text.Bytes(in key).ToArray();
        return new Errand(Aggregation.Index, adds, keyBytes, frame.Time, horizon, scratch.Written.ToArray(), frame.Clock);
    }
}
