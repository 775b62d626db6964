using Weir.Connectors.Sinks;
using Weir.Connectors.Streams;
using Weir.Language.Packs;

namespace Weir.Connectors.Notifications;

/// <summary>Tells people. Its messages keep a pace, and each covers all that has come since the one before.</summary>
internal abstract class NotificationSink : Sink
{
    private const int UsualPerMinute = 6;

    protected NotificationSink(ConnectorStatus status, Settings settings)
        : base(status, settings, null) => Pace = Pace.Read(settings, UsualPerMinute);

    public override int BatchDocuments => 10_000;

    public sealed override Task<SinkWriter> Open(SinkStream stream, Pack pack, CancellationToken stop) =>
        Task.FromResult<SinkWriter>(
            async (batch, token) =>
            {
                if (await Send(Digest.Of(pack, stream, batch.Documents), token) is { } refusal)
                    batch.Refusals.AddRange(batch.Documents.Select(document => (document, refusal)));
            }
        );

    /// <summary>Gives null, or why the message is refused for good.</summary>
    protected abstract Task<string?> Send(Digest digest, CancellationToken stop);
}
