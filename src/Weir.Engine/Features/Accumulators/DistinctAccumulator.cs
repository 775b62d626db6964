using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary><c>distinct</c> and <c>seen</c>: how often each value is there.</summary>
internal sealed class DistinctAccumulator(Aggregation aggregation, TextPool pool) : ReversibleAccumulator
{
    private ValueMap _counts = new();

    public override void Add(long time, Value value)
    {
        ref int count = ref _counts.FindOrAdd(value, out bool exists);
        if (!exists)
            pool.Retain(value);
        count++;
    }

    public override void Remove(Value value)
    {
        if (--_counts.FindOrAdd(value, out _) > 0)
            return;
        _counts.Remove(value);
        pool.Release(value);
    }

    public override Value Result(long time, Value own) =>
        aggregation.Function == AggregateFunction.Seen
            ? Value.Of(_counts.Find(own) > 0)
            : Value.Of(own.IsNull || _counts.Find(own) > 0 ? _counts.Count : _counts.Count + 1L);

    // Only totals are absorbed and saved, and they never remove, so how often a value came does not matter there.
    public override void Absorb(Accumulator later)
    {
        foreach (var value in ((DistinctAccumulator)later)._counts.Keys)
            Add(0, value);
    }

    public override void Clear()
    {
        foreach (var value in _counts.Keys)
            pool.Release(value);
        _counts.Clear();
    }

    public override void Save(ByteBuffer output)
    {
        output.AppendCount(_counts.Count);
        foreach (var value in _counts.Keys)
            pool.Write(output, value);
    }

    public override void Load(ref ByteReader input)
    {
        for (int left = input.ReadCount(); left > 0; left--)
            Add(0, pool.Read(ref input));
    }
}
