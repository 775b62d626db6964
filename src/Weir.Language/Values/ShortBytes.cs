using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Weir.Language.Values;

/// <summary>
/// Copies and checks the few bytes of an id or a name with two overlapping reads. The framework's routines are built for
/// any length, and choosing their path costs more than this work.
/// </summary>
internal static class ShortBytes
{
    private const int Half = 16,
        Most = 2 * Half;

    /// <summary>To a place that has the room, and does not overlap the bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(ReadOnlySpan<byte> bytes, Span<byte> place)
    {
        ref byte from = ref MemoryMarshal.GetReference(bytes);
        ref byte to = ref MemoryMarshal.GetReference(place[..bytes.Length]);
        if (bytes.Length is > Most or < sizeof(uint))
            bytes.CopyTo(place);
        else if (bytes.Length >= Half)
            CopyEnds<Vector128<byte>>(ref from, ref to, bytes.Length);
        else if (bytes.Length >= sizeof(ulong))
            CopyEnds<ulong>(ref from, ref to, bytes.Length);
        else
            CopyEnds<uint>(ref from, ref to, bytes.Length);
    }

    /// <summary>True only for 1 to 32 bytes of ASCII that JSON takes without escapes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsPlain(ReadOnlySpan<byte> text)
    {
        ref byte first = ref MemoryMarshal.GetReference(text);
        int length = text.Length;
        if (length is 0 or > Most)
            return false;
        return (
                length >= Half
                    ? Special(Vector128.LoadUnsafe(ref first)) | Special(Last<Vector128<byte>>(ref first, length))
                    : Special(Cover(ref first, length))
            ) == Vector128<byte>.Zero;
    }

    // Adding one makes 0x7F and all above it negative, but for 0xFF, which becomes 0.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Special(Vector128<byte> bytes) =>
        Vector128.LessThan((bytes + Vector128<byte>.One).AsSByte(), Vector128.Create((sbyte)'!')).AsByte()
        | Vector128.Equals(bytes, Vector128.Create((byte)'"'))
        | Vector128.Equals(bytes, Vector128.Create((byte)'\\'));

    /// <summary>Each of 1 to 15 bytes at least once, and nothing else.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Cover(ref byte first, int length) =>
        length >= sizeof(ulong) ? Vector128.Create(Unsafe.ReadUnaligned<ulong>(ref first), Last<ulong>(ref first, length)).AsByte()
        : length >= sizeof(uint)
            ? Vector128.Create(Unsafe.ReadUnaligned<uint>(ref first) | (ulong)Last<uint>(ref first, length) << 32).AsByte()
        : Vector128.Create(first * 0x101 | Unsafe.Add(ref first, length / 2) << 16 | Last<byte>(ref first, length) << 24).AsByte();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Last<T>(ref byte first, int length) => Unsafe.ReadUnaligned<T>(ref Unsafe.Add(ref first, length - Unsafe.SizeOf<T>()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyEnds<T>(ref byte from, ref byte to, int length)
    {
        Unsafe.WriteUnaligned(ref to, Unsafe.ReadUnaligned<T>(ref from));
        Unsafe.WriteUnaligned(ref Unsafe.Add(ref to, length - Unsafe.SizeOf<T>()), Last<T>(ref from, length));
    }
}
