using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary>The sample standard deviation, from exact sums of the values and their squares, so nothing cancels or drifts.</summary>
internal sealed class DeviationAccumulator(Aggregation aggregation) : ReversibleAccumulator
{
    private ExactNumber _sum,
        _squares;
    private long _count;

    public override void Add(long time, Value value)
    {
        var number = ExactNumber.Of(value);
        _sum.Add(number);
        _squares.Add(number.Times(number));
        _count++;
    }

    public override void Remove(Value value)
    {
        var number = ExactNumber.Of(value);
        _sum.Add(number.Negated());
        _squares.Add(number.Times(number).Negated());
        _count--;
    }

    public override Value Result(long time, Value own)
    {
        var (sum, squares, count) = (_sum, _squares, _count);
        if (!own.IsNull)
        {
            var number = ExactNumber.Of(own);
            sum.Add(number);
            squares.Add(number.Times(number));
            count++;
        }

        if (count < 2)
            return Value.Null;
        var spread = squares.Times(ExactNumber.Of(Value.Of(count)));
        spread.Add(sum.Times(sum).Negated());
        double deviation = spread.RootOfQuotient((double)count * (count - 1));
        return aggregation.ResultType == DataType.Duration ? Numbers.RoundToDuration(deviation) : Value.Of(deviation);
    }

    public override void Absorb(Accumulator later)
    {
        var other = (DeviationAccumulator)later;
        _sum.Add(other._sum);
        _squares.Add(other._squares);
        _count += other._count;
    }

    public override void Clear() => (_sum, _squares, _count) = (default, default, 0);

    public override void Save(ByteBuffer output)
    {
        output.AppendCount(_count);
        _sum.Save(output);
        _squares.Save(output);
    }

    public override void Load(ref ByteReader input) =>
        (_count, _sum, _squares) = ((long)input.ReadVarint(), ExactNumber.Load(ref input), ExactNumber.Load(ref input));
}
