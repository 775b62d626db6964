using Weir.Connectors.Streams;
using Weir.Language.Packs;

namespace Weir.Connectors.Sinks;

/// <summary>Prints each document as a line of JSON on standard output.</summary>
internal sealed class StdoutSink(ConnectorStatus status, Settings settings) : Sink(status, settings, null)
{
    // Every stream of every such sink writes there, and their lines must stay whole.
    private static readonly Lock Printing = new();

    public override Task<string> Check(Pack pack, CancellationToken stop) => Task.FromResult("it needs no connection");

    public override Task<SinkWriter> Open(SinkStream stream, Pack pack, CancellationToken stop) =>
        Task.FromResult<SinkWriter>((batch, token) => Task.Run(() => Print(batch), token));

    private static void Print(SinkBatch batch)
    {
        var lines = BatchLines.Of(batch);
        lock (Printing)
        {
            using var output = Console.OpenStandardOutput();
            output.Write(lines.Written);
        }
    }
}
