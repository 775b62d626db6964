using Weir.Engine.Features.Accumulators;
using Weir.Engine.State;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Engine.Reports;

/// <summary>Adds events to one report's windows, and closes and revises its rows.</summary>
internal sealed class ReportRunner
{
    // No value starts with this byte, so no group has this key.
    private static readonly Value LateKey = Value.OfShortText([0xFF]);

    private readonly TextPool _pool;
    private readonly ReportStore _store;
    private readonly RowWriter _writer;
    private readonly WindowGrid _grid;
    private readonly DueRows _due = new();
    private readonly ByteBuffer _key = new();
    private readonly TextHeap _heap = new();
    private readonly long _grace;

    // Where the stream stood when rows were last closed. The event being added has not moved these yet.
    private long _clock,
        _horizon;

    public ReportRunner(Report report, FeatureState state, int table, RowWriter writer, EngineSetup setup)
    {
        (Report, _pool, _writer, _grace) = (report, state.Pool, writer, report.Window.GraceMicros);
        (_clock, _horizon) = (setup.Progress.Clock, setup.Progress.Horizon);
        _store = new(report, _pool);
        _grid = new(report.Window, state.Calendar);
        Table = state.AddTable(table, _store);
        setup.Backend?.Scan(table, (key, saved) =>
        {
            var input = new ByteReader(KeyTable.OnlySection(saved));
            var group = ReportStore.ReadRows(ref input);
            if (group.Late.Count > 0)
                Late = group.Late;
            foreach (var row in group.Rows.Where(row => row.IsOpen))
                _due.Add(row.End + _grace, key.ToArray());
        });
    }

    public Report Report { get; }

    public KeyTable Table { get; }

    /// <summary>The events that came too late for a window that they belong to.</summary>
    public LateEvents Late { get; private set; } = LateEvents.None;

    public long NextDue => _due.Next;

    /// <summary>False for the key under which late events are counted.</summary>
    public static bool IsGroup(ReadOnlySpan<byte> key) => !key.SequenceEqual(LateKey.ShortText);

    /// <summary>The key of the rows that the event counts in, or null.</summary>
    public Value KeyOf(EventType type, Frame frame) => FindKey(type, frame) is null ? Value.Null : frame.Text.Add(_key.Written);

    public void Add(EventType type, Frame frame, ReadOnlySpan<byte> decision, long horizon)
    {
        if (FindKey(type, frame) is not { } feed)
            return;
        if (Report.Window.GapMicros is { } gap)
            AddToSession(feed, frame, decision, gap, isLate: frame.Time < horizon);
        else
            AddToWindows(feed, frame, isLate: frame.Time < horizon);
    }

    public void CloseUpTo(long time, StreamProgress progress)
    {
        while (_due.Next <= time)
        {
            var (due, key) = _due.Take();
            var (slot, group) = Change(key);
            int index = 0;
            while (index < group.Rows.Count && !(group.Rows[index].IsOpen && group.Rows[index].End + _grace >= due))
                index++;
            // A session that has grown since it was queued waits again.
            if (index < group.Rows.Count && group.Rows[index].End + _grace > due)
                _due.Add(group.Rows[index].End + _grace, key);
            else if (index < group.Rows.Count)
                Emit(key, group, index);
            Table.SweepAt(slot, _store.Expire(slot, _horizon) ?? long.MinValue);
            _pool.ReleaseBorrowed();
        }

        (_clock, _horizon) = (progress.Clock, progress.Horizon);
    }

    private ReportFeed? FindKey(EventType type, Frame frame)
    {
        if (Report.Feeds[type.Index] is not { } feed || !frame.Meets(feed.Where))
            return null;
        _key.Clear();
        foreach (var per in feed.Per)
            ValueCodec.Write(_key, frame.EvaluateOrNull(per), frame.Text);
        return feed;
    }

    private bool IsClosed(long end) => end + _grace <= _clock;

    private (int Slot, RowGroup Group) Change(ReadOnlySpan<byte> key)
    {
        _heap.Clear();
        int slot = Table.Change(_pool.Borrow(_heap.Add(key), _heap));
        return (slot, _store.GroupAt(slot, _horizon));
    }

    private void CountLate(Frame frame)
    {
        Late = Late.With(frame.Time, Math.Max(frame.Clock, _clock));
        _store.GroupAt(Table.Change(LateKey), _horizon).Late = Late;
    }

