using System.Runtime.CompilerServices;
using Weir.Language.Values;

namespace Weir.Engine;

/// <summary>How far a stream has come. With the features' state, it is all that the engine carries from one event to the next.</summary>
internal sealed class StreamProgress
{
    private const long IdleMicros = Micros.Second;

    private StreamClock _clock = new();

    public long Clock => _clock.Now;
    public long Latest => _clock.Latest(LastArrival);

    /// <summary>The earliest time that an event on time can have. It never goes back, even when a new pack allows more lateness.</summary>
    public long Horizon { get; private set; } = StreamClock.Unset;

    public long Decided { get; private set; }

    /// <summary>The host's logged wall clock, where it has one.</summary>
    public long WallClock { get; set; } = Micros.MaxTime;

    /// <summary>The wall clock at the last event that counted for the stream clock.</summary>
    public long LastArrival { get; private set; }

    public static StreamProgress Load(ref ByteReader input)
    {
        var progress = new StreamProgress();
        progress.Restore(ref input);
        return progress;
    }

    public void Restore(ref ByteReader input)
    {
        (_clock, Horizon, Decided, WallClock) = (StreamClock.Load(ref input), input.ReadInt64(), input.ReadInt64(), input.ReadInt64());
        LastArrival = input.AtEnd ? 0 : input.ReadInt64();
    }

    /// <summary>Stands where another stream does.</summary>
    public void Follow(long clock, long horizon) => (_clock, Horizon) = (StreamClock.At(clock), horizon);

    public void Save(ByteBuffer output, long? decided = null)
    {
        _clock.Save(output);
        output.AppendInt64(Horizon);
        output.AppendInt64(decided ?? Decided);
        output.AppendInt64(WallClock);
        output.AppendInt64(LastArrival);
    }

    public bool IsIdle(long wallClock) => wallClock - LastArrival >= IdleMicros;

    /// <summary>The time of the latest events, which goes on with the wall clock while none comes.</summary>
    public long IdleClock(long wallClock) => Math.Min(wallClock, Latest + (IsIdle(wallClock) ? wallClock - LastArrival : 0));

    /// <summary>Where the stream would stand after an event. Nothing changes until that is passed to <see cref="Take"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Step Preview(long time, bool movesClock, long latenessMicros)
    {
        long clock = movesClock ? _clock.After(time, WallClock) : _clock.Now;
        return new(time, movesClock, clock, Math.Max(Horizon, clock - latenessMicros));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Take(in Step step)
    {
        if (step.MovesClock)
        {
            _clock.Count(step.Time, step.Clock);
            LastArrival = WallClock;
        }

        Horizon = step.Horizon;
        Decided++;
    }

    internal readonly record struct Step(long Time, bool MovesClock, long Clock, long Horizon);
}
