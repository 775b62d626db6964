using Weir.Engine.Features.Accumulators;
using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Timelines;

/// <summary>What one window remembers about one key's rows.</summary>
internal struct WindowMemo
{
    public Hint Hint;

    /// <summary>The second cursor serves events that lag far behind, so that the first is not dragged back and forth.</summary>
    public Cursor? Leading,
        Lagging;
}

/// <summary>Computes one aggregation over a key's rows. A few rows are simply scanned, which spares most keys a cursor.</summary>
internal sealed class WindowReader(Aggregation aggregation, TextPool pool, LocalCalendar calendar)
{
    public const int ScannedRows = 16;

    private const int FarRows = 64;

    private readonly AggregateFunction _function = aggregation.Function;
    private readonly Accumulator _scratch = Accumulator.For(aggregation, pool);

    public Aggregation Aggregation { get; } = aggregation;
    public WindowBounds Bounds { get; } = new(aggregation, calendar);

    public Value Read(Rows rows, long time, Value own, long horizon, ref WindowMemo memo)
    {
        if (_function != AggregateFunction.Seen && !Bounds.HoldsOwnEvent)
            own = Value.Null;
        var (start, end) = Bounds.Find(rows, time, !own.IsNull && _function != AggregateFunction.Seen, horizon, ref memo.Hint);
        return _function switch
        {
            AggregateFunction.Count => Value.Of(end - start + (own.IsNull ? 0L : 1L)),
            AggregateFunction.First => start == end || !own.IsNull && time < rows.TimeAt(start) ? own : rows.ValueAt(start),
            AggregateFunction.Last => start == end || !own.IsNull && time >= rows.TimeAt(end - 1) ? own : rows.ValueAt(end - 1),
            _ when end - start > ScannedRows => CursorFor(start, end, ref memo).Result(rows, start, end, time, own),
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

    private Cursor CursorFor(int start, int end, ref WindowMemo memo)
    {
        if (memo.Leading is null)
            return memo.Leading = NewCursor();
        int distance = memo.Leading.DistanceTo(start, end);
        if (distance <= FarRows)
            return memo.Leading;
        if (memo.Lagging is null)
            return memo.Lagging = NewCursor();
        return memo.Lagging.DistanceTo(start, end) < distance ? memo.Lagging : memo.Leading;
    }

    private Cursor NewCursor() =>
        Accumulator.For(Aggregation, pool) is ReversibleAccumulator total
            ? new SlidingCursor(total)
            : new ExtremeCursor(_function == AggregateFunction.Max ? 1 : -1, pool);
}
