using System.Runtime.CompilerServices;
using Weir.Language.Values;

namespace Weir.Engine.Features.Timelines;

/// <summary>
/// One key's events by time, and then by arrival. A row is a time, then a value if any feature needs one, then a running total if any
/// feature adds up, and last, where gaps cut the window, the time at which the row's run began.
/// </summary>
internal readonly struct Rows(long[]? cells, int count, int stride)
{
    /// <summary>How far past its last place a search looks first.</summary>
    public const int NearRows = 3;

    private readonly long[] _cells = cells!;
    private readonly int _stride = stride;

    public int Count { get; } = count;

    public long TimeAt(int row) => _cells[row * _stride];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Value ValueAt(int row) => new((ulong)_cells[row * _stride + 1], (ulong)_cells[row * _stride + 2]);

    public ref long TotalAt(int row) => ref _cells[row * _stride + 3];

    public ref long RunStartAt(int row) => ref _cells[(row + 1) * _stride - 1];

    /// <summary>The first row stamped later than a time. The cost grows only with its distance from <paramref name="near"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int After(long time, int near) =>
        Count == 0 || TimeAt(Count - 1) <= time ? Count : Search(time, Math.Max(0, Math.Min(near, Count - 1)));

    private int Search(long time, int near)
    {
        // A window has mostly moved on by a row or two, and counting those needs no guess at a branch.
        if (near + NearRows < Count && (near == 0 || TimeAt(near - 1) <= time) && TimeAt(near + NearRows) > time)
            return near + (TimeAt(near) <= time ? 1 : 0) + (TimeAt(near + 1) <= time ? 1 : 0) + (TimeAt(near + 2) <= time ? 1 : 0);

        // The answer is in (low, high]. The steps outward double until they have passed it.
        int low = near,
            high = near;
        if (TimeAt(near) <= time)
        {
            for (int step = 1; TimeAt(high) <= time; step *= 2)
                (low, high) = (high, Math.Min(high + step, Count - 1));
        }
        else
        {
            for (int step = 1; low >= 0 && TimeAt(low) > time; step *= 2)
                (high, low) = (low, Math.Max(low - step, -1));
        }

        while (high - low > 1)
        {
            int middle = (low + high) >>> 1;
            if (TimeAt(middle) <= time)
                low = middle;
            else
                high = middle;
        }

        return high;
    }
}
