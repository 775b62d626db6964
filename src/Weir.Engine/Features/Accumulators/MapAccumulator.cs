using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary><c>count_by</c>, <c>sum_by</c> and <c>collect_distinct</c>: an exact total for each value, written in the values' order.</summary>
internal sealed class MapAccumulator(Aggregation aggregation, TextPool pool) : CollectionAccumulator(pool)
{
    // Most maps are this small, and are searched faster than an index is built.
    private const int ScannedEntries = 8;

    private (Value Key, ExactNumber Total)[] _entries = [];
    private ValueMap _places = new();
    private int _count;

    protected override int Count => _count;

    public override void Absorb(Accumulator later)
    {
        base.Absorb(later);
        var other = (MapAccumulator)later;
        foreach (var (key, total) in other._entries.AsSpan(0, other._count))
            AddItem(0, key, total);
    }

    public override void Clear()
    {
        base.Clear();
        foreach (var (key, _) in _entries.AsSpan(0, _count))
            Pool.Release(key);
        (_entries, _count) = ([], 0);
        _places.Clear();
    }

    public override void Save(ByteBuffer output)
    {
        base.Save(output);
        foreach (var (key, total) in _entries.AsSpan(0, _count))
        {
            Pool.Write(output, key);
            total.Save(output);
        }
    }

    public override void WriteJson(ByteBuffer output, TextHeap heap)
    {
        bool isMap = aggregation.Function != AggregateFunction.CollectDistinct;
        var sorted = _count < 2 ? _entries.AsSpan(0, _count) : _entries.AsSpan(0, _count).ToArray();
        if (_count > 1)
            sorted.Sort((a, b) => Pool.Compare(a.Key, b.Key));
        output.Append((byte)(isMap ? '{' : '['));
        for (int i = 0; i < sorted.Length; i++)
        {
            var (key, total) = (Pool.ToHeap(sorted[i].Key, heap), sorted[i].Total);
            if (i > 0)
                output.Append((byte)',');
            if (!isMap)
            {
                DocumentTemplate.AppendValue(output, aggregation.ValueType, key, heap);
                continue;
            }

            JsonText.AppendValue(output, ValueText.AsText(key, heap), heap);
            output.Append((byte)':');
            JsonText.AppendValue(
                output,
                aggregation.AmountType == DataType.Float ? Value.Of(total.DivideToDouble(1)) : total.DivideToDecimal(1),
                heap
            );
        }

        output.Append((byte)(isMap ? '}' : ']'));
    }

    protected override void LoadItem(ref ByteReader input) => AddItem(0, Pool.Read(ref input), ExactNumber.Load(ref input));

    protected override void AddItem(long time, Value item, ExactNumber amount)
    {
        if (Find(item) is >= 0 and var place)
        {
            _entries[place].Total.Add(amount);
            return;
        }

        if (!TryHold(item))
            return;
        if (_count == _entries.Length)
            Array.Resize(ref _entries, Math.Max(1, 2 * _count));
        _entries[_count++] = (item, amount);
        for (int unindexed = _places.Count; _count > ScannedEntries && unindexed < _count; unindexed++)
            _places.FindOrAdd(_entries[unindexed].Key, out _) = unindexed;
    }

    private int Find(Value key)
    {
        if (_count > ScannedEntries)
            return _places.Find(key);
        int place = _count - 1;
        while (place >= 0 && _entries[place].Key != key)
            place--;
        return place;
    }
}
