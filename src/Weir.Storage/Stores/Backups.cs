using System.Formats.Tar;

namespace Weir.Storage.Stores;

/// <summary>A backup is a tar file of a data folder. Its format mark comes last, so one that was cut short is told from a whole one.</summary>
internal static class Backups
{
    private const long VerifyCacheBytes = 8 << 20;

    /// <summary>The state goes first: a log that is copied later reaches at least as far as its checkpoint.</summary>
    public static void Copy(StorePair stores, string folder)
    {
        DataFolder.CreatePrivate(folder);
        stores.State.CopyTo(Path.Combine(folder, DataFolder.StateFolder));
        stores.Log.CopyTo(Path.Combine(folder, DataFolder.LogFolder));
        DataFolder.WriteFormat(folder);
    }

    public static async Task PackAsync(string folder, Stream archive, CancellationToken cancel)
    {
        await using var tar = new TarWriter(archive, leaveOpen: true);
        foreach (
            string file in Directory
                .GetDirectories(folder)
                .SelectMany(Directory.GetFiles)
                .Append(Path.Combine(folder, DataFolder.FormatFile))
        )
        {
            await tar.WriteEntryAsync(file, Path.GetRelativePath(folder, file).Replace('\\', '/'), cancel);
        }
    }

    /// <summary>Unpacks into an empty folder and checks every block. After a failure the folder is empty again.</summary>
    public static void Restore(Stream archive, string folder)
    {
        if (File.Exists(folder) || !DataFolder.IsEmpty(folder))
            throw new StorageException($"{folder} is not empty; restore into a new folder, and remove the old one afterwards");
        DataFolder.CreatePrivate(folder);
        try
        {
            Unpack(archive, folder);
            using var data = new DataFolder(folder, mayCreate: false);
            using var stores = data.OpenStores(VerifyCacheBytes);
            ((RocksStore)stores.Log).Verify();
            ((RocksStore)stores.State).Verify();
        }
        catch (Exception error) when (error is IOException or InvalidDataException or FormatException)
        {
            File.Delete(Path.Combine(folder, DataFolder.FormatFile));
            foreach (
                string store in new[] { DataFolder.LogFolder, DataFolder.StateFolder }
                    .Select(name => Path.Combine(folder, name))
                    .Where(Directory.Exists)
            )
            {
                Directory.Delete(store, recursive: true);
            }

            throw new StorageException(
                $"the backup cannot be restored: {(error is EndOfStreamException ? "it is cut short, or is no tar file" : error.Message)}",
                error
            );
        }
    }

    private static void Unpack(Stream archive, string folder)
    {
        using var tar = new TarReader(archive, leaveOpen: true);
        while (tar.GetNextEntry() is { } entry)
        {
            string[] parts = entry.Name.Split('/');
            bool belongs =
                parts is [DataFolder.FormatFile]
                || parts is [DataFolder.LogFolder or DataFolder.StateFolder, [not '.', ..] name] && name == Path.GetFileName(name);
            if (!belongs || entry.EntryType != TarEntryType.RegularFile)
                throw new StorageException($"it holds `{entry.Name}`, which is no part of Weir's data");
            Directory.CreateDirectory(Path.Combine([folder, .. parts[..^1]]));
            using var file = File.Create(Path.Combine([folder, .. parts]));
            entry.DataStream?.CopyTo(file);
            file.Flush(flushToDisk: true);
        }

        if (!File.Exists(Path.Combine(folder, DataFolder.FormatFile)))
            throw new EndOfStreamException();
    }
}
