using Weir.Engine.Features.Accumulators;
using Weir.Language.Values;

namespace Weir.Engine.Features.Timelines;

/// <summary>
/// Remembers its work on the rows [Start, End), so that the next window costs only what differs. It is a cache: results
/// are the same without it, and it is never saved.
/// </summary>
internal abstract class Cursor
{
    protected int Start { get; set; }
    protected int End { get; set; }

    /// <summary>The rows that would enter or leave on the way to another window.</summary>
    public int DistanceTo(int start, int end) => Math.Abs(start - Start) + Math.Abs(end - End);

    public abstract Value Result(Rows rows, int start, int end, long time, Value own);

    /// <summary>A row has been put in at a position.</summary>
    public abstract void Inserted(Rows rows, int position);

    /// <summary>The first rows are about to be dropped.</summary>
    public abstract void Dropping(Rows rows, int count);
}

/// <summary>Follows a window by adding the rows that enter it and removing those that leave.</summary>
internal sealed class SlidingCursor(ReversibleAccumulator total) : Cursor
{
    public override Value Result(Rows rows, int start, int end, long time, Value own)
    {
        MoveTo(rows, start, end);
        return total.Result(time, own);
    }

    public override void Inserted(Rows rows, int position)
    {
        if (position >= End)
            return;
        if (position <= Start)
            Start++;
        else
            total.Add(0, rows.ValueAt(position));
        End++;
    }

    public override void Dropping(Rows rows, int count)
    {
        MoveTo(rows, Math.Max(Start, count), Math.Max(End, count));
        (Start, End) = (Start - count, End - count);
    }

    private void MoveTo(Rows rows, int start, int end)
    {
        if (DistanceTo(start, end) > end - start)
        {
            total.Clear();
            (Start, End) = (start, start);
        }

        for (; End < end; End++)
            total.Add(0, rows.ValueAt(End));
        for (; Start > start; Start--)
            total.Add(0, rows.ValueAt(Start - 1));
        for (; Start < start; Start++)
            total.Remove(rows.ValueAt(Start));
        for (; End > end; End--)
            total.Remove(rows.ValueAt(End - 1));
    }
}
