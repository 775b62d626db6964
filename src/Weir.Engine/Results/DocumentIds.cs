using System.IO.Hashing;

namespace Weir.Engine.Results;

internal static class DocumentIds
{
    public const int Length = 36;

    /// <summary>A UUID of version 8, from all that tells a document from others.</summary>
    public static void Write(ReadOnlySpan<byte> identity, Span<byte> text)
    {
        Span<byte> hash = stackalloc byte[16];
        XxHash128.Hash(identity, hash);
        (hash[6], hash[8]) = ((byte)(hash[6] & 0x0F | 0x80), (byte)(hash[8] & 0x3F | 0x80));
        new Guid(hash, bigEndian: true).TryFormat(text, out _);
    }
}
