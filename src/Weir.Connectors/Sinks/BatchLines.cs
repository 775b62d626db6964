using Weir.Language.Values;

namespace Weir.Connectors.Sinks;

internal static class BatchLines
{
    /// <summary>A line for each document of the batch.</summary>
    public static ByteBuffer Of(SinkBatch batch)
    {
        var lines = new ByteBuffer();
        foreach (var document in batch.Documents)
        {
            // A passed record may be indented, and outside its strings these are only white space.
            lines.Append(document.Json);
            lines.Written[^document.Json.Length..].Replace((byte)'\n', (byte)' ');
            lines.Written[^document.Json.Length..].Replace((byte)'\r', (byte)' ');
            lines.Append((byte)'\n');
        }

        return lines;
    }
}
