namespace Weir.Engine.Features.Timelines;

/// <summary>
/// Places the rows of a window <c>by arrival</c>. An event is filed at the stream clock unless its stamp is ahead of that and can be
/// believed. The window has no end, so it also holds the few rows that were believed before the key's stamps turned out to run ahead.
/// </summary>
internal static class ArrivalWindow
{
    /// <summary>The clock is a median of five, so in time order only the one event before this can be ahead of it.</summary>
    private const int MostAheadInTimeOrder = 1;

    /// <summary>The time under which an event is stored among a key's rows, and from which its window reaches back.</summary>
    public static long FilingTime(Rows rows, long time, long clock)
    {
        if (clock == StreamClock.Unset)
            return time;
        int ahead = rows.Count - rows.After(clock, rows.Count);
        return ahead > MostAheadInTimeOrder ? clock : Math.Max(time, clock);
    }
}
