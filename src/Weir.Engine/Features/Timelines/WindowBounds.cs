using System.Runtime.CompilerServices;
using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Timelines;

/// <summary>Where a window was last found among a key's rows. It only shortens the next search.</summary>
internal record struct Hint(int Start, int End);

/// <summary>Says which rows a window holds. A delayed window is the same window as it would be that much earlier.</summary>
internal sealed class WindowBounds(Aggregation aggregation, LocalCalendar calendar)
{
    private readonly WindowKind _kind = aggregation.Window.Kind;
    private readonly CalendarUnit _unit = aggregation.Window.Unit;
    private readonly long _size = aggregation.Window.Size,
        _delay = aggregation.Window.DelayMicros ?? 0;
    private readonly long? _longestGap = StateLayout.LongestGap(aggregation.Window);

    private readonly bool _isPlainSliding = aggregation.Window is { Kind: WindowKind.Sliding, ExpiresMicros: null };

    // A budget, a window `around` and a calendar period also hold arrived events that are stamped later than the one being decided.
    private readonly bool _reachesAhead =
        aggregation.Window is { DelayMicros: null or 0, Kind: WindowKind.Sliding }
            && (aggregation.IsBudget || aggregation.Window.Reach == WindowReach.BothSides)
        || aggregation.Window is { DelayMicros: null, Kind: WindowKind.Calendar };

    public bool IsOf(Aggregation other) => other.Window == aggregation.Window && other.IsBudget == aggregation.IsBudget;

    public bool HoldsOwnEvent => _delay == 0 && (_size > 0 || _kind != WindowKind.Sliding);

    /// <summary>The rows [Start, End) for an event, which takes one of the places of <c>last</c> if it is included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Start, int End) Find(Rows rows, long time, bool withOwn, long horizon, ref Hint hint)
    {
        int end = rows.After(time - _delay, hint.End);
        int start = _isPlainSliding
            ? rows.After(time - _delay - _size, hint.Start)
            : StartOf(rows, time - _delay, end, withOwn, hint.Start);
        hint = new(start, end);
        return _reachesAhead || time < horizon ? Adjust(rows, time, horizon, start, end) : (start, Math.Max(start, end));
    }

    /// <summary>The first row that an event on time could still need.</summary>
    public int FirstNeeded(Rows rows, long horizon)
    {
        if (horizon < Micros.MinTime)
            return 0;
        int end = rows.After(horizon - _delay, 0);
        return StartOf(rows, horizon - _delay, end, withOwn: false, near: 0);
    }

    /// <summary>The horizon from which a row is of no more use, unless later rows keep its run going.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ExpiryOf(long time) => _isPlainSliding ? time + _size + _delay : ExpiryOfOther(time);

    private long ExpiryOfOther(long time)
    {
        long end = _kind switch
        {
            WindowKind.Sliding => time + _size,
            WindowKind.Calendar => calendar.PeriodOf(_unit, time).End,
            _ => Store.Never,
        };
        if (_longestGap is { } gap)
            end = Math.Min(end, time + gap + 1);
        return end == Store.Never ? end : end + _delay;
    }

    private int StartOf(Rows rows, long time, int end, bool withOwn, int near)
    {
        int start = _kind switch
        {
            WindowKind.Sliding => rows.After(time - _size, near),
            WindowKind.Last => (int)Math.Max(0, end - _size + (withOwn ? 1 : 0)),
            WindowKind.Calendar when time >= Micros.MinTime => rows.After(calendar.PeriodOf(_unit, time).Start - 1, near),
            _ => 0,
        };
        if (_longestGap is not { } gap)
            return start;
        return end == 0 || time - rows.TimeAt(end - 1) > gap ? end : Math.Max(start, rows.After(rows.RunStartAt(end - 1) - 1, near));
    }

    private (int Start, int End) Adjust(Rows rows, long time, long horizon, int start, int end)
    {
        if (_reachesAhead)
            end = rows.After(_kind == WindowKind.Sliding ? time + _size - 1 : calendar.PeriodOf(_unit, time).End - 1, end);
        if (time < horizon)
            start = Math.Max(start, FirstNeeded(rows, horizon));
        return (start, Math.Max(start, end));
    }
}
