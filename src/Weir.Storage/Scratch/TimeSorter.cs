using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Weir.Language.Values;

namespace Weir.Storage.Scratch;

/// <summary>
/// Sorts entries by time, ties in the order added, in bounded memory: what does not fit goes to disk in sorted runs, which
/// are then merged. Input that is already in order makes a single run, and is never compared again.
/// </summary>
internal sealed class TimeSorter(int memoryBytes = 32 << 20) : IDisposable
{
    private const int HeadBytes = sizeof(long) + sizeof(int),
        WriteBytes = 1 << 20,
        SmallestReadBytes = 16 << 10;

    private readonly ScratchFile _file = new();
    private readonly List<(long Start, long End)> _runs = [];
    private readonly PriorityQueue<RunReader, (long Time, int Run)> _waiting = new();
    private List<(long Time, int Offset)> _order = [];
    private ByteBuffer _entries = new();
    private RunReader? _current;
    private long _lastSpilled = long.MinValue;
    private bool _isSorted = true;
    private int _taken;

    public void Add(long time, ReadOnlySpan<byte> entry)
    {
        // While the input is in order, holding more of it back would not make its run any longer.
        if (_entries.Length + HeadBytes + entry.Length > (_isSorted ? Math.Min(memoryBytes, WriteBytes) : memoryBytes))
            Spill();
        _isSorted &= (_order.Count > 0 ? _order[^1].Time : _lastSpilled) <= time;
        _order.Add((time, _entries.Length));
        var framed = _entries.GetSpan(HeadBytes + entry.Length);
        BinaryPrimitives.WriteInt64LittleEndian(framed, time);
        BinaryPrimitives.WriteInt32LittleEndian(framed[sizeof(long)..], entry.Length);
        entry.CopyTo(framed[HeadBytes..]);
        _entries.Advance(HeadBytes + entry.Length);
    }

    /// <summary>Ends the adding.</summary>
    public void Sort()
    {
        if (_runs.Count == 0)
        {
            if (!_isSorted)
                CollectionsMarshal.AsSpan(_order).Sort();
            return;
        }

        Spill();
        (_entries, _order) = (new(), []);
        int readBytes = Math.Clamp(memoryBytes / _runs.Count, SmallestReadBytes, WriteBytes);
        foreach (var (index, run) in _runs.Index())
        {
            var reader = new RunReader(_file, index, run.Start, run.End, readBytes);
            if (reader.MoveNext())
                _waiting.Enqueue(reader, reader.Rank);
        }
    }

    /// <summary>The entry is valid until the next call.</summary>
    public bool TryTake(out Span<byte> entry)
    {
        if (_runs.Count == 0)
        {
            entry = _taken < _order.Count ? Framed(_order[_taken++].Offset)[HeadBytes..] : default;
            return !entry.IsEmpty;
        }

        if (_current?.MoveNext() != true)
            _waiting.TryDequeue(out _current, out _);
        else if (_waiting.Count > 0)
            _current = _waiting.EnqueueDequeue(_current, _current.Rank);
        entry = _current is null ? default : _current.Entry;
        return _current is not null;
    }

    public void Dispose() => _file.Dispose();

    private Span<byte> Framed(int offset) =>
        _entries.Slice(offset, HeadBytes + BinaryPrimitives.ReadInt32LittleEndian(_entries.Slice(offset + sizeof(long), sizeof(int))));

    private void Spill()
    {
        if (_order.Count == 0)
            return;
        long start = _file.Length;
        if (_isSorted)
            _file.Append(_entries.Written);
        else
            SpillInOrder();

        if (_runs.Count > 0 && _lastSpilled <= _order[0].Time)
            _runs[^1] = (_runs[^1].Start, _file.Length);
        else
            _runs.Add((start, _file.Length));
        (_lastSpilled, _isSorted) = (_order[^1].Time, true);
        _entries.Clear();
        _order.Clear();
    }

    private void SpillInOrder()
    {
        CollectionsMarshal.AsSpan(_order).Sort();
        var block = new ByteBuffer();
        foreach (var (_, offset) in _order)
        {
            block.Append(Framed(offset));
            if (block.Length < WriteBytes)
                continue;
            _file.Append(block.Written);
            block.Clear();
        }

        _file.Append(block.Written);
    }

    private sealed class RunReader(ScratchFile file, int index, long start, long end, int readBytes)
    {
        private byte[] _buffer = new byte[readBytes];
        private long _next = start;
        private int _at,
            _filled,
            _length;

        public (long Time, int Run) Rank => (BinaryPrimitives.ReadInt64LittleEndian(_buffer.AsSpan(_at)), index);
        public Span<byte> Entry => _buffer.AsSpan(_at + HeadBytes, _length - HeadBytes);

        public bool MoveNext()
        {
            _at += _length;
            if (_at == _filled && _next == end)
                return false;
            Need(HeadBytes);
            _length = HeadBytes + BinaryPrimitives.ReadInt32LittleEndian(_buffer.AsSpan(_at + sizeof(long)));
            Need(_length);
            return true;
        }

        private void Need(int bytes)
        {
            if (_filled - _at >= bytes)
                return;
            var kept = _buffer.AsSpan(_at, _filled - _at);
            if (bytes > _buffer.Length)
                _buffer = new byte[bytes];
            kept.CopyTo(_buffer);
            int read = (int)Math.Min(_buffer.Length - kept.Length, end - _next);
            file.Read(_next, _buffer.AsSpan(kept.Length, read));
            (_at, _filled, _next) = (0, kept.Length + read, _next + read);
        }
    }
}
