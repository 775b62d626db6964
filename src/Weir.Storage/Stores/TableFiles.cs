using RocksDbSharp;

namespace Weir.Storage.Stores;

/// <summary>
/// Gives RocksDB sorted writes as a finished table file, which it syncs and takes in whole. That spares them its write-ahead log
/// and two copies in memory.
/// </summary>
internal static class TableFiles
{
    /// <summary>Less than this is cheaper as a batch, and would leave the store many small files.</summary>
    public const long LeastBytes = 2 << 20;

    private const string Extension = ".incoming";
    private const uint ReadAheadBytes = 1 << 20;

    /// <summary>What a crash has left may name keys that are later erased.</summary>
    public static void RemoveLeftovers(string folder) => Array.ForEach(Directory.GetFiles(folder, "*" + Extension), File.Delete);

    public static void Ingest(SortedWrites writes, RocksDb db, ColumnFamilyHandle family, ColumnFamilyOptions options, string folder)
    {
        string path = Path.Combine(folder, $"{Guid.NewGuid():N}{Extension}");
        Write(writes, options, path);

        // Writing takes the file out of the system's cache. Checking it brings it back in one sweep, before any look-up waits for the disk.
        var how = new IngestExternalFileOptions().SetMoveFiles(true);
        Native.Instance.rocksdb_ingestexternalfileoptions_set_verify_checksums_before_ingest(how.Handle, 1);
        Native.Instance.rocksdb_ingestexternalfileoptions_set_verify_checksums_readahead_size(how.Handle, ReadAheadBytes);
        db.IngestExternalFiles([path], how, family);
        GC.KeepAlive(how);
    }

    private static void Write(SortedWrites writes, ColumnFamilyOptions options, string path)
    {
        using var file = new SstFileWriter(null, options);
        byte[] keyCopy = [],
            valueCopy = [];
        file.Open(path);
        writes.Visit(
            (kind, _, key, value) =>
            {
                if (kind == WriteKind.Put)
                {
                    Native.Instance.rocksdb_sstfilewriter_put(
                        file.Handle,
                        Copy(key, ref keyCopy),
                        (nuint)key.Length,
                        Copy(value, ref valueCopy),
                        (nuint)value.Length
                    );
                }
                else
                {
                    file.Delete(key.ToArray());
                }
            }
        );
        file.Finish();
    }

    // The binding takes no spans here.
    private static byte[] Copy(ReadOnlySpan<byte> bytes, ref byte[] room)
    {
        if (room.Length < bytes.Length)
            room = new byte[bytes.Length + bytes.Length / 8];
        bytes.CopyTo(room);
        return room;
    }
}
