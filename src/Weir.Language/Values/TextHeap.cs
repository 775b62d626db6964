using System.Runtime.CompilerServices;
using System.Text;

namespace Weir.Language.Values;

/// <summary>
/// Holds the UTF-8 of long texts and of lists for one batch of events. Its values are valid until <see cref="Clear"/>.
/// A list is its items, each behind its length.
/// </summary>
internal sealed class TextHeap
{
    /// <summary>Text may be built here in pieces, and then closed with <see cref="TextFrom"/> or <see cref="ListFrom"/>.</summary>
    public ByteBuffer Buffer { get; } = new();

    public void Clear() => Buffer.Clear();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Value Add(ReadOnlySpan<byte> text) =>
        text.Length <= Value.ShortTextBytes ? Value.OfShortText(text) : Add(ValueKind.HeapText, text);

    public Value Add(string text)
    {
        int start = Buffer.Length;
        Buffer.AppendUtf8(text);
        return TextFrom(start);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Value Add(ValueKind kind, ReadOnlySpan<byte> bytes)
    {
        int start = Buffer.Length;
        Buffer.AppendShort(bytes);
        return Reference(kind, start);
    }

    /// <summary>Brings a value over from another heap.</summary>
    public Value Copy(Value value, TextHeap from) => value.IsOnHeap ? Add(value.Kind, from.Bytes(in value)) : value;

    public Value TextFrom(int start)
    {
        if (Buffer.Length - start > Value.ShortTextBytes)
            return Reference(ValueKind.HeapText, start);
        var text = Value.OfShortText(Buffer.Written[start..]);
        Buffer.Length = start;
        return text;
    }

    public Value ListFrom(int start) => Reference(ValueKind.HeapList, start);

    /// <summary>The bytes of a text or list. Short text lives in the variable that is passed, which must outlive the span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Bytes(ref readonly Value value) =>
        value.IsShortText ? value.ShortText : Buffer.Slice((int)value.Tail, (int)(value.Head >> 32));

    public string String(Value text) => Encoding.UTF8.GetString(Bytes(in text));

    public bool AreEqual(Value left, Value right) => AreEqual(left, right, this);

    public bool AreEqual(Value mine, Value theirs, TextHeap theirHeap) =>
        mine.IsOnHeap && mine.Tag == theirs.Tag ? Bytes(in mine).SequenceEqual(theirHeap.Bytes(in theirs)) : mine == theirs;

    /// <summary>Orders two values of one type, neither null. Text is ordered by code point.</summary>
    public int Compare(Value left, Value right) =>
        left.IsShortText || left.IsOnHeap ? Bytes(in left).SequenceCompareTo(Bytes(in right)) : Numbers.Compare(left, right);

    private Value Reference(ValueKind kind, int start) => new((ulong)kind | (ulong)(Buffer.Length - start) << 32, (ulong)start);
}
