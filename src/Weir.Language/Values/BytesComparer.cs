using System.IO.Hashing;

namespace Weir.Language.Values;

/// <summary>Lets a dictionary keyed by bytes be searched with a span, so that a look-up allocates nothing.</summary>
internal sealed class BytesComparer : IEqualityComparer<byte[]>, IAlternateEqualityComparer<ReadOnlySpan<byte>, byte[]>
{
    // Random for each process, so that nobody can send keys that all collide.
    private static readonly long Seed = Random.Shared.NextInt64();

    public static BytesComparer Instance { get; } = new();

    public static Dictionary<byte[], T>.AlternateLookup<ReadOnlySpan<byte>> NewMap<T>() =>
        new Dictionary<byte[], T>(Instance).GetAlternateLookup<ReadOnlySpan<byte>>();

    public bool Equals(byte[]? x, byte[]? y) => x.AsSpan().SequenceEqual(y);

    public bool Equals(ReadOnlySpan<byte> alternate, byte[] other) => alternate.SequenceEqual(other);

    public int GetHashCode(byte[] obj) => GetHashCode(obj.AsSpan());

    public int GetHashCode(ReadOnlySpan<byte> alternate) => (int)XxHash3.HashToUInt64(alternate, Seed);

    public byte[] Create(ReadOnlySpan<byte> alternate) => alternate.ToArray();
}
