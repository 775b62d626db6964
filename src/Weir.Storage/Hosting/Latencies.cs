namespace Weir.Storage.Hosting;

/// <summary>Counts events by how long they waited for a synced decision, in steps of about a fifth.</summary>
internal sealed class Latencies
{
    private const int Steps = 100,
        StepsPerDoubling = 4;

    private readonly long[] _counts = new long[Steps];

    /// <summary>The time that this share of the events between two snapshots took at most. Null without events.</summary>
    public static TimeSpan? Percentile(long[] earlier, long[] later, double share)
    {
        long wanted = (long)Math.Ceiling(share * (later.Sum() - earlier.Sum()));
        for (int step = 0; wanted > 0; step++)
        {
            if ((wanted -= later[step] - earlier[step]) <= 0)
                return TimeSpan.FromMicroseconds(Math.Pow(2, (step + 1.0) / StepsPerDoubling));
        }

        return null;
    }

    public void Add(TimeSpan waited, int events) =>
        Interlocked.Add(ref _counts[Math.Min(Steps - 1, (int)(Math.Log2(1 + waited.TotalMicroseconds) * StepsPerDoubling))], events);

    public long[] Snapshot() => [.. _counts];
}
