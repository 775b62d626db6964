using System.Text;
using Weir.Language.Values;

namespace Weir.Language.Packs;

/// <summary>A list of texts or, when it has a <see cref="ValueType"/>, a table from text to values of that type.</summary>
internal sealed class PackList(int index, string name, DataType? valueType)
{
    private readonly Dictionary<byte[], Value>.AlternateLookup<ReadOnlySpan<byte>> _entries = BytesComparer.NewMap<Value>();
    private readonly Dictionary<Value, Value> _byNumber = [];
    private readonly TextHeap _texts = new();

    public int Index { get; } = index;
    public string Name { get; } = name;
    public DataType? ValueType { get; } = valueType;

    /// <summary>The entries that are IP addresses or ranges.</summary>
    public AddressRanges Ranges { get; } = new();

    public IEnumerable<string> Keys => _entries.Dictionary.Keys.Select(key => Encoding.UTF8.GetString(key));

    /// <summary>False when the key is there already. Only the pack's loader calls this.</summary>
    public bool TryAdd(string key, Value value, TextHeap heap)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(key);
        value = _texts.Copy(value, heap);
        if (!_entries.Dictionary.TryAdd(bytes, value)) return false;
        if (NumberText.ParseDecimal(bytes, out var number) == NumberProblem.None) _byNumber.TryAdd(number, value);
        Ranges.TryAdd(bytes);
        return true;
    }

    /// <summary>Text is found by its exact characters and a number by its value, so 742 finds the entry <c>0742</c>.</summary>
    public bool TryFind(Value key, TextHeap heap, out Value value)
    {
        bool found = key.Kind switch
        {
            ValueKind.Int or ValueKind.Decimal => _byNumber.TryGetValue(Numbers.Widen(key, DataType.Decimal), out value),
            _ => _entries.TryGetValue(heap.Bytes(in key), out value),
        };
        value = heap.Copy(value, _texts);
        return found;
    }
}
