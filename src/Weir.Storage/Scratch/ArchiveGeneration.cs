using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Weir.Engine.Records;
using Weir.Engine.State;
using Weir.Language.Values;

namespace Weir.Storage.Scratch;

/// <summary>
/// Decisions in a temporary file, with an open-addressed index of eight bytes each: an id's hash, and where its decision
/// starts. A hash only finds candidates, and the id itself is always compared.
/// </summary>
internal sealed class ArchiveGeneration(int bufferBytes) : IDisposable
{
    private const int HeadBytes = sizeof(int) + 1,
        SlotsPerRead = 64;
    private const long MostBytes = 2L << 30;

    private readonly ScratchFile _file = new();
    private readonly ByteBuffer _found = new();
    private ByteBuffer _unwritten = new();
    private ulong[] _slots = new ulong[1 << 10];
    private int _slotBits = 10;

    // Once sealed, the index is in the file, and the filter spares most searches a look at it.
    private BloomFilter? _filter;
    private long _indexOffset;

    public int Count { get; private set; }
    public long ForgetAt { get; private set; } = long.MinValue;
    public bool IsFull => _file.Length > MostBytes;

    public void Add(uint hash, int type, ReadOnlySpan<byte> decision, long forgetAt)
    {
        if (_unwritten.Length + HeadBytes + decision.Length > bufferBytes)
            Flush();
        if (++Count > _slots.Length / 4 * 3)
            Grow();
        Put((ulong)hash << 32 | (ulong)(_file.Length + _unwritten.Length + 1));
        BinaryPrimitives.WriteInt32LittleEndian(_unwritten.GetSpan(sizeof(int)), decision.Length);
        _unwritten.Advance(sizeof(int));
        _unwritten.Append((byte)type);
        _unwritten.Append(decision);
        ForgetAt = Math.Max(ForgetAt, forgetAt);
    }

    public ReadOnlySpan<byte> Find(uint hash, int type, ReadOnlySpan<byte> id)
    {
        if (_filter?.MayHold(hash) == false)
            return default;
        long latest = -1;
        for (int at = (int)(hash >> 32 - _slotBits); ;)
        {
            var slots = _filter is null ? _slots.AsSpan(at) : ReadSlots(at);
            foreach (ulong slot in slots)
            {
                if (slot == 0)
                    return latest < 0 ? default : Read(latest, out _);
                long offset = (long)(uint)slot - 1;
                // An id can come again once it has been forgotten, and then the later decision counts.
                if (
                    slot >> 32 == hash
                    && offset > latest
                    && new DecisionRecord(Read(offset, out int its)).Id.SequenceEqual(id)
                    && its == type
                )
                {
                    latest = offset;
                }
            }

            at = at + slots.Length & (1 << _slotBits) - 1;
        }
    }

    /// <summary>Brings the places of hashes into the processor's cache.</summary>
    public void Fetch(List<uint> hashes)
    {
        foreach (uint hash in hashes)
        {
            if (_filter is null)
                Prefetch.At(ref _slots[hash >> 32 - _slotBits]);
            else
                _filter.Fetch(hash);
        }
    }

    public void Seal()
    {
        Flush();
        _indexOffset = _file.Length;
        _file.Append(MemoryMarshal.AsBytes(_slots.AsSpan()));
        _filter = BloomFilter.For(Count);
        foreach (ulong slot in _slots)
        {
            if (slot != 0)
                _filter.Add((uint)(slot >> 32));
        }

        (_slots, _unwritten) = (new ulong[SlotsPerRead], new(0));
    }

    public void Dispose() => _file.Dispose();

    private Span<ulong> ReadSlots(int first)
    {
        var slots = _slots.AsSpan(0, Math.Min(SlotsPerRead, (1 << _slotBits) - first));
        _file.Read(_indexOffset + (long)first * sizeof(ulong), MemoryMarshal.AsBytes(slots));
        return slots;
    }

    private ReadOnlySpan<byte> Read(long offset, out int type)
    {
        var head = ReadBytes(offset, HeadBytes);
        type = head[^1];
        return ReadBytes(offset + HeadBytes, BinaryPrimitives.ReadInt32LittleEndian(head));
    }

    private Span<byte> ReadBytes(long offset, int length)
    {
        if (offset >= _file.Length)
            return _unwritten.Slice((int)(offset - _file.Length), length);
        var bytes = _found.GetSpan(length)[..length];
        _file.Read(offset, bytes);
        return bytes;
    }

    private void Put(ulong slot)
    {
        int at = (int)(slot >> 64 - _slotBits);
        while (_slots[at] != 0)
            at = at + 1 & _slots.Length - 1;
        _slots[at] = slot;
    }

    private void Grow()
    {
        ulong[] old = _slots;
        _slots = new ulong[1 << (_slotBits += 2)];
        foreach (ulong slot in old)
        {
            if (slot != 0)
                Put(slot);
        }
    }

    private void Flush() => _unwritten = _file.AppendBehind(_unwritten);
}
