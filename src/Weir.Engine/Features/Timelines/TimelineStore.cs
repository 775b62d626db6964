using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Timelines;

/// <summary>Keeps each key's <see cref="Rows"/> once for all the windows over the same events and value.</summary>
internal sealed class TimelineStore : AggregationStore
{
    private const int CellsPerCacheLine = 8;

    private readonly TextPool _pool;
    private readonly WindowReader[] _readers;
    private readonly long? _longestGap;
    private readonly bool _hasValues,
        _hasTexts;
    private readonly int _stride;
    private Timeline[] _timelines = [];

    public TimelineStore(StorePlan plan, TextPool pool, LocalCalendar calendar)
        : base(plan.Id)
    {
        _pool = pool;
        _readers = [.. plan.Members.Select(member => new WindowReader(member, pool, calendar))];
        _longestGap = StateLayout.LongestGap(plan.Members[0].Window);
        _hasValues = plan.HasValues;
        _hasTexts = _hasValues && plan.Members.All(member => member.ValueType is DataType.Text or DataType.List or DataType.Null);
        _stride = 1 + (_hasValues ? 2 : 0) + (_longestGap is null ? 0 : 1);
    }

    public override AggregationReader ReaderOf(Aggregation aggregation)
    {
        int index = Array.FindIndex(_readers, candidate => candidate.Aggregation == aggregation);
        var reader = _readers[index];
        return (slot, time, own, horizon) =>
        {
            WindowMemo none = default;
            if (slot < 0)
                return reader.Read(default, time, own, horizon, ref none);
            ref var timeline = ref _timelines[slot];
            if (timeline.Count <= WindowReader.ScannedRows)
                return reader.Read(RowsOf(timeline), time, own, horizon, ref none);
            timeline.Memos ??= new WindowMemo[_readers.Length];
            return reader.Read(RowsOf(timeline), time, own, horizon, ref timeline.Memos[index]);
        };
    }

    public override void Resize(int slots) => Array.Resize(ref _timelines, slots);

    public override long Add(int slot, long time, Value value, long horizon)
    {
        ref var timeline = ref _timelines[slot];
        // A late row could join a run that has expired to one that has not, so there the expired rows must really be gone.
        if (_longestGap is not null && time < horizon)
            Drop(ref timeline, FirstNeeded(timeline, horizon));
        if (timeline.Cells is null || timeline.Count * _stride == timeline.Cells.Length)
        {
            Drop(ref timeline, FirstNeeded(timeline, horizon));
            Fit(ref timeline);
        }

        Insert(ref timeline, time, value);
        return ExpiryOf(time);
    }

    public override long? Expire(int slot, long horizon)
    {
        ref var timeline = ref _timelines[slot];
        int expired = FirstNeeded(timeline, horizon);
        if (expired == timeline.Count)
        {
            Clear(slot);
            return null;
        }

        // Dropping moves every other row, so it waits until it frees as many as it moves.
        if (expired >= timeline.Count / 2 && timeline.Count > WindowReader.ScannedRows)
        {
            Drop(ref timeline, expired);
            Fit(ref timeline);
        }

        var rows = RowsOf(timeline);
        long half = ExpiryOf(rows.TimeAt(rows.Count / 2));
        return rows.Count > WindowReader.ScannedRows && half > horizon ? half : ExpiryOf(rows.TimeAt(rows.Count - 1));
    }

    public override long LastExpiry(int slot) =>
        RowsOf(_timelines[slot]) is { Count: > 0 } rows ? ExpiryOf(rows.TimeAt(rows.Count - 1)) : long.MinValue;

    public override long Fetch(ReadOnlySpan<int> slots)
    {
        long read = 0;
        foreach (int slot in slots)
            read += _timelines[slot].Count;
        foreach (int slot in slots)
        {
            var (cells, end) = (_timelines[slot].Cells, _timelines[slot].Count * _stride);
            if (end > 0)
                read += cells![0] + cells[Math.Max(end - 1 - CellsPerCacheLine, 0)] + cells[Math.Min(end, cells.Length - 1)];
        }

        foreach (int slot in slots)
        {
            long[] cells = _timelines[slot].Cells ?? [];
            foreach (ref var memo in _timelines[slot].Memos.AsSpan())
                read += cells[Math.Clamp(memo.Hint.Start * _stride, 0, cells.Length - 1)] + (memo.Leading?.DistanceTo(0, 0) ?? 0);
        }

        return read;
    }

