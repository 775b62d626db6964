using Weir.Language.Values;

namespace Weir.Cluster;

/// <summary>The cluster's sizes and patience. docs/cluster.md lists them for users.</summary>
internal static class ClusterLimits
{
    public const int WaveEvents = 2000,
        WaveBytes = 4 << 20,
        ExchangesPerNode = 2,
        GroupsPerNode = 4,
        OverflowedKeys = 100_000;

    /// <summary>How long a request is tried without any of its events being decided, before it gets 503.</summary>
    public static readonly TimeSpan RequestPatience = TimeSpan.FromSeconds(5);

    public static readonly TimeSpan CallPatience = TimeSpan.FromSeconds(15);

    /// <summary>A ticket or a claim this old belongs to a node that has gone silent.</summary>
    public static readonly TimeSpan Abandoned = TimeSpan.FromSeconds(30);

    public static readonly TimeSpan Heartbeat = TimeSpan.FromMilliseconds(500);

    /// <summary>It bounds what a new keeper has to replay, and so how long a failure lasts.</summary>
    public const long LongestCheckpointMicros = 3 * Micros.Second;
}
