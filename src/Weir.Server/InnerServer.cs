namespace Weir.Server;

/// <summary>The counts are since the node started. <paramref name="Calls"/> are those that it has made to grains.</summary>
internal sealed record ClusterNodeView(
    string Address,
    bool KeepsLog,
    IReadOnlyList<int> Groups,
    long Events,
    long Calls,
    double CpuSeconds,
    long CachedKeys,
    IReadOnlyList<string> Partitions
);

internal sealed record ClusterView(long Epoch, long Generation, IReadOnlyList<ClusterNodeView> Nodes);

/// <summary>A server inside a cluster. It listens only on <paramref name="Socket"/>, to which the nodes pass their callers' requests on.</summary>
internal sealed record InnerServer(string Socket, bool MayChangePack, Func<ClusterView> Cluster);
