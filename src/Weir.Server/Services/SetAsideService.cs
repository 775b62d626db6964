using System.Diagnostics;
using Weir.Connectors;
using Weir.Connectors.Sinks;
using Weir.Storage.Hosting;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Server.Services;

internal sealed record ResendFailure(long Number, string Error);

/// <summary>While <paramref name="Next"/> is there, passing it as <c>cursor</c> goes on behind these.</summary>
internal sealed record ResendResult(int Sent, IReadOnlyList<ResendFailure> Failed, string? Next = null);

/// <summary>Offers sinks what they have refused, once the cause has been mended.</summary>
internal sealed class SetAsideService(Node node, ConnectorSet connectors)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public async Task<ResendResult> Resend(int limit, long? after, string author, CancellationToken stop)
    {
        var page = Shelves.SetAside.Read(node.Stores.Log, Shelves.SetAside.KeyOf(after + 1 ?? 0), limit);
        Dictionary<(string, string), SinkWriter> writers = [];
        var (sent, failed, last, started) = (0, new List<ResendFailure>(), after, Stopwatch.GetTimestamp());

        // A sink that keeps a pace takes long, so a page may end early.
        foreach (var document in page.TakeWhile(_ => Stopwatch.GetElapsedTime(started) < Patience))
        {
            last = document.Number;
            if (await TryResend(document, writers, stop) is { } error)
            {
                failed.Add(new(document.Number, error));
                continue;
            }

            sent++;
            await node.Sequencer.Run(ledger =>
            {
                ledger.Log.Writes.Delete(Family.Records, Shelves.SetAside.KeyOf(document.Number));
                ledger.Journal.Audit(author, "set-aside.resend", $"{document.Number}");
                return true;
            });
        }

        return new(
            sent,
            failed,
            page.Count > 0 && Shelves.SetAside.Read(node.Stores.Log, Shelves.SetAside.KeyOf(last!.Value + 1), 1).Count > 0
                ? $"{last}"
                : null
        );
    }

    private async Task<string?> TryResend(
        SetAsideDocument document,
        Dictionary<(string, string), SinkWriter> writers,
        CancellationToken stop
    )
    {
        var sink = connectors.All.OfType<Sink>().FirstOrDefault(found => found.Status.Name == document.Sink);
        if (sink?.StreamsOf(node.Active.Pack).Find(found => found.Name == document.Stream) is not { } stream)
            return $"no sink `{document.Sink}` follows `{document.Stream}` now";
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(3 * Patience);
        try
        {
            if (!writers.TryGetValue((document.Sink, document.Stream), out var write))
                writers[(document.Sink, document.Stream)] = write = await sink.Open(stream, node.Active.Pack, patience.Token);
            return await sink.Resend(node, stream, write, document, patience.Token);
        }
        catch (Exception error) when (!stop.IsCancellationRequested)
        {
            writers.Remove((document.Sink, document.Stream));
            return ConnectorStatus.CauseOf(error);
        }
    }
}
