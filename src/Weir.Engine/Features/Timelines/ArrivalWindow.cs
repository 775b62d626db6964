namespace Weir.Engine.Features.Timelines;

/// <summary>
/// Finds the rows of a window <c>by arrival</c>. A row that was stamped behind the stream clock is filed at the clock, so stamps
/// cannot spread a burst into the past. The window has no end, and the clock shows where they have spread one into the future.
/// </summary>
internal static class ArrivalWindow
{
    /// <summary>The clock is a median of five, so in time order only the one event before this can be ahead of it.</summary>
    private const int MostAheadInTimeOrder = 1;

    /// <summary>The first row of the window, which goes on to the last.</summary>
    public static int StartOf(Rows rows, long sizeMicros, long filedAt, long clock)
    {
        int ahead = clock == StreamClock.Unset ? 0 : rows.Count - rows.After(clock, rows.Count);
        long now = ahead > MostAheadInTimeOrder ? clock : filedAt;
        return rows.After(now - sizeMicros, rows.Count);
    }
}
