using Weir.Engine.Features.Accumulators;
using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features;

/// <summary>
/// An aggregation that needs no single events: it keeps a running total for each period. A period is a calendar unit, all
/// time, or with <c>expires</c> the times that are not that far from a run of events.
/// </summary>
internal sealed class TotalsStore(StorePlan plan, TextPool pool, LocalCalendar calendar) : AggregationStore(plan.Id)
{
    private readonly Aggregation _aggregation = plan.Members[0];
    private readonly Accumulator _scratch = Accumulator.For(plan.Members[0], pool);
    private Period?[] _latest = [];

    public override AggregationReader ReaderOf(Aggregation aggregation) => (slot, time, own, horizon, _) => Read(slot, time, own, horizon);

    public override void Resize(int slots) => Array.Resize(ref _latest, slots);

    public override long Add(int slot, long time, Value value, long horizon)
    {
        var (start, end) = PeriodOf(time);
        var period = Find(slot, time, horizon);
        if (period is null)
        {
            Expire(slot, horizon);
            if (end <= horizon)
                return end;
            ref var place = ref _latest[slot];
            while (place is not null && place.Start > start)
                place = ref place.Earlier;
            place = period = new(start, end, Accumulator.For(_aggregation, pool)) { Earlier = place };
        }
        else if (period.Earlier is { } earlier && earlier.Holds(time, horizon))
        {
            // The event falls between two runs, so the key was not idle after all.
            earlier.Total.Absorb(period.Total);
            period.Total.Clear();
            (period.Start, period.Total, period.Earlier) = (earlier.Start, earlier.Total, earlier.Earlier);
        }

        (period.Start, period.End) = (Math.Min(period.Start, start), Math.Max(period.End, end));
        period.Total.Add(time, value);
        return period.End;
    }

    public override long? Expire(int slot, long horizon)
    {
        long? due = null;
        ref var place = ref _latest[slot];
        for (; place is not null && place.End > horizon; place = ref place.Earlier)
            due = place.End;
        for (; place is not null; place = place.Earlier)
            place.Total.Clear();
        return due;
    }

    public override long LastExpiry(int slot) => _latest[slot]?.End ?? long.MinValue;

    public override void Fetch(ReadOnlySpan<int> slots)
    {
        foreach (int slot in slots)
            Prefetch.At(ref _latest[slot]);
        foreach (int slot in slots)
        {
            if (_latest[slot] is { } period)
                Prefetch.At(ref period.Start);
        }
    }

    public override void Clear(int slot) => Expire(slot, Never);

    public override void Save(int slot, ByteBuffer output)
    {
        for (var period = _latest[slot]; period is not null; period = period.Earlier)
        {
            if (IsBounded)
            {
                output.AppendInt64(period.Start);
                output.AppendCount(period.End - period.Start);
            }

            period.Total.Save(output);
        }
    }

    public override void Load(int slot, ReadOnlySpan<byte> saved)
    {
        ref var place = ref _latest[slot];
        for (var input = new ByteReader(saved); !input.AtEnd; place = ref place.Earlier)
        {
            long start = IsBounded ? input.ReadInt64() : long.MinValue;
            place = new(start, IsBounded ? start + (long)input.ReadVarint() : Never, Accumulator.For(_aggregation, pool));
            place.Total.Load(ref input);
        }
    }

    private bool IsBounded => _aggregation.Window is { Kind: WindowKind.Calendar } or { ExpiresMicros: not null };

    private Value Read(int slot, long time, Value own, long horizon)
    {
        var period = slot < 0 ? null : Find(slot, time, horizon);
        if (period is null)
            return _scratch.Result(time, own);
        if (period.Earlier is not { } earlier || !earlier.Holds(time, horizon))
            return period.Total.Result(time, own);
        try
        {
            _scratch.Absorb(earlier.Total);
            _scratch.Absorb(period.Total);
            return _scratch.Result(time, own);
        }
        finally
        {
            _scratch.Clear();
        }
    }

    private Period? Find(int slot, long time, long horizon)
    {
        var period = _latest[slot];
        while (period is not null && period.Start > time)
            period = period.Earlier;
        return period?.Holds(time, horizon) == true ? period : null;
    }

    private (long Start, long End) PeriodOf(long time) =>
        _aggregation.Window switch
        {
            { Kind: WindowKind.Calendar, Unit: var unit } => calendar.PeriodOf(unit, time),
            { ExpiresMicros: { } idle } => (time - idle + 1, time + idle),
            _ => (long.MinValue, Never),
        };

    /// <summary>[Start, End), in a list from the latest back.</summary>
    private sealed class Period(long start, long end, Accumulator total)
    {
        public long Start = start,
            End = end;
        public Accumulator Total = total;
        public Period? Earlier;

        public bool Holds(long time, long horizon) => Start <= time && time < End && End > horizon;
    }
}
