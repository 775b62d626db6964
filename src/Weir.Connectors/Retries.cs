using Weir.Storage.Hosting;
using Weir.Storage.Stores;

namespace Weir.Connectors;

/// <summary>Runs a connector's work again after each failure, from what it last stored.</summary>
internal static class Retries
{
    private static readonly TimeSpan FirstWait = TimeSpan.FromMilliseconds(500),
        LongestWait = TimeSpan.FromMinutes(5),
        NodeWait = TimeSpan.FromSeconds(1);

    /// <summary>It doubles up to the longest, less up to a fifth so that connectors do not all return at once.</summary>
    public static TimeSpan WaitAfter(int failures, TimeSpan asked = default)
    {
        var wait =
            TimeSpan.FromTicks(Math.Min(FirstWait.Ticks << Math.Min(failures - 1, 20), LongestWait.Ticks))
            * (1 - Random.Shared.NextDouble() / 5);
        return asked <= wait ? wait
            : asked < LongestWait ? asked
            : LongestWait;
    }

    /// <summary>Ends when the work gives true, or is stopped. The work says itself when it <see cref="ConnectorStatus.Works"/>.</summary>
    public static async Task Run(ConnectorStatus status, string part, Func<Task<bool>> work, CancellationToken stop)
    {
        for (int failures = 0; !stop.IsCancellationRequested;)
        {
            var wait = TimeSpan.Zero;
            try
            {
                if (await work())
                    return;
            }
            catch (Exception error) when (stop.IsCancellationRequested || error is UnavailableException or StorageException)
            {
                // The node reports its own faults, and a connector has only to wait for it.
                wait = NodeWait;
            }
            catch (Exception error)
            {
                failures = status.Troubles.ContainsKey(part) ? failures + 1 : 1;
                status.Fails(ConnectorStatus.CauseOf(error), part);
                wait = WaitAfter(failures, (error as ConnectorException)?.RetryAfter ?? default);
            }
            status.HasBacklog = status.IsSource;
            await Task.Delay(wait, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
