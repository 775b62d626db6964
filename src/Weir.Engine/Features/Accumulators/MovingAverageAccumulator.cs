using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary><c>ewma</c>: it starts at the first value, and each later one pulls it by the share alpha.</summary>
internal sealed class MovingAverageAccumulator(Aggregation aggregation) : Accumulator
{
    private readonly double _alpha = (double)aggregation.Parameter;
    private double _average,
        _first;
    private long _count;

    public override void Add(long time, Value value)
    {
        _average = With(value);
        if (_count++ == 0)
            _first = _average;
    }

    public override Value Result(long time, Value own)
    {
        if (own.IsNull && _count == 0)
            return Value.Null;
        double average = own.IsNull ? _average : With(own);
        return aggregation.ResultType == DataType.Duration ? Numbers.RoundToDuration(average) : Value.Of(average);
    }

    public override void Absorb(Accumulator later)
    {
        var other = (MovingAverageAccumulator)later;
        // The later run started from its own first value. Starting from this average instead shifts its end by what is left of the difference.
        if (_count == 0)
            (_average, _first) = (other._average, other._first);
        else
            _average = other._average + Math.Pow(1 - _alpha, other._count) * (_average - other._first);
        _count += other._count;
    }

    public override void Clear() => _count = 0;

    public override void Save(ByteBuffer output)
    {
        output.AppendCount(_count);
        output.AppendInt64(BitConverter.DoubleToInt64Bits(_average));
        output.AppendInt64(BitConverter.DoubleToInt64Bits(_first));
    }

    public override void Load(ref ByteReader input) =>
        (_count, _average, _first) = (
            (long)input.ReadVarint(),
            BitConverter.Int64BitsToDouble(input.ReadInt64()),
            BitConverter.Int64BitsToDouble(input.ReadInt64())
        );

    private double With(Value value)
    {
        double number = Numbers.ToDouble(value);
        return _count == 0 || number == _average ? number : _alpha * number + (1 - _alpha) * _average;
    }
}
