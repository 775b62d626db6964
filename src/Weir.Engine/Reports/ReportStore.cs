using Weir.Engine.State;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Engine.Reports;

/// <summary>One window of one key. It is open while it has something that has not been emitted.</summary>
internal record struct Row(long Start, long End, int Emissions, bool IsOpen);

/// <summary>What a report keeps for one key. Both lists are in time order, and a session has the same place in each.</summary>
internal sealed class RowGroup
{
    public List<Row> Rows { get; } = new(1);

    public List<Pane> Panes { get; } = new(1);

    /// <summary>Counted under one key of its own, so that it is saved with the rows.</summary>
    public LateEvents Late { get; set; } = LateEvents.None;
}

/// <summary>A report's rows for every key, each until no event on time can revise it.</summary>
internal sealed class ReportStore(Report report, TextPool pool) : Store(0)
{
    private RowGroup?[] _groups = [];

    /// <summary>Reads no more of a saved group than its rows.</summary>
    public static RowGroup ReadRows(ref ByteReader input)
    {
        var group = new RowGroup();
        long lateEvents = (long)input.ReadVarint();
        for (int left = input.ReadCount(); left > 0; left--)
        {
            long start = input.ReadInt64();
            group.Rows.Add(new(start, start + (long)input.ReadVarint(), input.ReadCount(), input.ReadByte() != 0));
        }

        // The key that counts late events has no panes, and what else is known of them stands in their place, if anything does.
        if (lateEvents > 0)
            group.Late = input.AtEnd ? LateEvents.None with { Count = lateEvents } : ReadLate(lateEvents, ref input);
        return group;
    }

    /// <summary>The horizon from which a row has closed and cannot be revised. An event at the very end of a session still joins it.</summary>
    public long ExpiryOf(Row row) => row.End + Math.Max(report.Window.GraceMicros, 1);

    /// <summary>The key's group without what has expired, whether or not a sweep has been there.</summary>
    public RowGroup GroupAt(int slot, long horizon)
    {
        var group = _groups[slot] ??= new();
        int rows = 0,
            panes = 0;
        while (rows < group.Rows.Count && ExpiryOf(group.Rows[rows]) <= horizon)
            rows++;
        if (rows == 0)
            return group;
        group.Rows.RemoveRange(0, rows);
        while (panes < group.Panes.Count && (group.Rows.Count == 0 || group.Panes[panes].Last < group.Rows[0].Start))
            group.Panes[panes++].Clear();
        group.Panes.RemoveRange(0, panes);
        return group;
    }

    public override void Resize(int slots) => Array.Resize(ref _groups, slots);

    public override long? Expire(int slot, long horizon) =>
        GroupAt(slot, horizon) switch
        {
            { Late.Count: > 0 } => Never,
            { Rows: [var first, ..] } => ExpiryOf(first),
            _ => null,
        };

    public override long LastExpiry(int slot) =>
        _groups[slot] switch
        {
            { Late.Count: > 0 } => Never,
            { Rows: [.., var last] } => ExpiryOf(last),
            _ => long.MinValue,
        };

    public override void Clear(int slot)
    {
        _groups[slot]?.Panes.ForEach(pane => pane.Clear());
        _groups[slot] = null;
    }

    public override void Save(int slot, ByteBuffer output)
    {
        if (_groups[slot] is not { } group || group is { Late.Count: 0, Rows: [] })
            return;
        output.AppendCount(group.Late.Count);
        output.AppendCount(group.Rows.Count);
        foreach (var row in group.Rows)
        {
            output.AppendInt64(row.Start);
            output.AppendCount(row.End - row.Start);
            output.AppendCount(row.Emissions);
            output.Append(row.IsOpen ? (byte)1 : (byte)0);
        }

        if (group.Late.Count > 0)
        {
            output.AppendInt64(group.Late.LastClock);
            output.AppendInt64(group.Late.MostBehindMicros);
        }

        group.Panes.ForEach(pane => pane.Save(output));
    }

    public override void Load(int slot, ReadOnlySpan<byte> saved)
    {
        var input = new ByteReader(saved);
        var group = _groups[slot] = ReadRows(ref input);
        while (!input.AtEnd)
        {
            group.Panes.Add(new(report, pool));
            group.Panes[^1].Load(ref input);
        }
    }

    private static LateEvents ReadLate(long count, ref ByteReader input)
    {
        long lastClock = input.ReadInt64();
        long mostBehind = input.ReadInt64();
        return new LateEvents(count, lastClock, mostBehind);
    }
}
