using Weir.Engine.State;
using Weir.Language.Values;

namespace Weir.Engine.Features.Timelines;

/// <summary>
/// <c>min</c> and <c>max</c>, which cannot forget a value. From a pivot it notes the best row so far in each direction, so
/// any window around the pivot takes two look-ups. The pivot moves only after half a window, which makes that O(1) amortised.
/// </summary>
internal sealed class ExtremeCursor(int sign, TextPool pool) : Cursor
{
    // Item i is the best of the i + 1 nearest rows on that side, as its offset from the pivot.
    private readonly List<int> _before = [],
        _after = [];
    private int _pivot;

    public override Value Result(Rows rows, int start, int end, long time, Value own)
    {
        (Start, End) = (start, end);
        if (_pivot <= start || _pivot >= end)
        {
            _pivot = (start + end) >>> 1;
            _before.Clear();
            _after.Clear();
        }

        var best = Better(
            BestOf(rows, _before, _pivot - start, first: -1, step: -1),
            BestOf(rows, _after, end - _pivot, first: 0, step: 1)
        );
        return own.IsNull ? best : Better(best, own);
    }

    public override void Inserted(Rows rows, int position)
    {
        if (position >= _pivot)
            Keep(_after, position - _pivot);
        else
            Keep(_before, _pivot++ - position);
    }

    public override void Dropping(Rows rows, int count)
    {
        (_pivot, Start, End) = (Math.Max(0, _pivot - count), Start - count, End - count);
        Keep(_before, _pivot);
    }

    private static void Keep(List<int> side, int count)
    {
        if (count < side.Count)
            side.RemoveRange(count, side.Count - count);
    }

    private Value BestOf(Rows rows, List<int> side, int count, int first, int step)
    {
        while (side.Count < count)
        {
            int next = first + step * side.Count;
            bool isBetter = side.Count == 0 || pool.Compare(rows.ValueAt(_pivot + next), rows.ValueAt(_pivot + side[^1])) * sign > 0;
            side.Add(isBetter ? next : side[^1]);
        }

        return rows.ValueAt(_pivot + side[count - 1]);
    }

    private Value Better(Value left, Value right) => pool.Compare(right, left) * sign > 0 ? right : left;
}
