using NodaTime;

namespace Weir.Language.Values;

internal enum CalendarUnit
{
    Day,
    Week,
    Month,
}

/// <summary>A pack's time zone. It remembers its last answers, so each thread needs its own.</summary>
internal sealed class LocalCalendar(DateTimeZone zone)
{
    private readonly (long Start, long End)[] _periods = new (long, long)[3];
    private long _offsetStart,
        _offsetEnd,
        _offsetMicros;

    public string ZoneName => zone.Id;

    public static long ToMicros(Instant instant) => Micros.FloorDivide(instant.ToUnixTimeTicks(), TimeSpan.TicksPerMicrosecond);

    /// <summary>The wall clock's reading at an instant, counted as if it were UTC.</summary>
    public long ToLocal(long micros)
    {
        if (micros < _offsetStart || micros >= _offsetEnd)
        {
            var interval = zone.GetZoneInterval(ToInstant(micros));
            _offsetStart = interval.HasStart ? ToMicros(interval.Start) : long.MinValue / 2;
            _offsetEnd = interval.HasEnd ? ToMicros(interval.End) : long.MaxValue / 2;
            _offsetMicros = interval.WallOffset.Seconds * Micros.Second;
        }

        return micros + _offsetMicros;
    }

    /// <summary>A reading that occurs twice is the earlier one. One that a clock change skips moves forward by the gap.</summary>
    public long ToUtc(long local)
    {
        long guess = local - _offsetMicros;
        if (guess >= _offsetStart + 2 * Micros.Day && guess < _offsetEnd - 2 * Micros.Day)
            return guess;
        var reading = ToInstant(local);
        long micros = local - ToMicros(reading) + ToMicros(zone.AtLeniently(reading.InUtc().LocalDateTime).ToInstant());
        ToLocal(micros);
        return micros;
    }

    public DateOnly DateOf(long micros) => Micros.DateOf(ToLocal(micros));

    public int HourOf(long micros) => (int)((Micros.FloorDivide(ToLocal(micros), Micros.Hour) % 24 + 24) % 24);

    /// <summary>1 for Monday, 7 for Sunday.</summary>
    public int WeekdayOf(long micros) => ((int)DateOf(micros).DayOfWeek + 6) % 7 + 1;

    /// <summary>The local day, week or month that holds an instant, as [Start, End).</summary>
    public (long Start, long End) PeriodOf(CalendarUnit unit, long micros)
    {
        ref var period = ref _periods[(int)unit];
        if (micros >= period.Start && micros < period.End)
            return period;

        var date = DateOf(micros);
        var (daysBack, length) = unit switch
        {
            CalendarUnit.Day => (0, 1),
            CalendarUnit.Week => (WeekdayOf(micros) - 1, 7),
            _ => (date.Day - 1, DateTime.DaysInMonth(date.Year, date.Month)),
        };
        long firstMidnight = Micros.StartOf(date) - daysBack * Micros.Day;
        period = (ToUtc(firstMidnight), ToUtc(firstMidnight + length * Micros.Day));
        // Where a clock was put back across midnight, the repeated minutes belong to the new day.
        if (micros < period.End)
            return period;
        return micros > Micros.MaxTime - 2 * Micros.Day ? (period.End, Micros.MaxTime + 1) : PeriodOf(unit, micros + Micros.Day / 2);
    }

    // NodaTime's range ends with the year 9999, and it needs room there for the zone's offset.
    private static Instant ToInstant(long micros) =>
        Instant.FromUnixTimeTicks(Math.Clamp(micros, Micros.MinTime, Micros.MaxTime - 2 * Micros.Day) * TimeSpan.TicksPerMicrosecond);
}
