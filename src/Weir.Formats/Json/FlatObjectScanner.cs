using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Weir.Formats.Fields;

namespace Weir.Formats.Json;

/// <summary>
/// A shortcut for the commonest record: one object of plain strings, numbers and literals, with no escapes and no nesting.
/// It accepts only valid JSON, and leaves all else, errors included, to the full reader.
/// </summary>
internal static class FlatObjectScanner
{
    /// <summary>Fills the cells, which must be empty. After false they hold nothing of use.</summary>
    public static bool TryScan(ReadOnlySpan<byte> record, PathNode root, Span<Cell> cells)
    {
        if (record is not [(byte)'{', .., (byte)'}'])
            return false;
        // The closing brace stops every search below, so none can run off the end.
        for (int at = 1, position = 0; ; at++, position++)
        {
            at = SkipSpaces(record, at);
            var member = root.PredictedAt(position);
            int start = at + (member?.LengthAtStartOf(record[at..]) ?? 0);
            if (start == at)
                (member, start) = ReadName(record, at, root, position);
            if (member is null)
                return false;
            start = SkipSpaces(record, start);
            bool isText = record[start] == '"';
            at = isText ? FindPlainEnd(record, start + 1) + 1 : FindLiteralEnd(record, start);
            if (at <= 0)
                return false;
            foreach (int path in member.Paths)
            {
                if (cells[path].Start != 0)
                    return false;
                cells[path] =
                    isText ? new(CellKind.Text, start + 1, at - start - 2)
                    : record[start] == 'n' ? new(CellKind.Missing, start, 0)
                    : new(CellKind.Literal, start, at - start);
            }

            if (record[at] != ',')
                return at == record.Length - 1;
        }
    }

    /// <summary>The member, or null, and the place after its colon.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (MemberMatch?, int) ReadName(ReadOnlySpan<byte> record, int at, PathNode root, int position)
    {
        int close = record[at] == '"' ? FindPlainEnd(record, at + 1) : -1;
        return close < 0 || record[close + 1] != ':' ? default : (root.Match(record[(at + 1)..close], position), close + 2);
    }

    private static int SkipSpaces(ReadOnlySpan<byte> record, int at)
    {
        while (record[at] == ' ')
            at++;
        return at;
    }

    /// <summary>The closing quote of a string, or -1 if an escape or a control character comes first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FindPlainEnd(ReadOnlySpan<byte> record, int at)
    {
        for (; at + Vector128<byte>.Count <= record.Length; at += Vector128<byte>.Count)
        {
            var bytes = Vector128.LoadUnsafe(ref MemoryMarshal.GetReference(record), (uint)at);
            var stops =
                Vector128.Equals(bytes, Vector128.Create((byte)'"'))
                | Vector128.Equals(bytes, Vector128.Create((byte)'\\'))
                | Vector128.LessThan(bytes, Vector128.Create((byte)' '));
            if (stops == Vector128<byte>.Zero)
                continue;
            at += BitOperations.TrailingZeroCount(stops.ExtractMostSignificantBits());
            return record[at] == '"' ? at : -1;
        }

        for (; at < record.Length && record[at] is >= (byte)' ' and not (byte)'\\'; at++)
        {
            if (record[at] == '"')
                return at;
        }

        return -1;
    }

    private static int FindLiteralEnd(ReadOnlySpan<byte> record, int at)
    {
        if (record[at] > '9')
        {
            return record[at..].StartsWith("true"u8) || record[at..].StartsWith("null"u8) ? at + 4
                : record[at..].StartsWith("false"u8) ? at + 5
                : -1;
        }

        if (record[at] == '-')
            at++;
        at = record[at] == '0' ? at + 1 : SkipDigits(record, at);
        return at > 0 && record[at] == '.' ? SkipDigits(record, at + 1) : at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountDigits(Vector128<byte> bytes, int from) =>
        BitOperations.TrailingZeroCount(
            ~(Vector128.LessThan(bytes - Vector128.Create((byte)'0'), Vector128.Create((byte)10)).ExtractMostSignificantBits() >> from)
        );

    /// <summary>-1 if there are none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SkipDigits(ReadOnlySpan<byte> record, int start)
    {
        int at = start;
        if (Math.Min(at, record.Length - Vector128<byte>.Count) is >= 0 and var from)
            at += CountDigits(Vector128.Create(record[from..]), at - from);
        while (char.IsAsciiDigit((char)record[at]))
            at++;
        return at > start ? at : -1;
    }
}
