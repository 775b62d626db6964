using Weir.Language.Values;

namespace Weir.Engine.State;

/// <summary>
/// What some aggregations, a report or a view keep for every key of a <see cref="KeyTable"/>, by slot. The horizon is the stream clock less
/// the lateness: the earliest time that an event on time can have. What no such event needs is never read, freed or not.
/// </summary>
internal abstract class Store(int id)
{
    public const long Never = long.MaxValue;

    public int Id { get; } = id;

    public abstract void Resize(int slots);

    /// <summary>Frees what has expired. Gives the horizon at which to look again, or null if nothing is left.</summary>
    public abstract long? Expire(int slot, long horizon);

    /// <summary>The horizon from which nothing that the slot holds is of use.</summary>
    public abstract long LastExpiry(int slot);

    /// <summary>Asks for the memory of these slots, for <see cref="LookAhead"/>.</summary>
    public virtual void Fetch(ReadOnlySpan<int> slots) { }

    /// <summary>Asks for the rest of what the next event of a fetched slot will read.</summary>
    public virtual void FetchRows(int slot) { }

    public abstract void Clear(int slot);

    public abstract void Save(int slot, ByteBuffer output);

    public abstract void Load(int slot, ReadOnlySpan<byte> saved);
}
