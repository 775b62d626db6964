using Weir.Language.Values;

namespace Weir.Storage.Hosting;

internal sealed record NodeOptions
{
    /// <summary>A quarter caches features' state, an eighth the stores' blocks, and a sixteenth filters ids. The rest is room for the collector and for checkpoints.</summary>
    public long MemoryBytes { get; init; } = 512 << 20;

    public long RetainMicros { get; init; } = 45 * Micros.Day;
    public long CheckpointMicros { get; init; } = 30 * Micros.Second;

    /// <summary>False for a command that only visits the folder. Windows then do not close by the wall clock.</summary>
    public bool IsServing { get; init; }

    /// <summary>Whether a source may have events that have not been read. Silence is then no idleness.</summary>
    public Func<bool> HasBacklog { get; init; } = () => false;

    /// <summary>The wall clock before which every sink has all that was logged. Retention goes no further.</summary>
    public Func<long> DeliveredThrough { get; init; } = () => long.MaxValue;

    /// <summary>Set where events are decided elsewhere, and only logged by this node.</summary>
    public Func<Submission, Task<bool>>? Decider { get; init; }

    public byte[]? MaskKey { get; init; } = MaskKeys.FromEnvironment();

    public TimeProvider Time { get; init; } = TimeProvider.System;

    public long FeatureBytes => MemoryBytes / 4;
    public long IdFilterBytes => MemoryBytes / 16;
    public long BlockCacheBytes => MemoryBytes / 8;

    /// <summary>How often old data is looked for.</summary>
    public long RetentionMicros => Math.Min(RetainMicros / 10, Micros.Hour);

    public long Now => (Time.GetUtcNow() - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;
}
