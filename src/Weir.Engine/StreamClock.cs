using System.Runtime.CompilerServices;

namespace Weir.Engine;

/// <summary>The highest median so far of five consecutive event times, so that one or two stray times cannot move it.</summary>
internal struct StreamClock()
{
    /// <summary>Before every time, with room left to subtract durations.</summary>
    public const long Unset = long.MinValue / 2;

    private const int Earlier = 4;

    private Recent _recent;
    private int _count;

    public long Now { get; private set; } = Unset;

    /// <summary>What the clock will show once an event of this time has counted.</summary>
    public readonly long After(long time)
    {
        if (_count < Earlier) return Now;
        // Of four values in two ordered pairs, the lowest and the highest cannot be the median of five.
        long a = Math.Max(Math.Min(_recent[0], _recent[1]), Math.Min(_recent[2], _recent[3]));
        long b = Math.Min(Math.Max(_recent[0], _recent[1]), Math.Max(_recent[2], _recent[3]));
        return Math.Max(Now, Math.Max(Math.Min(a, b), Math.Min(Math.Max(a, b), time)));
    }

    public void Count(long time, long now)
    {
        (_recent[0], _recent[1], _recent[2], _recent[3]) = (_recent[1], _recent[2], _recent[3], time);
        _count = Math.Min(_count + 1, Earlier);
        Now = now;
    }

    [InlineArray(Earlier)]
    private struct Recent
    {
        private long _time;
    }
}
