using System.Text;
using Weir.Language.Values;

namespace Weir.Language.Packs;

/// <summary>
/// A list of texts or, when it has a <see cref="ValueType"/>, a table from text to values of that type. A pack's own lists
/// never change; a server edits a <see cref="Copy"/>.
/// </summary>
internal sealed class PackList(int index, string name, DataType? valueType)
{
    private readonly Dictionary<byte[], Entry>.AlternateLookup<ReadOnlySpan<byte>> _entries = BytesComparer.NewMap<Entry>();

    // Several spellings may be one number, and then the first in text order counts, whatever the order of edits.
    private readonly Dictionary<Value, List<Entry>> _byNumber = [];

    public int Index { get; } = index;
    public string Name { get; } = name;
    public DataType? ValueType { get; } = valueType;

    /// <summary><c>in_cidr</c> reads it, so an entry that is no IP range would be a mistake.</summary>
    public bool HoldsRanges { get; set; }

    /// <summary>A masked field is looked for in it, so an entry in the clear would never be found.</summary>
    public bool HoldsMasked { get; set; }

    /// <summary>The entries that are IP addresses or ranges.</summary>
    public AddressRanges Ranges { get; } = new();

    public int Count => _entries.Dictionary.Count;

    /// <summary>Each key, with its value as it was written if this is a table.</summary>
    public IEnumerable<(string Key, string? Value)> Entries => _entries.Dictionary.Values.Select(entry => (entry.Key, entry.Written));

    public PackList Copy()
    {
        var copy = new PackList(Index, Name, ValueType) { HoldsRanges = HoldsRanges, HoldsMasked = HoldsMasked };
        foreach (var (key, value) in Entries)
            copy.Set(key, value);
        return copy;
    }

    public bool TryGet(string key, out string? value)
    {
        bool found = _entries.TryGetValue(Encoding.UTF8.GetBytes(key), out var entry);
        value = entry?.Written;
        return found;
    }

    /// <summary>What is wrong with an entry, if anything.</summary>
    public string? Check(string key, string? value)
    {
        if (HoldsRanges && !AddressRanges.IsRange(Encoding.UTF8.GetBytes(key)))
            return $"`{Name}` holds IP ranges such as 10.0.0.0/8";
        if (HoldsMasked && !MaskedText.IsMasked(Encoding.UTF8.GetBytes(key)))
            return $"`{Name}` holds masked values";
        if (ValueType is not { } type)
            return value is null ? null : $"`{Name}` is a list, so its entries have no value";
        return value is not null && (type == DataType.Text || !Parse(value).IsNull)
            ? null
            : $"`{Name}` is a table, and each entry needs a value of the type {type.Name()}";
    }

    public void Set(string key, string? value)
    {
        Remove(key);
        byte[] bytes = Encoding.UTF8.GetBytes(key);
        var entry = new Entry(
            key,
            value,
            value is null ? Value.Null : Parse(value),
            ValueType == DataType.Text ? Encoding.UTF8.GetBytes(value ?? "") : null
        );
        _entries.Dictionary.Add(bytes, entry);
        Ranges.Change(bytes, 1);
        if (NumberText.ParseDecimal(bytes, out var number) != NumberProblem.None)
            return;
        if (!_byNumber.TryGetValue(number, out var spellings))
            _byNumber[number] = spellings = new(1);
        spellings.Insert(spellings.Count(other => string.CompareOrdinal(other.Key, key) < 0), entry);
    }

    public void Remove(string key)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(key);
        if (!_entries.Dictionary.Remove(bytes, out var entry))
            return;
        Ranges.Change(bytes, -1);
        if (
            NumberText.ParseDecimal(bytes, out var number) == NumberProblem.None
            && _byNumber[number].Remove(entry)
            && _byNumber[number].Count == 0
        )
        {
            _byNumber.Remove(number);
        }
    }

    /// <summary>Text is found by its exact characters and a number by its value, so 742 finds the entry <c>0742</c>.</summary>
    public bool TryFind(Value key, TextHeap heap, out Value value)
    {
        var entry =
            key.Kind is ValueKind.Int or ValueKind.Decimal ? _byNumber.GetValueOrDefault(Numbers.Widen(key, DataType.Decimal))?[0]
            : _entries.TryGetValue(heap.Bytes(in key), out var found) ? found
            : null;
        value = entry?.Text is { } text ? heap.Add(text) : entry?.Value ?? Value.Null;
        return entry is not null;
    }

    /// <summary>Null for text, and for what is not of the table's type.</summary>
    private Value Parse(string value) =>
        ValueType switch
        {
            DataType.Bool when value is "true" or "false" => Value.Of(value == "true"),
            DataType.Duration when Micros.TryParseDuration(value, out long micros) => Value.OfDuration(micros),
            DataType.Decimal
                when NumberText.ParseDecimal(Encoding.UTF8.GetBytes(value.Replace("_", "", StringComparison.Ordinal)), out var number)
                    == NumberProblem.None => number,
            _ => Value.Null,
        };

    private sealed record Entry(string Key, string? Written, Value Value, byte[]? Text);
}
