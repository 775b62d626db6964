using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;
using Weir.Language.Values;

namespace Weir.Language.Compilation;

/// <summary>The functions on text and lists. No argument is null by the time these run.</summary>
internal static class TextFunctions
{
    public static Value ChangeCase(Value text, TextHeap heap, bool upper)
    {
        var bytes = heap.Bytes(in text);
        if (!Ascii.IsValid(bytes))
            return heap.Add(upper ? heap.String(text).ToUpperInvariant() : heap.String(text).ToLowerInvariant());
        int start = heap.Buffer.Length;
        heap.Buffer.Append(bytes);
        var copy = heap.Buffer.Written[start..];
        _ = upper ? Ascii.ToUpperInPlace(copy, out _) : Ascii.ToLowerInPlace(copy, out _);
        return heap.TextFrom(start);
    }

    /// <summary>The code points of a text, or the items of a list.</summary>
    public static Value Length(Value value, TextHeap heap)
    {
        long count = 0;
        if (value.Kind == ValueKind.HeapList)
        {
            for (var items = new ByteReader(heap.Bytes(in value)); !items.AtEnd; items.ReadWithLength())
                count++;
        }
        else
        {
            foreach (byte next in heap.Bytes(in value))
                count += (next & 0xC0) == 0x80 ? 0 : 1;
        }

        return Value.Of(count);
    }

    public static Value Join(Value left, Value right, TextHeap heap)
    {
        int start = heap.Buffer.Length;
        if (heap.Bytes(in left).Length + heap.Bytes(in right).Length > Limits.RecordBytes)
            throw new OverflowException();
        heap.Buffer.Append(heap.Bytes(in left));
        heap.Buffer.Append(heap.Bytes(in right));
        return heap.TextFrom(start);
    }

    public static Value JoinItems(Value list, Value separator, TextHeap heap)
    {
        int start = heap.Buffer.Length;
        for (var items = new ByteReader(heap.Bytes(in list)); !items.AtEnd;)
        {
            if (items.Position > 0)
                heap.Buffer.Append(heap.Bytes(in separator));
            heap.Buffer.Append(items.ReadWithLength());
            if (heap.Buffer.Length - start > Limits.RecordBytes)
                throw new OverflowException();
        }

        return heap.TextFrom(start);
    }

    /// <summary>Each item once, where it first occurs. A list that is null counts as empty.</summary>
    public static Value Union(Value[] lists, TextHeap heap)
    {
        int start = heap.Buffer.Length;
        Dictionary<byte[], bool>.AlternateLookup<ReadOnlySpan<byte>>? seen = null;
        foreach (var list in lists)
        {
            for (var items = new ByteReader(list.IsNull ? default : heap.Bytes(in list)); !items.AtEnd;)
            {
                var item = items.ReadWithLength();
                if ((seen ??= BytesComparer.NewMap<bool>()).TryAdd(item, true))
                    heap.Buffer.AppendWithLength(item);
            }
        }

        return heap.ListFrom(start);
    }

    public static bool ListHas(Value list, Value item, TextHeap heap)
    {
        for (var items = new ByteReader(heap.Bytes(in list)); !items.AtEnd;)
        {
            if (items.ReadWithLength().SequenceEqual(heap.Bytes(in item)))
                return true;
        }

        return false;
    }

    public static bool Matches(Regex pattern, ReadOnlySpan<byte> text)
    {
        char[] chars = ArrayPool<char>.Shared.Rent(text.Length);
        bool matches = pattern.IsMatch(chars.AsSpan(0, Encoding.UTF8.GetChars(text, chars)));
        ArrayPool<char>.Shared.Return(chars);
        return matches;
    }
}
