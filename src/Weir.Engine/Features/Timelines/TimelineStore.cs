using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Timelines;

/// <summary>Keeps each key's <see cref="Rows"/> once for all the windows over the same events and value.</summary>
internal sealed class TimelineStore : AggregationStore
{
    // From here on, room to grow is mostly memory, and moving rows more often costs little.
    private const int ManyRows = 100_000;

    private readonly TextPool _pool;
    private readonly WindowReader[] _readers;
    private readonly WindowBounds[] _windows;
    private readonly Found[] _found;
    private readonly RunningTotals? _totals;
    private readonly long? _longestGap;
    private readonly bool _hasValues,
        _hasTexts;
    private readonly int _stride;
    private Timeline[] _timelines = [];

    private Timeline _none;

    // Rises whenever any key's rows change.
    private long _changes = 1;

    // By slot, and then by window.
    private Hint[] _hints = [];

    public TimelineStore(StorePlan plan, TextPool pool, LocalCalendar calendar)
        : base(plan.Id)
    {
        _pool = pool;
        _totals = plan.Members.FirstOrDefault(RunningTotals.Serve) is { } sum ? new(sum.ValueType) : null;
        _readers =
        [
            .. plan.Members.Select(
                (member, index) => new WindowReader(member, index, plan.Members.Count, RunningTotals.Serve(member) ? _totals : null, pool)
            ),
        ];
        _windows =
        [
            .. plan.Members.DistinctBy(member => (member.Window, member.IsBudget)).Select(member => new WindowBounds(member, calendar)),
        ];
        _found = new Found[_windows.Length];
        _longestGap = StateLayout.LongestGap(plan.Members[0].Window);
        _hasValues = plan.HasValues;
        _hasTexts = _hasValues && plan.Members.All(member => member.ValueType is DataType.Text or DataType.List or DataType.Null);
        _stride = 1 + (_hasValues ? 2 : 0) + (_totals is null ? 0 : 1) + (_longestGap is null ? 0 : 1);
    }

    public override AggregationReader ReaderOf(Aggregation aggregation)
    {
        var reader = _readers.First(candidate => candidate.Aggregation == aggregation);
        int window = Array.FindIndex(_windows, candidate => candidate.IsOf(aggregation));
        var bounds = _windows[window];

        // For `seen`, the event's own value is only what to look for.
        bool isSought = aggregation.Function == AggregateFunction.Seen,
            isCount = aggregation.Function == AggregateFunction.Count,
            keepsOwn = isSought || bounds.HoldsOwnEvent;
        if (aggregation.Window.Reach == WindowReach.ByArrival)
            return (slot, time, own, _, clock) => ReadByArrival(reader, slot, time, keepsOwn ? own : Value.Null, clock);
        return (slot, time, own, horizon, _) =>
        {
            own = keepsOwn ? own : Value.Null;
            if (slot < 0)
                return reader.Read(ref _none, default, 0, 0, time, own);
            ref var timeline = ref _timelines[slot];
            var rows = RowsOf(timeline);

            // A count and a sum over one window are mostly asked for together.
            ref var found = ref _found[window];
            bool withOwn = !own.IsNull && !isSought;
            if (
                found.Changes != _changes
                || found.Slot != slot
                || found.Time != time
                || found.Horizon != horizon
                || found.WithOwn != withOwn
            )
            {
                (found.Start, found.End) = bounds.Find(rows, time, withOwn, horizon, ref _hints[slot * _windows.Length + window]);
                (found.Changes, found.Slot, found.Time, found.Horizon, found.WithOwn) = (_changes, slot, time, horizon, withOwn);
            }

            var (start, end) = (found.Start, found.End);
            if (isCount)
                return Value.Of(end - start + (withOwn ? 1L : 0L));
            return reader.Read(ref timeline, rows, start, end, time, own);
        };
    }

    public override long ArrivalTime(int slot, long time, long clock) =>
        slot < 0 ? Math.Max(time, clock) : ArrivalWindow.FilingTime(RowsOf(_timelines[slot]), time, clock);

    public override void Resize(int slots)
    {
        Array.Resize(ref _timelines, slots);
        Array.Resize(ref _hints, checked(slots * _windows.Length));
    }

    public override long Add(int slot, long time, Value value, long horizon)
    {
        ref var timeline = ref _timelines[slot];
        // A late row could join a run that has expired to one that has not, so there the expired rows must really be gone.
        if (_longestGap is not null && time < horizon)
            Drop(slot, FirstNeeded(timeline, horizon));
        if (timeline.Cells is null || timeline.Count * _stride == timeline.Cells.Length)
        {
            Drop(slot, FirstNeeded(timeline, horizon));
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
            Drop(slot, expired);
            Fit(ref timeline);
        }

        var rows = RowsOf(timeline);
        long half = ExpiryOf(rows.TimeAt(rows.Count / 2));
        return rows.Count > WindowReader.ScannedRows && half > horizon ? half : ExpiryOf(rows.TimeAt(rows.Count - 1));
    }

    public override long LastExpiry(int slot) =>
        RowsOf(_timelines[slot]) is { Count: > 0 } rows ? ExpiryOf(rows.TimeAt(rows.Count - 1)) : long.MinValue;

