using System.Buffers.Binary;
using System.Numerics;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Records;

/// <summary>What a decision's first byte says beside its outcome, which takes the lowest two bits.</summary>
[Flags]
internal enum DecisionMarks : byte
{
    None = 0,
    Late = 4,
    Duplicate = 8,
    Timeless = 16,

    /// <summary>History that was loaded, and that nobody waited for.</summary>
    Imported = 32,

    /// <summary>An output made the event.</summary>
    FedBack = 64,

    /// <summary>All is gone but its place in the log and its time, which the stream clock has counted.</summary>
    Erased = 128,
}

/// <summary>An event with its decision, in the one binary form that is kept for duplicates and handed to writers.</summary>
internal readonly ref struct DecisionRecord
{
    private const int OutcomeMask = 3;

    private readonly byte _marks;

    public DecisionRecord(ReadOnlySpan<byte> bytes)
    {
        var input = new ByteReader(bytes);
        _marks = input.ReadByte();
        Shape = input.ReadCount();
        Time = input.ReadInt64();
        KnownSince = Time + (long)input.ReadVarint();
        Id = input.ReadWithLength();
        Key = input.ReadWithLength();
        Fields = input.ReadWithLength();
        Reasons = input.ReadWithLength();
        Results = input.Rest;
    }

    /// <summary>The number of its <see cref="DecisionShape"/>.</summary>
    public int Shape { get; }

    public long Time { get; }

    /// <summary>The later of the event's time and the stream clock at its arrival. <c>remember</c> counts from here.</summary>
    public long KnownSince { get; }

    public ReadOnlySpan<byte> Id { get; }
    public ReadOnlySpan<byte> Key { get; }

    /// <summary>The fields' values, and then the record if the type keeps it.</summary>
    public ReadOnlySpan<byte> Fields { get; }

    /// <summary>A <see cref="Reason"/> for each rule that fired, shadow rules included.</summary>
    public ReadOnlySpan<byte> Reasons { get; }

    /// <summary>The score, the features' values, and then any notes on models, as members of JSON that each follow a comma.</summary>
    public ReadOnlySpan<byte> Results { get; }

    public Outcome Outcome => (Outcome)(_marks & OutcomeMask);

    public bool Is(DecisionMarks mark) => (_marks & (byte)mark) != 0;

    public Value FieldAt(int place, TextHeap heap) => ValueCodec.ReadAt(Fields, place, heap);

    /// <summary>Writes all but the <see cref="Results"/>, which the caller appends.</summary>
    public static void WriteHead(
        ByteBuffer output,
        (int Shape, Outcome Outcome, DecisionMarks Marks, long Time, long KnownSince) facts,
        ReadOnlySpan<byte> id,
        ReadOnlySpan<byte> key,
        ReadOnlySpan<byte> fields,
        ReadOnlySpan<byte> reasons
    )
    {
        var head = output.GetSpan(
            1 + sizeof(long) + 6 * ByteBuffer.LongestVarintBytes + id.Length + key.Length + fields.Length + reasons.Length
        );
        head[0] = (byte)((byte)facts.Outcome | (byte)facts.Marks);
        int at = ByteBuffer.WriteVarint(head, 1, (ulong)facts.Shape);
        BinaryPrimitives.WriteInt64LittleEndian(head[at..], facts.Time);
        at = ByteBuffer.WriteVarint(head, at + sizeof(long), (ulong)(facts.KnownSince - facts.Time));
        at = ByteBuffer.WriteWithLength(head, at, id);
        at = ByteBuffer.WriteWithLength(head, at, key);
        at = ByteBuffer.WriteWithLength(head, at, fields);
        output.Advance(ByteBuffer.WriteWithLength(head, at, reasons));
    }

    /// <summary>Overwrites a decision with zeros, which read as an empty id, key and so on.</summary>
    public static void Erase(Span<byte> decision)
    {
        var input = new ByteReader(decision);
        byte marks = input.ReadByte();
        input.ReadCount();
        input.ReadInt64();
        input.ReadVarint();
        decision[input.Position..].Clear();
        decision[0] = (byte)(marks & (byte)(DecisionMarks.Timeless | DecisionMarks.FedBack) | (byte)DecisionMarks.Erased);
    }

    public static void WriteAsDuplicate(ByteBuffer output, ReadOnlySpan<byte> first)
    {
        output.Append((byte)(first[0] | (byte)DecisionMarks.Duplicate));
        output.Append(first[1..]);
    }
}

/// <summary>A rule that fired, by its place among the pack's rules.</summary>
internal readonly ref struct Reason(int rule, Value score, ReadOnlySpan<byte> text)
{
    public int Rule { get; } = rule;
    public Value Score { get; } = score;
    public ReadOnlySpan<byte> Text { get; } = text;

    public static Reason Read(scoped ref ByteReader input, TextHeap heap) =>
        new(input.ReadCount(), ValueCodec.Read(ref input, heap), input.ReadWithLength());

    /// <summary>Gives the place of the text, which the caller appends before it calls <see cref="End"/>.</summary>
    public static int Begin(ByteBuffer output, int rule, Value score, TextHeap heap)
    {
        output.AppendCount(rule);
        ValueCodec.Write(output, score, heap);
        output.Append(0);
        return output.Length;
    }

    public static void End(ByteBuffer output, int start)
    {
        // One byte was left for the length, and that is mostly enough.
        int length = output.Length - start;
        if (length < 0x80)
        {
            output.Written[start - 1] = (byte)length;
            return;
        }

        int more = BitOperations.Log2((uint)length) / 7;
        output.GetSpan(more);
        output.Advance(more);
        output.Slice(start, length).CopyTo(output.Written[(start + more)..]);
        ByteBuffer.WriteVarint(output.Written, start - 1, (uint)length);
    }
}
