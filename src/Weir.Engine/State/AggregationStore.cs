using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.State;

/// <summary>
/// Reads one aggregation for the key in a slot, or for a new key (-1), and changes nothing. <paramref name="own"/> is the
/// event's value if it is to be included, or the value that <c>seen</c> looks for, and otherwise null. <paramref name="clock"/> is the
/// stream clock at the event's arrival, or <see cref="StreamClock.Unset"/> where no event is being decided.
/// </summary>
internal delegate Value AggregationReader(int slot, long time, Value own, long horizon, long clock);

/// <summary>The store of one or more aggregating features.</summary>
internal abstract class AggregationStore(int id) : Store(id)
{
    public abstract AggregationReader ReaderOf(Aggregation aggregation);

    /// <summary>The time under which to add an event, for windows <c>by arrival</c>. The slot is -1 for a new key.</summary>
    public virtual long ArrivalTime(int slot, long time, long clock) => time;

    /// <summary>Gives the horizon from which the value may be of no more use.</summary>
    public abstract long Add(int slot, long time, Value value, long horizon);
}
