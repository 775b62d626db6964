namespace Weir.Cli.Measuring;

/// <summary>A file that appears only once it is complete. It is begun before the work, so that a wrong path fails at once.</summary>
internal sealed class WholeFile : IDisposable
{
    private readonly string _path,
        _draft;

    public WholeFile(string path, IEnumerable<string> inputs)
    {
        if (path == "" || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            throw new UsageException($"`{path}` cannot be written, since it is not the name of a file");
        _path = Path.GetFullPath(path);
        if (inputs.Any(input => input != "" && Path.GetFullPath(input) == _path))
            throw new UsageException($"{path} is an input, and would be overwritten");
        Directory.CreateDirectory(Path.GetDirectoryName(_path)!);
        Stream = File.Create(_draft = $"{_path}.{Environment.ProcessId}.part");
    }

    public FileStream Stream { get; }

    public void Commit()
    {
        Stream.Dispose();
        File.Move(_draft, _path, overwrite: true);
    }

    public void Dispose()
    {
        Stream.Dispose();
        File.Delete(_draft);
    }
}
