using System.Runtime.CompilerServices;
using Weir.Language.Values;

namespace Weir.Engine;

/// <summary>The highest median so far of five consecutive event times, so that one or two stray times cannot move it.</summary>
internal struct StreamClock()
{
    /// <summary>Before every time, with room left to subtract durations.</summary>
    public const long Unset = long.MinValue / 2;

    private const int Earlier = 4;
    private const long StrayMicros = Micros.Hour;

    private Recent _recent;
    private int _count;

    public long Now { get; private set; } = Unset;

    public static StreamClock At(long now) => new() { Now = now };

    public static StreamClock Load(ref ByteReader input)
    {
        var clock = new StreamClock { Now = input.ReadInt64(), _count = input.ReadCount() };
        foreach (ref long time in clock._recent)
            time = input.ReadInt64();
        return clock;
    }

    public readonly void Save(ByteBuffer output)
    {
        output.AppendInt64(Now);
        output.AppendCount(_count);
        foreach (long time in _recent)
            output.AppendInt64(time);
    }

    /// <summary>What the clock will show once an event of this time has counted. It never passes the wall clock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly long After(long time, long wallClock)
    {
        if (_count < Earlier)
            return Now;
        // Of four values in two ordered pairs, the lowest and the highest cannot be the median of five.
        long a = Math.Max(Math.Min(_recent[0], _recent[1]), Math.Min(_recent[2], _recent[3]));
        long b = Math.Min(Math.Max(_recent[0], _recent[1]), Math.Max(_recent[2], _recent[3]));
        return Math.Max(Now, Math.Min(wallClock, Math.Clamp(time, Math.Min(a, b), Math.Max(a, b))));
    }

    /// <summary>The latest of the clock and the last few events, which it trails. A time far from both those and its arrival is a stray.</summary>
    public readonly long Latest(long lastArrival)
    {
        var recent = _recent;
        Span<long> times = recent[(Earlier - _count)..];
        times.Sort();
        long latest = Now;
        foreach (long time in times)
            latest = Now == Unset || time - StrayMicros <= latest || time + StrayMicros >= lastArrival ? Math.Max(latest, time) : latest;
        return latest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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