    private void Emit(ReadOnlySpan<byte> key, RowGroup group, int index)
    {
        var row = group.Rows[index];
        _writer.Write(key, group, row);
        group.Rows[index] = row with { Emissions = row.Emissions + 1, IsOpen = false };
    }

    private void AddToWindows(ReportFeed feed, Frame frame, bool isLate)
    {
        var windows = _grid.WindowsOf(frame.Time);
        if (isLate && IsClosed(windows[0].End))
            CountLate(frame);
        while (isLate && !windows.IsEmpty && IsClosed(windows[0].End))
            windows = windows[1..];
        if (windows.IsEmpty)
            return;

        var (slot, group) = Change(_key.Written);
        var (rows, panes, first, last) = (group.Rows, group.Panes, windows[0].Start, windows[^1].Start);
        int at = panes.Count;
        while (at > 0 && (panes[at - 1].Last > last || panes[at - 1].Last == last && panes[at - 1].First > first))
            at--;
        if (at == 0 || panes[at - 1].First != first || panes[at - 1].Last != last)
            panes.Insert(at++, new(Report, _pool) { First = first, Last = last });
        Accumulate(panes[at - 1], feed, frame);

        int index = rows.Count;
        while (index > 0 && rows[index - 1].Start >= first)
            index--;
        foreach (var (start, end) in windows)
        {
            if (index == rows.Count || rows[index].Start != start)
            {
                rows.Insert(index, new(start, end, 0, IsOpen: true));
                _due.Add(end + _grace, _key.Written.ToArray());
            }
            else if (!rows[index].IsOpen)
            {
                Emit(_key.Written, group, index);
            }

            index++;
        }

        Table.SweepAt(slot, _store.ExpiryOf(rows[0]));
    }

    private void AddToSession(ReportFeed feed, Frame frame, ReadOnlySpan<byte> decision, long gap, bool isLate)
    {
        var (slot, group) = Change(_key.Written);
        var (rows, panes, time) = (group.Rows, group.Panes, frame.Time);
        int end = rows.Count;
        while (end > 0 && rows[end - 1].Start > time + gap)
            end--;
        int first = end;
        while (first > 0 && rows[first - 1].End >= time)
            first--;

        var joined = new Row(
            first < end ? Math.Min(time, rows[first].Start) : time,
            Math.Max(time + gap, first < end ? rows[end - 1].End : long.MinValue),
            0,
            IsOpen: true
        );
        Table.SweepAt(slot, _store.ExpiryOf(joined));
        if (isLate && IsClosed(joined.End))
        {
            CountLate(frame);
            return;
        }

        bool isQueued = first < end && rows[end - 1].IsOpen,
            revises = first < end && !isQueued && rows[end - 1].End == joined.End;
        var pane = first < end ? panes[first] : new(Report, _pool);
        for (int i = first; i < end; i++)
        {
            // A row is known by its start, so one whose start is gone has to be taken back.
            if (rows[i].Emissions > 0 && rows[i].Start != joined.Start)
                _writer.Retract(_key.Written, rows[i]);
            else if (rows[i].Start == joined.Start)
                joined.Emissions = rows[i].Emissions;
            if (i == first)
                continue;
            pane.Absorb(panes[i]);
            panes[i].Clear();
        }

        rows.RemoveRange(first, end - first);
        panes.RemoveRange(first, end - first);
        rows.Insert(first, joined);
        panes.Insert(first, pane);
        pane.First = pane.Last = joined.Start;
        Accumulate(pane, feed, frame);
        if (Report.KeepsMembers)
            pane.Add(new(decision.ToArray()));
        if (revises)
            Emit(_key.Written, group, first);
        else if (!isQueued)
            _due.Add(joined.End + _grace, _key.Written.ToArray());
    }

    private void Accumulate(Pane pane, ReportFeed feed, Frame frame)
    {
        for (int i = 0; i < feed.Inputs.Length; i++)
        {
            if (feed.Inputs[i] is not { } input || !frame.Meets(input.Where))
                continue;
            var value = input.Argument is null ? Value.Of(true) : frame.EvaluateOrNull(input.Argument);
            var amount = input.Amount is null ? Value.Of(1L) : frame.EvaluateOrNull(input.Amount);
            if (value.IsNull || amount.IsNull)
                continue;
            if (pane.Totals[i] is CollectionAccumulator collection)
                collection.Add(frame.Time, value, amount, frame.Text);
            else
                pane.Totals[i].Add(frame.Time, _pool.Borrow(value, frame.Text));
        }
    }
}
