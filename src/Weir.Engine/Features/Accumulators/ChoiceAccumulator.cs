using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary><c>min</c>, <c>max</c>, <c>first</c> and <c>last</c>: the one value that has beaten all others.</summary>
internal sealed class ChoiceAccumulator(AggregateFunction function, TextPool pool) : Accumulator
{
    private long _time;
    private Value _value;

    public override void Add(long time, Value value)
    {
        if (!Beats(time, value))
            return;
        pool.Retain(value);
        pool.Release(_value);
        (_time, _value) = (time, value);
    }

    public override Value Result(long time, Value own) => Beats(time, own) ? own : _value;

    public override void Absorb(Accumulator later)
    {
        var other = (ChoiceAccumulator)later;
        Add(other._time, other._value);
    }

    public override void Clear()
    {
        pool.Release(_value);
        _value = Value.Null;
    }

    public override void Save(ByteBuffer output)
    {
        output.AppendInt64(_time);
        pool.Write(output, _value);
    }

    public override void Load(ref ByteReader input) => Add(input.ReadInt64(), pool.Read(ref input));

    private bool Beats(long time, Value value) =>
        !value.IsNull
        && (
            _value.IsNull
            || function switch
            {
                AggregateFunction.First => time < _time,
                AggregateFunction.Last => time >= _time,
                AggregateFunction.Min => pool.Compare(value, _value) < 0,
                _ => pool.Compare(value, _value) > 0,
            }
        );
}
