using System.Buffers.Binary;
using Weir.Engine.State;
using Weir.Language.Values;

namespace Weir.Engine.Views;

/// <summary>What a view keeps for each key: the time of its latest event, and then each kept value behind its age at that time.</summary>
internal sealed class ViewStore(long? expiresMicros) : Store(0)
{
    private byte[]?[] _kept = [];

    public static long LatestIn(ReadOnlySpan<byte> kept) => BinaryPrimitives.ReadInt64LittleEndian(kept);

    /// <summary>Empty once it has expired, whether or not a sweep has been there.</summary>
    public ReadOnlySpan<byte> Get(int slot, long horizon) => LastExpiry(slot) > horizon ? _kept[slot] : default;

    public void Set(int slot, ReadOnlySpan<byte> kept)
    {
        if (_kept[slot]?.Length == kept.Length)
            kept.CopyTo(_kept[slot]);
        else
            _kept[slot] = kept.ToArray();
    }

    public override void Resize(int slots) => Array.Resize(ref _kept, slots);

    public override long? Expire(int slot, long horizon) => LastExpiry(slot) is var expiry && expiry > horizon ? expiry : null;

    public override long LastExpiry(int slot) => _kept[slot] is { } kept ? LatestIn(kept) + expiresMicros ?? Never : long.MinValue;

    public override void Clear(int slot) => _kept[slot] = null;

    public override void Save(int slot, ByteBuffer output) => output.Append(_kept[slot]);

    public override void Load(int slot, ReadOnlySpan<byte> saved) => Set(slot, saved);
}
