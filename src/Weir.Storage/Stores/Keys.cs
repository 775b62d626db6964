using System.Buffers.Binary;

namespace Weir.Storage.Stores;

/// <summary>Builds keys. Numbers are written highest byte first, so that they sort.</summary>
internal static class Keys
{
    /// <summary>After every key that is used.</summary>
    public static byte[] Last { get; } = [.. Enumerable.Repeat(byte.MaxValue, 32)];

    public static byte[] Number(long number, params ReadOnlySpan<byte> prefix)
    {
        byte[] key = [.. prefix, .. stackalloc byte[sizeof(long)]];
        BinaryPrimitives.WriteInt64BigEndian(key.AsSpan(prefix.Length), number);
        return key;
    }

    /// <summary>The number at the end of a key.</summary>
    public static long NumberOf(ReadOnlySpan<byte> key) => BinaryPrimitives.ReadInt64BigEndian(key[^sizeof(long)..]);
}
