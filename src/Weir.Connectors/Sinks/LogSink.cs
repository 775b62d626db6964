using System.Text;
using Microsoft.Extensions.Logging;
using Weir.Connectors.Streams;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;

namespace Weir.Connectors.Sinks;

/// <summary>Writes documents to the server's own log.</summary>
internal sealed partial class LogSink(ConnectorStatus status, Settings settings) : Sink(status, settings, null)
{
    public override Task<string> Check(Pack pack, CancellationToken stop) => Task.FromResult("it needs no connection");

    public override Task<SinkWriter> Open(SinkStream stream, Pack pack, CancellationToken stop) =>
        Task.FromResult<SinkWriter>(
            (batch, _) =>
            {
                foreach (var document in batch.Documents)
                {
                    Write(
                        Status.Log,
                        stream.Name,
                        Wording.Printable(document.MessageId),
                        Wording.Printable(Encoding.UTF8.GetString(document.Json))
                    );
                }

                return Task.CompletedTask;
            }
        );

    [LoggerMessage(24, LogLevel.Warning, "{Stream} {Id}: {Document}")]
    private static partial void Write(ILogger log, string stream, string id, string document);
}
