using System.Globalization;
using System.Text;
using RocksDbSharp;

namespace Weir.Storage.Stores;

/// <summary>Another process has the data folder.</summary>
internal sealed class FolderInUseException(string folder)
    : IOException($"{folder} is in use by another Weir process; stop that one, or choose another folder");

/// <summary>A server's data folder, locked for this process: a format mark, and the two stores.</summary>
internal sealed class DataFolder : IDisposable
{
    /// <summary>Raise it, and migrate, whenever stored bytes change their meaning.</summary>
    public const int FormatVersion = 1;

    public const string FormatFile = "FORMAT",
        LogFolder = "log",
        StateFolder = "state";

    private const string LockFile = "LOCK",
        FormatPrefix = "weir data format ";

    private static readonly Family[] LogFamilies = [Family.Records, Family.Blocks, Family.Documents];

    private readonly FileStream _lock;

    /// <exception cref="IOException">The folder is in use, is not Weir's, or has a newer format.</exception>
    public DataFolder(string path, bool mayCreate)
    {
        Path = System.IO.Path.GetFullPath(path);
        if (File.Exists(path))
            throw new StorageException($"{path} is a file, and the data needs a folder");
        if (!IsEmpty(Path))
            CheckFormat(Path);
        else if (!mayCreate)
            throw new StorageException($"{path} holds no Weir data");
        CreatePrivate(Path);
        try
        {
            _lock = new(this[LockFile], FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException) when (File.Exists(this[LockFile]))
        {
            throw new FolderInUseException(path);
        }

        if (!File.Exists(this[FormatFile]))
            WriteFormat(Path);
    }

    public string Path { get; }

    public string this[string name] => System.IO.Path.Combine(Path, name);

    public static bool IsEmpty(string path) =>
        !Directory.Exists(path)
        || Directory
            .EnumerateFileSystemEntries(path)
            .All(entry => System.IO.Path.GetFileName(entry) is LockFile or FormatFile + ".new" or "lost+found");

    public static void CreatePrivate(string path)
    {
        if (OperatingSystem.IsWindows())
            Directory.CreateDirectory(path);
        else
            Directory.CreateDirectory(path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
    }

    public static void WriteFormat(string path)
    {
        string file = System.IO.Path.Combine(path, FormatFile);
        using (var stream = File.Create(file + ".new"))
        {
            stream.Write(Encoding.UTF8.GetBytes($"{FormatPrefix}{FormatVersion}\n"));
            stream.Flush(flushToDisk: true);
        }

        File.Move(file + ".new", file);
    }

    /// <summary>Opens a folder's log without its lock, and writes nothing there.</summary>
    public static IStore ReadLog(string path)
    {
        const int Attempts = 5;
        const ulong CacheBytes = 32 << 20;
        if (IsEmpty(path))
            throw new StorageException($"{path} holds no Weir data");
        CheckFormat(path);
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return new RocksStore(System.IO.Path.Combine(path, LogFolder), LogFamilies, Cache.CreateLru(CacheBytes), onlyReads: true);
            }
            catch (StorageException) when (attempt < Attempts)
            {
                // A running server has replaced a file between its being listed and opened.
            }
        }
    }

    public StorePair OpenStores(long cacheBytes)
    {
        var cache = Cache.CreateLru((ulong)cacheBytes);
        var log = new RocksStore(this[LogFolder], LogFamilies, cache);
        try
        {
            return new(log, new RocksStore(this[StateFolder], [Family.State, Family.Ids, Family.Postings], cache));
        }
        catch (StorageException)
        {
            log.Dispose();
            throw;
        }
    }

    public void Dispose() => _lock.Dispose();

    private static void CheckFormat(string path)
    {
        string file = System.IO.Path.Combine(path, FormatFile);
        if (!File.Exists(file))
        {
            throw new StorageException(
                $"{path} is not empty, and has no {FormatFile} file, so it is not Weir's data; choose an empty folder"
            );
        }

        string mark = File.ReadAllText(file).Trim();
        if (
            !mark.StartsWith(FormatPrefix, StringComparison.Ordinal)
            || !int.TryParse(mark[FormatPrefix.Length..], CultureInfo.InvariantCulture, out int version)
        )
        {
            throw new StorageException($"{file} is damaged: it should read `{FormatPrefix}{FormatVersion}`");
        }

        if (version > FormatVersion)
        {
            throw new StorageException(
                $"{path} has data format {version}, from a newer Weir, and this one reads up to {FormatVersion}; upgrade Weir"
            );
        }
    }
}
