using System.Diagnostics;
using System.Text.Json;
using Weir.Language.Values;
using Weir.Simulation;

namespace Weir.Cli.Simulating;

/// <summary>Turns simulated events into batches of JSON Lines, as fast as they are taken or each at its own time.</summary>
internal static class PacedBatches
{
    private const int BatchBytes = 256 << 10;

    // Waiting for less than this would cost more than it takes.
    private static readonly TimeSpan ShortestWait = TimeSpan.FromMilliseconds(10);

    /// <summary>A batch is valid until the next. With <paramref name="start"/>, that simulated time is now. Stopping just ends the batches.</summary>
    public static async IAsyncEnumerable<ByteBuffer> Of(
        IEnumerable<SimulatedEvent> events,
        long count,
        DateTimeOffset? start,
        [System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken stop
    )
    {
        var (lines, began) = (new ByteBuffer(), Stopwatch.GetTimestamp());
        await using var json = new Utf8JsonWriter(
            lines,
            new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
        );
        foreach (var (time, record) in events.TakeWhile(_ => count-- > 0))
        {
            TimeSpan Wait() => time - start - Stopwatch.GetElapsedTime(began) ?? TimeSpan.Zero;
            if (lines.Length >= BatchBytes || lines.Length > 0 && Wait() > ShortestWait)
            {
                yield return lines;
                lines.Clear();
            }

            if (Wait() is var wait && wait > ShortestWait)
                await Task.Delay(wait, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (stop.IsCancellationRequested)
                break;
            record.WriteTo(json);
            json.Flush();
            json.Reset();
            lines.Append((byte)'\n');
        }

        if (lines.Length > 0)
            yield return lines;
    }
}
