using System.Globalization;
using Weir.Connectors.Streams;
using Weir.Language.Packs;

namespace Weir.Connectors.Sinks;

/// <summary>Appends each stream to a file of JSON Lines. The mark is the file's length, so what a crash left beyond it is written over.</summary>
internal sealed class FileSink(ConnectorStatus status, Settings settings)
    : Sink(status, settings, ["decisions", "rejected", "outputs", "reports"])
{
    private readonly string _folder = Path.GetFullPath(settings.Required("folder"));

    public override Task<string> Check(Pack pack, CancellationToken stop)
    {
        string nearest = _folder;
        while (!Path.Exists(nearest))
            nearest = Path.GetDirectoryName(nearest)!;
        File.Create(Path.Combine(nearest, Path.GetRandomFileName()), 1, FileOptions.DeleteOnClose).Dispose();
        return Task.FromResult($"{nearest} can be written");
    }

    public override Task<SinkWriter> Open(SinkStream stream, Pack pack, CancellationToken stop) =>
        Task.FromResult<SinkWriter>((batch, _) => Append(Path.Combine(_folder, $"{stream.Name}.jsonl"), batch));

    private async Task Append(string path, SinkBatch batch)
    {
        var lines = BatchLines.Of(batch);
        Directory.CreateDirectory(_folder);
        using var file = File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete);
        long length = RandomAccess.GetLength(file),
            start = long.TryParse(batch.Mark, CultureInfo.InvariantCulture, out long mark) && mark <= length ? mark : length;
        byte[] tail = new byte[Math.Min(length - start, lines.Length)];
        RandomAccess.Read(file, tail, start);
        // Anything else there is not this batch's, so the file has been replaced, and is left as it is.
        start = lines.Written.StartsWith(tail) ? start : length;
        if (batch.Mark != $"{start}")
            await batch.StoreMark($"{start}");
        RandomAccess.Write(file, lines.Written, start);
        RandomAccess.FlushToDisk(file);
        batch.Mark = $"{start + lines.Length}";
    }
}
