using Weir.Engine.Results;
using Weir.Language.Values;

namespace Weir.Cli.Running;

/// <summary>Writes each report, output and view of a run to a file of JSON Lines.</summary>
internal sealed class ResultFiles(IEnumerable<string> names, Func<string, Stream> create) : IDocumentSink, IDisposable
{
    private const int FlushBytes = 256 << 10;

    private readonly Dictionary<string, (Stream File, ByteBuffer Lines)> _files = names.ToDictionary(
        name => name,
        name => (create(FileOf(name)), new ByteBuffer())
    );

    public static string FileOf(string name) => $"{name}.jsonl";

    public void Take(in Document document)
    {
        var (file, lines) = _files[document.Stream];
        lines.Append(document.Json);
        lines.Append((byte)'\n');
        if (lines.Length >= FlushBytes)
            Flush(document.Stream, file, lines);
    }

    public void Flush()
    {
        foreach (var (name, (file, lines)) in _files)
            Flush(name, file, lines);
    }

    public void Dispose()
    {
        foreach (var (file, _) in _files.Values)
            file.Dispose();
    }

    private static void Flush(string name, Stream file, ByteBuffer lines)
    {
        try
        {
            if (lines.Length > 0)
                file.Write(lines.Written);
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            throw new IOException($"cannot write {FileOf(name)}: {error.Message}", error);
        }
        finally
        {
            lines.Clear();
        }
    }
}
