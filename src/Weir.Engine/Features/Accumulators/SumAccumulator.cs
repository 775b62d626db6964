using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary><c>sum</c> and <c>avg</c>. The total is exact, and only a result is rounded.</summary>
internal sealed class SumAccumulator(Aggregation aggregation) : ReversibleAccumulator
{
    private ExactNumber _total;
    private long _count;

    public override void Add(long time, Value value)
    {
        _total.Add(ExactNumber.Of(value));
        _count++;
    }

    public override void Remove(Value value)
    {
        _total.Add(ExactNumber.Of(value).Negated());
        _count--;
    }

    public override Value Result(long time, Value own)
    {
        var total = _total;
        if (!own.IsNull)
            total.Add(ExactNumber.Of(own));
        long divisor =
            aggregation.Function == AggregateFunction.Sum ? 1
            : own.IsNull ? _count
            : _count + 1;
        return divisor == 0
            ? Value.Null
            : aggregation.ResultType switch
            {
                DataType.Float => Value.Of(total.DivideToDouble(divisor)),
                DataType.Decimal => total.DivideToDecimal(divisor),
                DataType.Int => Value.Of((long)total.DivideToDecimal(divisor).Decimal),
                _ => Numbers.RoundToDuration(total.DivideToDecimal(divisor).Decimal),
            };
    }

    public override void Absorb(Accumulator later)
    {
        var other = (SumAccumulator)later;
        _total.Add(other._total);
        _count += other._count;
    }

    public override void Clear() => (_total, _count) = (default, 0);

    public override void Save(ByteBuffer output)
    {
        output.AppendCount(_count);
        _total.Save(output);
    }

    public override void Load(ref ByteReader input) => (_count, _total) = ((long)input.ReadVarint(), ExactNumber.Load(ref input));
}
