using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Weir.Language.Values;

/// <summary>The stored form of a value: its tag, then what that kind needs. Equal values give equal bytes.</summary>
internal static class ValueCodec
{
    private const int NegativeFlag = 0x80;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(ByteBuffer output, Value value, TextHeap heap)
    {
        if (value.IsShortText)
            WriteShortText(output, value);
        else if (value.Tag == (byte)ValueKind.Int)
            output.Advance(WriteWhole(output.GetSpan(1 + ByteBuffer.LongestVarintBytes), value));
        else
            WriteOther(output, value, heap);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Value Read(ref ByteReader input, TextHeap heap)
    {
        byte tag = input.ReadByte();
        return tag >= (byte)ValueKind.ShortText ? ReadShortText(ref input, tag & Value.ShortTextBytes)
            : tag == (byte)ValueKind.Int ? Value.Of(input.ReadSigned())
            : tag == (byte)ValueKind.Time ? Value.OfTime(input.ReadInt64())
            : ReadOther(ref input, (ValueKind)tag, heap);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int WriteWhole(Span<byte> bytes, Value value)
    {
        bytes[0] = value.Tag;
        return ByteBuffer.WriteVarint(bytes, 1, ByteBuffer.Unsigned(value.Long));
    }

    private static void WriteOther(ByteBuffer output, Value value, TextHeap heap)
    {
        var bytes = output.GetSpan(2 + 2 * ByteBuffer.LongestVarintBytes);
        bytes[0] = value.Tag;
        switch ((ValueKind)value.Tag)
        {
            case ValueKind.Null:
                output.Advance(1);
                break;
            case ValueKind.Float or ValueKind.Time:
                BinaryPrimitives.WriteInt64LittleEndian(bytes[1..], value.Long);
                output.Advance(1 + sizeof(long));
                break;
            case ValueKind.HeapText or ValueKind.HeapList:
                output.Advance(1);
                WriteHeld(output, value, heap);
                break;
            case ValueKind.Decimal:
                bytes[1] = (byte)(value.Scale | (value.IsNegativeDecimal ? NegativeFlag : 0));
                output.Advance(ByteBuffer.WriteWideVarint(bytes, ByteBuffer.WriteWideVarint(bytes, 2, value.Head >> 32), value.Tail));
                break;
            default:
                output.Advance(WriteWhole(bytes, value));
                break;
        }
    }

    // Apart, since taking the value's address would keep it out of registers for every kind.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void WriteHeld(ByteBuffer output, Value value, TextHeap heap) => output.AppendWithLength(heap.Bytes(in value));

    /// <summary>One of a run of values.</summary>
    public static Value ReadAt(ReadOnlySpan<byte> values, int place, TextHeap heap)
    {
        var input = new ByteReader(values);
        var value = Value.Null;
        for (int read = 0; read <= place; read++)
            value = Read(ref input, heap);
        return value;
    }

    /// <summary>Writes text as <see cref="Write"/> would its value.</summary>
    public static void WriteText(ByteBuffer output, ReadOnlySpan<byte> text)
    {
        if (text.Length <= Value.ShortTextBytes)
        {
            WriteShortText(output, Value.OfShortText(text));
            return;
        }

        output.Append((byte)ValueKind.HeapText);
        output.AppendWithLength(text);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WriteShortText(ByteBuffer output, Value value)
    {
        var bytes = output.GetSpan(2 * sizeof(ulong));
        BinaryPrimitives.WriteUInt64LittleEndian(bytes, value.Head);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes[sizeof(ulong)..], value.Tail);
        output.Advance(1 + (value.Tag & Value.ShortTextBytes));
    }

    // A value's first word is its tag and seven bytes of text as they are stored, and most keys need no more.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Value ReadShortText(ref ByteReader input, int length)
    {
        var text = input.Read(length);
        return length < sizeof(ulong) && input.Position >= sizeof(ulong)
            ? new(input.LastWord >> 8 * (sizeof(ulong) - 1 - length), 0)
            : ShortTextOf(text);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Value ShortTextOf(ReadOnlySpan<byte> text) => Value.OfShortText(text);

    private static Value ReadOther(ref ByteReader input, ValueKind kind, TextHeap heap)
    {
        switch (kind)
        {
            case ValueKind.Null:
                return Value.Null;
            case ValueKind.Bool or ValueKind.Int or ValueKind.Duration:
                return new((ulong)kind, (ulong)input.ReadSigned());
            case ValueKind.Float or ValueKind.Time:
                return new((ulong)kind, (ulong)input.ReadInt64());
            case ValueKind.HeapText or ValueKind.HeapList:
                return heap.Add(kind, input.ReadWithLength());
            case ValueKind.Decimal:
                ulong scale = input.ReadByte();
                ulong head = (ulong)kind | (scale & ~(ulong)NegativeFlag) << 8 | (scale & NegativeFlag) << 9 | input.ReadVarint() << 32;
                return new(head, input.ReadVarint());
            default:
                throw UnknownTag(kind);
        }
    }

    private static InvalidDataException UnknownTag(ValueKind kind) => new($"a stored value has the unknown tag {(int)kind}");
}
