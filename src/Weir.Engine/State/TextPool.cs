using System.Runtime.CompilerServices;
using Weir.Language.Values;

namespace Weir.Engine.State;

/// <summary>
/// The long texts and lists that state refers to, each held once and counted. Within the pool, equal values have equal
/// bits, so windows compare and hash 16 bytes whatever a text's length.
/// </summary>
internal sealed class TextPool
{
    private const int PooledOffset = ValueKind.PooledText - ValueKind.HeapText;

    private readonly Dictionary<byte[], int>.AlternateLookup<ReadOnlySpan<byte>> _numbers = BytesComparer.NewMap<int>();
    private readonly Stack<int> _free = [];
    private readonly List<Value> _borrowed = [];
    private readonly TextHeap _scratch = new();
    private (byte[] Bytes, int Holders)[] _entries = new (byte[], int)[16];

    public int Count => _numbers.Dictionary.Count;

    /// <summary>The value in the form that state holds. It is valid until <see cref="ReleaseBorrowed"/>, unless it is retained.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Value Borrow(Value value, TextHeap heap) => value.IsOnHeap ? BorrowBytes(value.Tag, heap.Bytes(in value)) : value;

    /// <summary>As <see cref="Borrow"/>, but null for a text that no state holds.</summary>
    public Value Find(Value value, TextHeap heap) =>
        !value.IsOnHeap ? value
        : _numbers.TryGetValue(heap.Bytes(in value), out int number) ? new((ulong)(value.Tag + PooledOffset), (ulong)number)
        : Value.Null;

    public void ReleaseBorrowed()
    {
        if (_borrowed.Count > 0)
            ReleaseAll();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Value Retain(Value value)
    {
        if (value.IsPooled)
            _entries[value.Long].Holders++;
        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Release(Value value)
    {
        if (value.IsPooled && --_entries[value.Long].Holders == 0)
            Free((int)value.Long);
    }

    /// <summary>The value in the form that expressions read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Value ToHeap(Value value, TextHeap heap) =>
        value.IsPooled ? heap.Add(value.Kind - PooledOffset, _entries[value.Long].Bytes) : value;

    public ReadOnlySpan<byte> Bytes(ref readonly Value text) => text.IsPooled ? _entries[text.Long].Bytes : text.ShortText;

    public int Compare(Value left, Value right) =>
        left.IsShortText || left.IsPooled ? Bytes(in left).SequenceCompareTo(Bytes(in right)) : Numbers.Compare(left, right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ByteBuffer output, Value value)
    {
        _scratch.Clear();
        ValueCodec.Write(output, ToHeap(value, _scratch), _scratch);
    }

    /// <summary>The value is borrowed.</summary>
    public Value Read(ref ByteReader input)
    {
        _scratch.Clear();
        return Borrow(ValueCodec.Read(ref input, _scratch), _scratch);
    }

    private Value BorrowBytes(byte heapTag, ReadOnlySpan<byte> bytes)
    {
        if (!_numbers.TryGetValue(bytes, out int number))
        {
            if (!_free.TryPop(out number))
                number = Count;
            if (number == _entries.Length)
                Array.Resize(ref _entries, 2 * number);
            _entries[number].Bytes = bytes.ToArray();
            _numbers.Dictionary.Add(_entries[number].Bytes, number);
        }

        var pooled = Retain(new((ulong)(heapTag + PooledOffset), (ulong)number));
        _borrowed.Add(pooled);
        return pooled;
    }

    private void ReleaseAll()
    {
        foreach (var value in _borrowed)
            Release(value);
        _borrowed.Clear();
    }

    private void Free(int number)
    {
        _numbers.Dictionary.Remove(_entries[number].Bytes);
        _entries[number].Bytes = [];
        _free.Push(number);
    }
}
