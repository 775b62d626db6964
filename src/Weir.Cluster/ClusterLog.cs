using Microsoft.Extensions.Logging;

namespace Weir.Cluster;

internal static partial class ClusterLog
{
    [LoggerMessage(30, LogLevel.Information, "{Node} has joined the cluster")]
    public static partial void Joined(ILogger log, string node);

    [LoggerMessage(31, LogLevel.Error, "This node is out of the cluster, and will try to join: {Cause}")]
    public static partial void Outside(ILogger log, string cause);

    [LoggerMessage(32, LogLevel.Information, "This node keeps the log, in epoch {Epoch}")]
    public static partial void Keeping(ILogger log, long epoch);

    [LoggerMessage(33, LogLevel.Warning, "This node gives up keeping the log: {Cause}")]
    public static partial void GivesUp(ILogger log, string cause);

    [LoggerMessage(34, LogLevel.Information, "{Groups} key groups have started on {Nodes} nodes, since {Cause}")]
    public static partial void Regrouped(ILogger log, int groups, int nodes, string cause);
}
