namespace Weir.Connectors.Sinks;

/// <summary>Keeps a sink's messages apart, over all its streams.</summary>
internal sealed class Pace(int perMinute)
{
    private const int MostPerMinute = 60_000;

    private readonly Lock _gate = new();
    private long _nextTurn;

    public static Pace? Read(Settings settings, int? usual) =>
        (settings.Number("per_minute", 1, MostPerMinute) ?? usual) is { } count ? new(count) : null;

    /// <summary>Null if a message may go now, and otherwise how long to wait before asking again.</summary>
    public TimeSpan? TakeTurn()
    {
        lock (_gate)
        {
            long now = Environment.TickCount64;
            if (now < _nextTurn)
                return TimeSpan.FromMilliseconds(_nextTurn - now + Random.Shared.Next(20));
            _nextTurn = now + TimeSpan.MillisecondsPerMinute / perMinute;
            return null;
        }
    }
}
