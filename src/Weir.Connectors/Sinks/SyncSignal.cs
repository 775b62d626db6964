using Weir.Storage.Hosting;

namespace Weir.Connectors.Sinks;

/// <summary>Wakes followers when the log has been written.</summary>
internal sealed class SyncSignal
{
    private static readonly Lock Subscribing = new();

    private TaskCompletionSource? _next;

    public SyncSignal(NodeCounts counts)
    {
        lock (Subscribing)
            counts.Synced += _ => Interlocked.Exchange(ref _next, null)?.SetResult();
    }

    /// <summary>Completes at the first sync after it was asked for.</summary>
    public Task Next
    {
        get
        {
            var fresh = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            return (Interlocked.CompareExchange(ref _next, fresh, null) ?? fresh).Task;
        }
    }
}
