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
        if (!value.IsShortText)
        {
            WriteOther(output, value, heap);
            return;
        }

        var bytes = output.GetSpan(2 * sizeof(ulong));
        BinaryPrimitives.WriteUInt64LittleEndian(bytes, value.Head);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes[sizeof(ulong)..], value.Tail);
        output.Advance(1 + (value.Tag & Value.ShortTextBytes));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Value Read(ref ByteReader input, TextHeap heap)
    {
        byte tag = input.ReadByte();
        return tag >= (byte)ValueKind.ShortText
            ? Value.OfShortText(input.Read(tag & Value.ShortTextBytes))
            : ReadOther(ref input, (ValueKind)tag, heap);
    }

    private static void WriteOther(ByteBuffer output, Value value, TextHeap heap)
    {
        output.Append(value.Tag);
        switch (value.Kind)
        {
            case ValueKind.Null:
                break;
            case ValueKind.Float or ValueKind.Time:
                output.AppendInt64(value.Long);
                break;
            case ValueKind.HeapText or ValueKind.HeapList:
                output.AppendWithLength(heap.Bytes(in value));
                break;
            case ValueKind.Decimal:
                output.Append((byte)(value.Scale | (value.IsNegativeDecimal ? NegativeFlag : 0)));
                output.AppendVarint(value.Head >> 32);
                output.AppendVarint(value.Tail);
                break;
            default:
                output.AppendSigned(value.Long);
                break;
        }
    }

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
                throw new InvalidDataException($"a stored value has the unknown tag {(int)kind}");
        }
    }
}
