using System.Diagnostics;
using Microsoft.Extensions.Hosting;
using Weir.Storage.Hosting;

namespace Weir.Web.Overview;

/// <summary>Samples the node's counts each second, for the rate and the latency of the last moments.</summary>
internal sealed class Pulse(Node node) : BackgroundService
{
    private const int SecondsKept = 60,
        SecondsForRate = 5;

    private volatile Sample[] _samples = [];

    public double EventsPerSecond =>
        _samples[^Math.Min(_samples.Length, SecondsForRate + 1)..] is [var first, .., var last]
            ? (last.Decided - first.Decided) / Stopwatch.GetElapsedTime(first.Taken, last.Taken).TotalSeconds
            : 0;

    /// <summary>From an event's being queued to its decision's being synced, over the last minute.</summary>
    public TimeSpan? Latency(double share) =>
        _samples is [var first, .., var last] ? Latencies.Percentile(first.Latencies, last.Latencies, share) : null;

    /// <summary>Starts afresh, so that a load of history does not pass for live traffic.</summary>
    public void Forget() => _samples = [];

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            _samples =
            [
                .. _samples.TakeLast(SecondsKept),
                new(Stopwatch.GetTimestamp(), node.Counts.ByOutcome.Sum(), node.Counts.Latencies.Snapshot()),
            ];
            await Task.Delay(TimeSpan.FromSeconds(1), stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private sealed record Sample(long Taken, long Decided, long[] Latencies);
}
