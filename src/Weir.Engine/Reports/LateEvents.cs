using Weir.Language.Values;

namespace Weir.Engine.Reports;

/// <summary>
/// What a report knows of the events that came too late for it: their <paramref name="Count"/>, the stream clock at the last one, and
/// how far behind the clock the furthest was since they began to come. It is replaced whole, so any thread may read it.
/// </summary>
internal sealed record LateEvents(long Count, long LastClock, long MostBehindMicros)
{
    /// <summary>After this long without a late event, the next ones are taken to have another cause.</summary>
    private const long QuietMicros = Micros.Hour;

    public static LateEvents None { get; } = new LateEvents(0, long.MinValue, 0);

    public LateEvents With(long time, long clock)
    {
        bool continues = LastClock > clock - QuietMicros;
        return new LateEvents(Count + 1, clock, Math.Max(clock - time, continues ? MostBehindMicros : 0));
    }
}
