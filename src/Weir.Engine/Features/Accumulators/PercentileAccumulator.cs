using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary>The exact percentile, interpolated between the two nearest values as SQL's <c>percentile_cont</c> is.</summary>
internal sealed class PercentileAccumulator(Aggregation aggregation, TextPool pool) : ReversibleAccumulator
{
    private readonly RankTree _values = new();

    public override void Add(long time, Value value) => _values.Change(value, 1);

    public override void Remove(Value value) => _values.Change(value, -1);

    public override Value Result(long time, Value own)
    {
        if (!own.IsNull)
            _values.Change(own, 1);
        if (_values.Count == 0)
            return Value.Null;
        decimal position = aggregation.Parameter * (_values.Count - 1),
            share = position % 1;
        Value below = _values.At((long)position),
            above = share == 0 ? below : _values.At((long)position + 1);
        if (!own.IsNull)
            _values.Change(own, -1);

        if (aggregation.ResultType == DataType.Float)
            return below == above ? below : Value.Of(below.Float * (double)(1 - share) + above.Float * (double)share);
        decimal between =
            below == above ? Numbers.ToDecimal(below) : Numbers.ToDecimal(below) * (1 - share) + Numbers.ToDecimal(above) * share;
        return aggregation.ResultType == DataType.Duration ? Numbers.RoundToDuration(between) : Value.Of(between);
    }

    public override void Absorb(Accumulator later)
    {
        foreach (var (value, count) in ((PercentileAccumulator)later)._values.Entries())
            _values.Change(value, count);
    }

    public override void Clear() => _values.Clear();

    public override void Save(ByteBuffer output)
    {
        foreach (var (value, count) in _values.Entries())
        {
            output.AppendCount(count);
            pool.Write(output, value);
        }

        output.AppendCount(0);
    }

    public override void Load(ref ByteReader input)
    {
        for (long count; (count = (long)input.ReadVarint()) > 0;)
            _values.Change(pool.Read(ref input), count);
    }
}
