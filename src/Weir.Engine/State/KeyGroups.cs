using System.IO.Hashing;

namespace Weir.Engine.State;

/// <summary>The fixed groups that keys fall into. Saved state is filed by group, so neither the hash nor the count may change.</summary>
internal static class KeyGroups
{
    public const int Count = 256;

    public static byte Of(ReadOnlySpan<byte> key) => (byte)(XxHash3.HashToUInt64(key) % Count);
}
