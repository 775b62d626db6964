using System.Text;
using Weir.Engine.Results;
using Weir.Language.Values;

namespace Weir.Storage.Erasing;

/// <summary>
/// Whom to erase: the value of one field, and the ids of the events that have it. What is kept under such an id, as a session or
/// an order is, belongs to the person too.
/// </summary>
internal sealed class Person
{
    private readonly Dictionary<byte[], bool>.AlternateLookup<ReadOnlySpan<byte>> _pairs = BytesComparer.NewMap<bool>();
    private readonly ByteBuffer _pair = new();

    /// <summary>A field that is masked now may not always have been, so it has two <paramref name="values"/>.</summary>
    public Person(string field, IReadOnlyList<string> values)
    {
        (Field, Values) = (field, values);
        foreach (string value in values)
            Add(field, Encoding.UTF8.GetBytes(value));
    }

    public string Field { get; }

    public IReadOnlyList<string> Values { get; }

    /// <summary>The fields that identify the person, or one of their events.</summary>
    public HashSet<string> Names { get; } = [];

    public void Add(string name, ReadOnlySpan<byte> value)
    {
        Names.Add(name);
        _pairs.TryAdd(PairOf(name, value), true);
    }

    public bool Has(string name, ReadOnlySpan<byte> value) => _pairs.ContainsKey(PairOf(name, value));

    public bool Has(string name, Value value, TextHeap heap) =>
        ValueText.AsText(value, heap) is { IsNull: false } text && Has(name, heap.Bytes(in text));

    public bool IsAmong(ReadOnlySpan<byte> subjects)
    {
        for (var pairs = new ByteReader(subjects); !pairs.AtEnd;)
        {
            if (_pairs.ContainsKey(pairs.ReadWithLength()))
                return true;
        }

        return false;
    }

    private ReadOnlySpan<byte> PairOf(string name, ReadOnlySpan<byte> value)
    {
        _pair.Clear();
        _pair.Append(Subjects.Label(name));
        _pair.Append(value);
        return _pair.Written;
    }
}
