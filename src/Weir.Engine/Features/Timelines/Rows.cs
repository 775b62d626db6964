using System.Runtime.CompilerServices;
using Weir.Language.Values;

namespace Weir.Engine.Features.Timelines;

/// <summary>
/// One key's events by time, and then by arrival. A row is a time, then a value if any feature needs one, and last, where
/// gaps cut the window, the time at which the row's run began.
/// </summary>
internal readonly ref struct Rows(Span<long> cells, int count, int stride)
{
    private readonly Span<long> _cells = cells;
    private readonly int _stride = stride;

    public int Count { get; } = count;

    public long TimeAt(int row) => _cells[row * _stride];

    public Value ValueAt(int row) => new((ulong)_cells[row * _stride + 1], (ulong)_cells[row * _stride + 2]);

    public ref long RunStartAt(int row) => ref _cells[(row + 1) * _stride - 1];

    /// <summary>The first row stamped later than a time. The cost grows only with its distance from <paramref name="near"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int After(long time, int near) => Count == 0 || TimeAt(Count - 1) <= time ? Count : Search(time, Math.Clamp(near, 0, Count - 1));

    private int Search(long time, int near)
    {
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
