using System.Text.Json;
using Orleans.Concurrency;
using Weir.Storage.Hosting;
using Weir.Storage.Records;

namespace Weir.Cluster.Keeping;

/// <summary>
/// What a node must know to take part. A generation is one life of the key groups, which ends whenever their memory is in doubt.
/// The last three say whether what the node has read of the pack, the lists and the keys still holds.
/// </summary>
[GenerateSerializer, Immutable]
internal sealed record Standing(long Generation, int Groups, int Version, long NextListChange, long NextAudit);

/// <summary>
/// Leave to decide one wave. Waves with numbers below <paramref name="SavedBelow"/> are in a checkpoint, and no wave under way has a
/// horizon before <paramref name="SweepLimit"/>.
/// </summary>
[GenerateSerializer, Immutable]
internal sealed record Ticket(Standing Standing, long Number, long WallClock, long SavedBelow, long SweepLimit, byte[] Progress);

/// <summary>
/// An event that is stored until a wave has decided it. An output or a label has made it, unless it is a connector's record, which has a
/// <paramref name="Deferred"/> in its stored form.
/// </summary>
[GenerateSerializer, Immutable]
internal sealed record Debt(
    long Number,
    byte[] Event,
    byte[]? Id,
    string? Output,
    byte[]? Json,
    string? PinnedType,
    bool IsImport,
    byte[]? Deferred
)
{
    public static Debt Of(OwedEvent owed) =>
        new(
            owed.Number,
            owed.Event,
            owed.Id,
            owed.Output,
            owed.Json,
            owed.PinnedType,
            owed.IsImport,
            owed.Deferred is null ? null : JsonSerializer.SerializeToUtf8Bytes(owed.Deferred, StoredJson.Options)
        );

    public DeferredRecord? ReadDeferred() =>
        Deferred is null ? null : JsonSerializer.Deserialize<DeferredRecord>(Deferred, StoredJson.Options);
}

/// <summary>All that a wave leaves in the log, in one write. Rejected records and positions are as they are stored.</summary>
[GenerateSerializer, Immutable]
internal sealed record WaveResult(
    Ticket Ticket,
    byte[][] Decisions,
    long Numbered,
    int[] Fates,
    byte[][] Rejected,
    long[] Replayed,
    long[] Paid,
    Debt[] Deferred,
    (string Source, long Position)[] Positions,
    (string Model, string Cause)[] ModelErrors,
    TimeSpan Took
);

[GenerateSerializer, Immutable]
internal sealed record KafkaReport(
    long Records,
    bool HasBacklog,
    string? Error,
    string[] Warnings,
    (string Topic, int Partition, long Lag)[] Partitions
);

/// <summary>What a node says of itself. The requests are a sample of those since its last report.</summary>
[GenerateSerializer, Immutable]
internal sealed record NodeReport(
    string Address,
    long Events,
    long Calls,
    double CpuSeconds,
    long CachedKeys,
    (bool IsBatch, double Seconds)[] Requests,
    long Overloaded,
    KafkaReport? Kafka
);

/// <summary>The one grain that writes to PostgreSQL. Any call throws while it cannot work.</summary>
internal interface IKeeper : IGrainWithIntegerKey
{
    /// <summary>Why a node that was started with this pack may not join, or null.</summary>
    Task<string?> Admit(string pack);

    /// <summary>Ends the generation <paramref name="spoilt"/> if it is the current one, and waits a little for the next.</summary>
    Task<Standing> Ask(long spoilt, NodeReport? report);

    /// <summary>Null while events that no wave has taken on are owed, unless this wave is paying debts itself.</summary>
    Task<Ticket?> Open(long generation, int events, bool paysDebts);

    /// <summary>Gives what the wave's decisions have fed back, once all is synced. Null, and nothing is stored, if its generation has ended.</summary>
    Task<Debt[]?> Commit(WaveResult wave);

    Task Audit(string author, string action, string subject, string detail);

    /// <summary>Opens a connection to the keeper's API and console.</summary>
    Task Connect(Guid tunnel);

    Task Send(Guid tunnel, Immutable<byte[]> bytes);

    /// <summary>Null if nothing came for a while, and empty at the end.</summary>
    Task<Immutable<byte[]?>> Receive(Guid tunnel);

    Task Disconnect(Guid tunnel);
}
