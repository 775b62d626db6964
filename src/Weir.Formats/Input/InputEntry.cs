using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Text;
using Weir.Language.Values;

namespace Weir.Formats.Input;

/// <summary>Where a record came from. With an <paramref name="Offset"/>, its text can be read from the file again.</summary>
internal readonly record struct Origin(int File, long Line, long? Offset, int Length);

/// <summary>
/// A record on its way to the engine: its event, or why it has none, and what it takes to report it as rejected later.
/// The text of an event travels along only where the file cannot give it again.
/// </summary>
internal readonly ref struct InputEntry(Span<byte> bytes)
{
    private const int OnlyOneAt = 2 * sizeof(int),
        HeadBytes = OnlyOneAt + 1;

    public Span<byte> Bytes { get; } = bytes;

    /// <summary>It is known that no other event of the run has its id.</summary>
    public bool IsOnlyOne => Bytes[OnlyOneAt] != 0;

    /// <summary>An <see cref="Engine.Records.EventRecord"/>; empty for a record that could not be read.</summary>
    public Span<byte> Event
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Bytes.Slice(HeadBytes, BinaryPrimitives.ReadInt32LittleEndian(Bytes[sizeof(int)..]));
    }

    /// <summary>A number of its own among a run's records: its file, its line, and its offset to tell those on one line apart.</summary>
    public long Place
    {
        get
        {
            var input = new ByteReader(Bytes[(HeadBytes + Event.Length)..]);
            return (long)(input.ReadVarint() << 52 ^ input.ReadVarint() * 0x9E3779B97F4A7C15 ^ input.ReadVarint());
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryTake(scoped ref Span<byte> entries, out InputEntry first)
    {
        first = new(entries.IsEmpty ? default : entries[..BinaryPrimitives.ReadInt32LittleEndian(entries)]);
        entries = entries[first.Bytes.Length..];
        return !first.Bytes.IsEmpty;
    }

    /// <summary>The caller appends the event, if there is one, and then calls <see cref="End"/>.</summary>
    public static int Begin(ByteBuffer output)
    {
        output.AppendInt64(0);
        output.Append(0);
        return output.Length - HeadBytes;
    }

    public static void End(ByteBuffer output, int start, Origin origin, ReadOnlySpan<byte> text, string? error)
    {
        BinaryPrimitives.WriteInt32LittleEndian(output.Slice(start + sizeof(int), sizeof(int)), output.Length - start - HeadBytes);
        long? offset = error is null ? origin.Offset : null;
        var tail = output.GetSpan(4 * ByteBuffer.LongestVarintBytes);
        int at = ByteBuffer.WriteVarint(tail, 0, (ulong)origin.File);
        at = ByteBuffer.WriteVarint(tail, at, (ulong)origin.Line);
        at = ByteBuffer.WriteVarint(tail, at, (ulong)(offset + 1 ?? 0));
        output.Advance(ByteBuffer.WriteVarint(tail, at, (ulong)origin.Length));
        if (offset is null)
            output.Append(text);
        if (error is not null)
            output.AppendUtf8(error);
        BinaryPrimitives.WriteInt32LittleEndian(output.Slice(start, sizeof(int)), output.Length - start);
    }

    /// <summary>The text is null where the origin has an offset.</summary>
    public (Origin Origin, byte[]? Text, string Error) Describe()
    {
        var input = new ByteReader(Bytes[(HeadBytes + Event.Length)..]);
        var origin = new Origin(
            input.ReadCount(),
            (long)input.ReadVarint(),
            (long)input.ReadVarint() is > 0 and var after ? after - 1 : null,
            input.ReadCount()
        );
        return (origin, origin.Offset is null ? input.Read(origin.Length).ToArray() : null, Encoding.UTF8.GetString(input.Rest));
    }

    public void MarkAsOnlyOne() => Bytes[OnlyOneAt] = 1;
}
