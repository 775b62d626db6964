using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

internal sealed class CountAccumulator : Accumulator
{
    private long _count;

    public override void Add(long time, Value value) => _count++;

    public override Value Result(long time, Value own) => Value.Of(own.IsNull ? _count : _count + 1);

    public override void Absorb(Accumulator later) => _count += ((CountAccumulator)later)._count;

    public override void Clear() => _count = 0;

    public override void Save(ByteBuffer output) => output.AppendCount(_count);

    public override void Load(ref ByteReader input) => _count = (long)input.ReadVarint();
}
