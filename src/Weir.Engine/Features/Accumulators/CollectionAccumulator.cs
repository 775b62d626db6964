using System.Diagnostics;
using Weir.Engine.State;
using Weir.Language;
using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary>A total whose result is a JSON map or array. Once it is full, it takes nothing new and says so.</summary>
internal abstract class CollectionAccumulator(TextPool pool) : Accumulator
{
    private long _bytes;

    public bool IsTruncated { get; private set; }

    protected TextPool Pool { get; } = pool;

    protected abstract int Count { get; }

    /// <summary>A list counts as each of its items.</summary>
    public void Add(long time, Value value, Value amount, TextHeap heap)
    {
        if (value.Kind != ValueKind.HeapList)
        {
            AddItem(time, Pool.Borrow(value, heap), ExactNumber.Of(amount));
            return;
        }

        for (var items = new ByteReader(heap.Bytes(in value)); !items.AtEnd;)
            AddItem(time, Pool.Borrow(heap.Add(items.ReadWithLength()), heap), ExactNumber.Of(amount));
    }

    public override void Add(long time, Value value) => AddItem(time, value, ExactNumber.Of(Value.Of(1L)));

    public override Value Result(long time, Value own) => throw new UnreachableException("a collection is only ever written as JSON");

    public override void Absorb(Accumulator later) => IsTruncated |= ((CollectionAccumulator)later).IsTruncated;

    public override void Clear() => (_bytes, IsTruncated) = (0, false);

    public override void Save(ByteBuffer output)
    {
        output.Append(IsTruncated ? (byte)1 : (byte)0);
        output.AppendCount(Count);
    }

    public override void Load(ref ByteReader input)
    {
        IsTruncated = input.ReadByte() != 0;
        for (int left = input.ReadCount(); left > 0; left--)
            LoadItem(ref input);
    }

    public abstract void WriteJson(ByteBuffer output, TextHeap heap);

    protected abstract void AddItem(long time, Value item, ExactNumber amount);

    protected abstract void LoadItem(ref ByteReader input);

    /// <summary>Retains an item if there is room for it.</summary>
    protected bool TryHold(Value item)
    {
        int bytes = item.IsPooled ? Pool.Bytes(in item).Length : 0;
        if (Count >= Limits.CollectionEntries || _bytes + bytes > Limits.CollectionBytes)
            return !(IsTruncated = true);
        _bytes += bytes;
        Pool.Retain(item);
        return true;
    }
}
