using Weir.Engine.Features.Accumulators;
using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Timelines;

/// <summary>Computes one aggregation over a key's rows. A few rows are simply scanned, which spares most keys a cursor.</summary>
internal sealed class WindowReader(Aggregation aggregation, int index, int readers, RunningTotals? totals, TextPool pool)
{
    public const int ScannedRows = 16;

    private const int FarRows = 64;

    private readonly AggregateFunction _function = aggregation.Function;
    private readonly Accumulator _scratch = Accumulator.For(aggregation, pool);

    public Aggregation Aggregation { get; } = aggregation;

    /// <summary>Over the rows [start, end), and the event's own value unless that is null.</summary>
    public Value Read(ref Timeline timeline, Rows rows, int start, int end, long time, Value own)
    {
        if (totals is not null && timeline.Untotalled == 0 && totals.TryResult(Aggregation, rows, start, end, own, out var total))
            return total;
        return _function switch
        {
            AggregateFunction.Count => Value.Of(end - start + (own.IsNull ? 0L : 1L)),
            AggregateFunction.First => start == end || !own.IsNull && time < rows.TimeAt(start) ? own : rows.ValueAt(start),
            AggregateFunction.Last => start == end || !own.IsNull && time >= rows.TimeAt(end - 1) ? own : rows.ValueAt(end - 1),
            _ when end - start > ScannedRows => CursorFor(start, end, ref (timeline.Cursors ??= new CursorPair[readers])[index])
                .Result(rows, start, end, time, own),
            AggregateFunction.Seen => Value.Of(Holds(rows, start, end, own)),
            AggregateFunction.Distinct => CountDistinct(rows, start, end, own),
            _ => Scan(rows, start, end, time, own),
        };
    }

    private static bool Holds(Rows rows, int start, int end, Value value)
    {
        for (int row = start; row < end; row++)
        {
            if (rows.ValueAt(row) == value)
                return true;
        }

        return false;
    }

    private static Value CountDistinct(Rows rows, int start, int end, Value own)
    {
        long count = own.IsNull ? 0 : 1;
        for (int row = start; row < end; row++)
        {
            var value = rows.ValueAt(row);
            if (value != own && !Holds(rows, row + 1, end, value))
                count++;
        }

        return Value.Of(count);
    }

    private Value Scan(Rows rows, int start, int end, long time, Value own)
    {
        try
        {
            for (int row = start; row < end; row++)
                _scratch.Add(0, rows.ValueAt(row));
            return _scratch.Result(time, own);
        }
        finally
        {
            _scratch.Clear();
        }
    }

    private Cursor CursorFor(int start, int end, ref CursorPair cursors)
    {
        if (cursors.Leading is null)
            return cursors.Leading = NewCursor();
        int distance = cursors.Leading.DistanceTo(start, end);
        if (distance <= FarRows)
            return cursors.Leading;
        if (cursors.Lagging is null)
            return cursors.Lagging = NewCursor();
        return cursors.Lagging.DistanceTo(start, end) < distance ? cursors.Lagging : cursors.Leading;
    }

    private Cursor NewCursor() =>
        Accumulator.For(Aggregation, pool) is ReversibleAccumulator total
            ? new SlidingCursor(total)
            : new ExtremeCursor(_function == AggregateFunction.Max ? 1 : -1, pool);
}