    public override void Fetch(ReadOnlySpan<int> slots)
    {
        // The second step needs what the first has asked for.
        foreach (int slot in slots)
        {
            Prefetch.At(ref _timelines[slot]);
            Prefetch.At(ref _hints[slot * _windows.Length]);
        }

        foreach (int slot in slots)
        {
            if (_timelines[slot].Cells is { } cells)
                Prefetch.At(ref Unsafe.Subtract(ref MemoryMarshal.GetArrayDataReference(cells), 1));
        }
    }

    /// <summary>The latest rows, and those at the edges of each window.</summary>
    public override void FetchRows(int slot)
    {
        ref var timeline = ref _timelines[slot];
        if (timeline.Cells is not { } cells)
            return;
        void Fetch(int row) => Prefetch.At(ref cells[Math.Min((uint)(row * _stride), (uint)cells.Length - 1)]);
        Fetch(timeline.Count - 1);
        Fetch(timeline.Count + 1);
        foreach (var (start, end) in HintsOf(slot))
        {
            Fetch(start - 1);
            Fetch(start + 1);
            Fetch(start + Rows.NearRows);
            if (end >= timeline.Count - 1)
                continue;
            Fetch(end - 1);
            Fetch(end + 1);
            Fetch(end + Rows.NearRows);
        }

        if (timeline.Cursors is { } cursors)
            Prefetch.At(ref MemoryMarshal.GetArrayDataReference(cursors));
    }

    public override void Clear(int slot)
    {
        if (_hasTexts)
            Drop(slot, _timelines[slot].Count);
        _timelines[slot] = default;
        _changes++;
    }

    // Optimised at once, since a few huge keys never make enough calls to have it optimised later.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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

    private Value ReadByArrival(WindowReader reader, int slot, long time, Value own, long clock)
    {
        var window = reader.Aggregation.Window;
        long filedAt = ArrivalTime(slot, time, clock);
        if (slot < 0 || window.Size == 0)
            return reader.Read(ref _none, default, 0, 0, filedAt, own);
        ref var timeline = ref _timelines[slot];
        var rows = RowsOf(timeline);
        return reader.Read(ref timeline, rows, rows.After(filedAt - window.Size, rows.Count), rows.Count, filedAt, own);
    }

    private Span<Hint> HintsOf(int slot) => _hints.AsSpan(slot * _windows.Length, _windows.Length);

    private Rows RowsOf(in Timeline timeline) => new(timeline.Cells, timeline.Count, _stride);

    private int FirstNeeded(in Timeline timeline, long horizon)
    {
        int first = timeline.Count;
        for (int i = 0; i < _windows.Length && first > 0; i++)
            first = Math.Min(first, _windows[i].FirstNeeded(RowsOf(timeline), horizon));
        return first;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long ExpiryOf(long time)
    {
        long expiry = long.MinValue;
        foreach (var window in _windows)
            expiry = Math.Max(expiry, window.ExpiryOf(time));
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
        _changes++;
        if (_hasValues)
            (cells[1], cells[2]) = ((long)_pool.Retain(value).Head, (long)value.Tail);

        var rows = RowsOf(timeline);
        if (_totals?.Inserted(rows, position) == false)
            timeline.Untotalled++;
        for (int row = position; _longestGap is { } gap && row < rows.Count; row++)
        {
            long start = row > 0 && rows.TimeAt(row) - rows.TimeAt(row - 1) <= gap ? rows.RunStartAt(row - 1) : rows.TimeAt(row);
            if (row > position && rows.RunStartAt(row) == start)
                break;
            rows.RunStartAt(row) = start;
        }

        if (moved == 0)
            return;
        foreach (ref var cursors in timeline.Cursors.AsSpan())
        {
            cursors.Leading?.Inserted(rows, position);
            cursors.Lagging?.Inserted(rows, position);
        }
    }

    private void Drop(int slot, int count)
    {
        if (count == 0)
            return;
        ref var timeline = ref _timelines[slot];
        foreach (ref var hint in HintsOf(slot))
            hint = new(Math.Max(0, hint.Start - count), Math.Max(0, hint.End - count));
        var rows = RowsOf(timeline);
        foreach (ref var cursors in timeline.Cursors.AsSpan())
        {
            cursors.Leading?.Dropping(rows, count);
            cursors.Lagging?.Dropping(rows, count);
        }

        if (timeline.Untotalled > 0)
            timeline.Untotalled -= _totals!.LeftOutAmongFirst(rows, count);
        for (int row = 0; _hasTexts && row < count; row++)
            _pool.Release(rows.ValueAt(row));
        timeline.Count -= count;
        _changes++;
        timeline.Cells.AsSpan(count * _stride, timeline.Count * _stride).CopyTo(timeline.Cells);
    }

    /// <summary>Leaves room for a share as many rows again, so that moving them is paid for by adding them.</summary>
    private void Fit(ref Timeline timeline)
    {
        int count = timeline.Count,
            capacity = (timeline.Cells?.Length ?? 0) / _stride;
        int room = count / (count > ManyRows ? 5 : 2);
        if (capacity > count + room * 2 / 3 && capacity <= 4 * count + 8)
            return;
        long[] cells = GC.AllocateUninitializedArray<long>((count + room + (count == 0 ? 2 : 4)) * _stride);
        timeline.Cells.AsSpan(0, count * _stride).CopyTo(cells);
        timeline.Cells = cells;
    }

    /// <summary>The rows that a window last had, and what they were asked for with.</summary>
    private struct Found
    {
        public long Changes,
            Time,
            Horizon;
        public int Slot,
            Start,
            End;
        public bool WithOwn;
    }
}
