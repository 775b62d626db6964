using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Engine.Reports;

/// <summary>The times [Start, End).</summary>
internal readonly record struct Interval(long Start, long End);

/// <summary>
/// Finds the windows that hold a time. They start at local midnight and at each step after it. Steps of up to an hour are
/// elapsed time, so a clock change adds or drops windows; longer ones follow the wall clock, so it stretches or shrinks one.
/// </summary>
internal sealed class WindowGrid(ReportWindow shape, LocalCalendar calendar)
{
    private const int KeptSteps = 64;

    private readonly Dictionary<long, Interval[]> _known = [];
    private Interval _step;
    private Interval[] _windows = [];

    /// <summary>From the earliest on.</summary>
    public ReadOnlySpan<Interval> WindowsOf(long time)
    {
        if (time < _step.Start || time >= _step.End)
        {
            _step = StepOf(time);
            if (_known.Count >= KeptSteps)
                _known.Clear();
            _windows =
                shape.OverMicros == shape.EveryMicros
                    ? [_step]
                    : _known.GetValueOrDefault(_step.Start) ?? (_known[_step.Start] = Overlapping(_step));
        }

        int first = 0;
        while (first < _windows.Length - 1 && _windows[first].End <= time)
            first++;
        return _windows.AsSpan(first);
    }

    private Interval StepOf(long time)
    {
        var (dayStart, dayEnd) = calendar.PeriodOf(CalendarUnit.Day, time);
        long every = shape.EveryMicros,
            start = dayStart + Micros.FloorDivide(time - dayStart, every) * every;
        if (every <= Micros.Hour || dayEnd - dayStart == Micros.Day)
            return new(start, Math.Min(start + every, dayEnd));

        long midnight = Micros.StartOf(calendar.DateOf(dayStart));
        start = dayStart;
        for (long reading = midnight + every; reading < midnight + Micros.Day; reading += every)
        {
            long next = calendar.ToUtc(reading);
            if (next > time)
                return new(start, Math.Min(next, dayEnd));
            start = Math.Max(start, next);
        }

        return new(start, dayEnd);
    }

    /// <summary>A window is its whole steps, however long those turn out, and then what is left of <c>over</c>.</summary>
    private Interval[] Overlapping(Interval step)
    {
        var (whole, rest) = Math.DivRem(shape.OverMicros, shape.EveryMicros);
        List<long> starts = [step.Start];
        while (starts.Count < whole + Math.Sign(rest) && starts[^1] > Micros.MinTime)
            starts.Add(StepOf(starts[^1] - 1).Start);
        int windows = starts.Count;
        starts.Reverse();
        while (starts.Count < windows + whole)
            starts.Add(starts[^1] > Micros.MaxTime ? starts[^1] : StepOf(starts[^1]).End);
        return [.. starts.Take(windows).Select((start, i) => new Interval(start, starts[i + (int)whole] + rest))];
    }
}
