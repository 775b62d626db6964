using Weir.Language.Values;

namespace Weir.Language.Compilation;

/// <summary>The functions that bring text from other people's systems into one form. No argument is null by the time these run.</summary>
internal static class TextCleaning
{
    public static Value Trim(Value text, TextHeap heap)
    {
        // Most text starts and ends in a plain letter or digit, and then costs no copy.
        bool isTrimmed = heap.Bytes(in text) is [] or [> (byte)' ' and < 0x7F] or [> (byte)' ' and < 0x7F, .., > (byte)' ' and < 0x7F];
        return isTrimmed ? text : heap.Add(heap.String(text).Trim());
    }

    public static Value Replace(Value text, Value old, Value replacement, TextHeap heap)
    {
        int oldBytes = heap.Bytes(in old).Length;
        long found = oldBytes == 0 ? 0 : heap.Bytes(in text).Count(heap.Bytes(in old));
        if (found == 0)
            return text;
        if (heap.Bytes(in text).Length + found * (heap.Bytes(in replacement).Length - oldBytes) > Limits.RecordBytes)
            throw new OverflowException();
        return heap.Add(heap.String(text).Replace(heap.String(old), heap.String(replacement), StringComparison.Ordinal));
    }

    /// <summary>Parts count from 1, or from the end if <paramref name="number"/> is negative. One that is not there is empty.</summary>
    public static Value SplitPart(Value text, Value separator, Value number, TextHeap heap)
    {
        bool isWhole = heap.Bytes(in separator).IsEmpty || heap.Bytes(in text).IndexOf(heap.Bytes(in separator)) < 0;
        if (isWhole)
            return number.Long is 1 or -1 ? text : heap.Add("");
        string[] parts = heap.String(text).Split(heap.String(separator));
        long index = number.Long < 0 ? parts.Length + number.Long : number.Long - 1;
        return heap.Add(index >= 0 && index < parts.Length ? parts[index] : "");
    }
}