    public override void Clear(int slot)
    {
        if (_hasTexts)
            Drop(ref _timelines[slot], _timelines[slot].Count);
        _timelines[slot] = default;
    }

    public override void Save(int slot, ByteBuffer output)
    {
        var rows = RowsOf(_timelines[slot]);
        if (rows.Count == 0)
            return;
        output.AppendCount(rows.Count);
        for (int row = 0; row < rows.Count; row++)
        {
            output.AppendSigned(rows.TimeAt(row) - (row == 0 ? 0 : rows.TimeAt(row - 1)));
            if (_hasValues)
                _pool.Write(output, rows.ValueAt(row));
        }
    }

    public override void Load(int slot, ReadOnlySpan<byte> saved)
    {
        ref var timeline = ref _timelines[slot];
        var input = new ByteReader(saved);
        timeline.Cells = new long[(input.ReadCount() + 1) * _stride];
        for (long time = 0; !input.AtEnd;)
            Insert(ref timeline, time += input.ReadSigned(), _hasValues ? _pool.Read(ref input) : Value.Null);
    }

    private Rows RowsOf(in Timeline timeline) => new(timeline.Cells, timeline.Count, _stride);

    private int FirstNeeded(in Timeline timeline, long horizon)
    {
        int first = timeline.Count;
        for (int i = 0; i < _readers.Length && first > 0; i++)
            first = Math.Min(first, _readers[i].Bounds.FirstNeeded(RowsOf(timeline), horizon));
        return first;
    }

    private long ExpiryOf(long time)
    {
        long expiry = long.MinValue;
        foreach (var reader in _readers)
            expiry = Math.Max(expiry, reader.Bounds.ExpiryOf(time));
        return expiry;
    }

    private void Insert(ref Timeline timeline, long time, Value value)
    {
        int position = RowsOf(timeline).After(time, timeline.Count),
            moved = timeline.Count++ - position;
        var cells = timeline.Cells.AsSpan(position * _stride);
        if (moved > 0)
            cells[..(moved * _stride)].CopyTo(cells[_stride..]);
        cells[0] = time;
        if (_hasValues)
            (cells[1], cells[2]) = ((long)_pool.Retain(value).Head, (long)value.Tail);

        var rows = RowsOf(timeline);
        for (int row = position; _longestGap is { } gap && row < rows.Count; row++)
        {
            long start = row > 0 && rows.TimeAt(row) - rows.TimeAt(row - 1) <= gap ? rows.RunStartAt(row - 1) : rows.TimeAt(row);
            if (row > position && rows.RunStartAt(row) == start)
                break;
            rows.RunStartAt(row) = start;
        }

        if (moved == 0)
            return;
        foreach (ref var memo in timeline.Memos.AsSpan())
        {
            memo.Leading?.Inserted(rows, position);
            memo.Lagging?.Inserted(rows, position);
        }
    }

    private void Drop(ref Timeline timeline, int count)
    {
        if (count == 0)
            return;
        var rows = RowsOf(timeline);
        foreach (ref var memo in timeline.Memos.AsSpan())
        {
            memo.Hint = new(memo.Hint.Start - count, memo.Hint.End - count);
            memo.Leading?.Dropping(rows, count);
            memo.Lagging?.Dropping(rows, count);
        }

        for (int row = 0; _hasTexts && row < count; row++)
            _pool.Release(rows.ValueAt(row));
        timeline.Count -= count;
        timeline.Cells.AsSpan(count * _stride, timeline.Count * _stride).CopyTo(timeline.Cells);
    }

    /// <summary>Leaves room for between a third and three times as many rows again, so that moving them is paid for by adding them.</summary>
    private void Fit(ref Timeline timeline)
    {
        int count = timeline.Count,
            capacity = (timeline.Cells?.Length ?? 0) / _stride;
        if (capacity > count + count / 3 && capacity <= 4 * count + 8)
            return;
        Array.Resize(ref timeline.Cells, (count + count / 2 + (count == 0 ? 2 : 4)) * _stride);
    }

    private struct Timeline
    {
        public long[]? Cells;
        public int Count;
        public WindowMemo[]? Memos;
    }
}
