using Orleans.Concurrency;
using Weir.Cluster.Keeping;

namespace Weir.Cluster.Groups;

/// <summary>Which keys and ids an exchange now holds, and the decision that each id has had before, if any.</summary>
[GenerateSerializer, Immutable]
internal sealed record Granted(bool[] Keys, bool[] Ids, byte[]?[] Earlier);

/// <summary>A read of one aggregation or an addition to its store, for a key of the group. The value is in its stored form.</summary>
[GenerateSerializer, Immutable]
internal readonly record struct Errand(int Aggregation, bool Adds, byte[] Key, long Time, long Horizon, byte[] Value, long Clock);

/// <summary>What an errand has read, under the number by which the event asks for it. An empty value is an overflow.</summary>
[GenerateSerializer, Immutable]
internal readonly record struct Gathered(int Slot, byte[] Value);

/// <summary>An event for the group of its key. One that <paramref name="IsCareful"/> has been added to nothing yet.</summary>
[GenerateSerializer, Immutable]
internal sealed record HomeEvent(
    byte[] Event,
    string Key,
    byte[] Id,
    long Clock,
    long Horizon,
    bool IsFedBack,
    bool IsImport,
    bool IsCareful,
    Gathered[] Reads
);

/// <summary>A decision with what it adds in other groups, or a rejection, or a read that must be gathered first.</summary>
[GenerateSerializer, Immutable]
internal sealed record HomeAnswer(
    byte[]? Decision = null,
    Errand[]? Additions = null,
    byte Verdict = 0,
    string? Error = null,
    Errand? Need = null,
    int NeedSlot = 0,
    (string Model, string Cause)[]? ModelErrors = null
);

/// <summary>
/// The state, the locks and the ids of one share of the keys, for one generation. An activation that was not started throws, so
/// a group never goes on without what it had in memory.
/// </summary>
internal interface IKeyGroup : IGrainWithIntegerCompoundKey
{
    Task Start(Standing standing);

    /// <summary>It never waits for another holder, so exchanges cannot deadlock.</summary>
    Task<Granted> Claim(Guid holder, Immutable<string[]> keys, Immutable<UInt128[]> ids);

    /// <summary>Runs errands in order, and gives what each has read.</summary>
    Task<Immutable<byte[]?[]>> Run(Ticket ticket, Immutable<Errand[]> errands);

    /// <summary>Null for an event that waits behind another of its key.</summary>
    Task<Immutable<HomeAnswer?[]>> Decide(Ticket ticket, Immutable<HomeEvent[]> events);

    /// <summary>Notes the decisions that are now in the log, and lets go of all but the keys in <paramref name="kept"/>.</summary>
    Task Release(Guid holder, Ticket? ticket, Immutable<(UInt128 Id, byte[] Decision)[]> decided, Immutable<string[]> kept);
}
