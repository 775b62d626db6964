using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary><c>collect</c>: every value, written by time and then by arrival.</summary>
internal sealed class ListAccumulator(Aggregation aggregation, TextPool pool) : CollectionAccumulator(pool)
{
    private readonly List<(long Time, Value Item)> _items = [];

    protected override int Count => _items.Count;

    public override void Absorb(Accumulator later)
    {
        base.Absorb(later);
        foreach (var (time, item) in ((ListAccumulator)later)._items)
            Add(time, item);
    }

    public override void Clear()
    {
        base.Clear();
        _items.ForEach(entry => Pool.Release(entry.Item));
        _items.Clear();
    }

    public override void Save(ByteBuffer output)
    {
        base.Save(output);
        foreach (var (time, item) in _items)
        {
            output.AppendInt64(time);
            Pool.Write(output, item);
        }
    }

    public override void WriteJson(ByteBuffer output, TextHeap heap)
    {
        output.Append((byte)'[');
        foreach (var (index, (_, item)) in _items.OrderBy(entry => entry.Time).Index())
        {
            if (index > 0)
                output.Append((byte)',');
            DocumentTemplate.AppendValue(output, aggregation.ValueType, Pool.ToHeap(item, heap), heap);
        }

        output.Append((byte)']');
    }

    protected override void LoadItem(ref ByteReader input) => Add(input.ReadInt64(), Pool.Read(ref input));

    protected override void AddItem(long time, Value item, ExactNumber amount)
    {
        if (TryHold(item))
            _items.Add((time, item));
    }
}
