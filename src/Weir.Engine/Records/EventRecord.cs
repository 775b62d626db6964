using System.Buffers.Binary;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Records;

/// <summary>
/// An event as readers hand it to the engine: its time, whether that is its own, its type's index, and then its fields'
/// values, with its record as one more if the type keeps that. Being plain bytes, it can be queued, sorted on disk and compared.
/// </summary>
internal readonly ref struct EventRecord(ReadOnlySpan<byte> bytes)
{
    private const int TimelessAt = sizeof(long),
        TypeAt = TimelessAt + 1,
        FieldsAt = TypeAt + 1;

    private readonly ReadOnlySpan<byte> _bytes = bytes;

    public long Time => BinaryPrimitives.ReadInt64LittleEndian(_bytes);

    /// <summary>The record had no time, and the host gives it one with <see cref="SetTime"/>.</summary>
    public bool IsTimeless => _bytes[TimelessAt] != 0;

    public int TypeIndex => _bytes[TypeAt];
    public ReadOnlySpan<byte> Fields => _bytes[FieldsAt..];
    public ReadOnlySpan<byte> Bytes => _bytes;

    /// <summary>Puts the fields and the record into a frame, adding to its heap.</summary>
    public void Fill(Frame frame, EventType type)
    {
        var fields = new ByteReader(Fields);
        foreach (ref var slot in frame.Slots.AsSpan(0, type.Fields.Length))
            slot = ValueCodec.Read(ref fields, frame.Text);
        frame.Record = fields.AtEnd ? Value.Null : ValueCodec.Read(ref fields, frame.Text);
    }

    public static void SetTime(Span<byte> record, long time) => BinaryPrimitives.WriteInt64LittleEndian(record, time);

    /// <summary>Starts an event without a time, and gives its place. The caller appends its fields.</summary>
    public static int Begin(ByteBuffer output, EventType type)
    {
        var head = output.GetSpan(FieldsAt);
        SetTime(head, 0);
        (head[TimelessAt], head[TypeAt]) = (1, (byte)type.Index);
        output.Advance(FieldsAt);
        return output.Length - FieldsAt;
    }

    public static void SetOwnTime(Span<byte> record, Value time)
    {
        SetTime(record, time.Long);
        record[TimelessAt] = time.IsNull ? (byte)1 : (byte)0;
    }

    public static void Write(ByteBuffer output, EventType type, ReadOnlySpan<Value> fields, TextHeap heap)
    {
        int start = Begin(output, type);
        if (type.TimeSlot >= 0)
            SetOwnTime(output.Written[start..], fields[type.TimeSlot]);
        foreach (var value in fields)
            ValueCodec.Write(output, value, heap);
    }

    /// <summary>Appends the record to the event that has just been written.</summary>
    public static void WriteRecord(ByteBuffer output, ReadOnlySpan<byte> json)
    {
        output.Append((byte)ValueKind.HeapText);
        output.AppendWithLength(json);
    }
}
