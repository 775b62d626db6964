using System.Globalization;
using RocksDbSharp;

namespace Weir.Storage.Stores;

/// <summary>One RocksDB database, with a column family for each of its key spaces.</summary>
internal sealed class RocksStore : IStore
{
    private const ulong LeastWriteBufferBytes = 4 << 20,
        MostWriteBufferBytes = 24 << 20,
        BlockBytes = 16 << 10,
        InfoLogBytes = 4 << 20;
    private const int OpenFiles = 512,
        BatchHeadBytes = 12,
        FilterBitsPerKey = 10;

    private readonly string _folder;
    private readonly RocksDb _db;
    private readonly Dictionary<Family, ColumnFamilyHandle> _families;
    private readonly Dictionary<Family, ColumnFamilyOptions> _options;
    private readonly WriteOptions _synced = new WriteOptions().SetSync(true);

    // Native calls on a closed database crash, so closing waits for those under way.
    private readonly CountdownEvent _users = new(1);
    private volatile bool _isClosing;

    /// <summary>With <paramref name="onlyReads"/>, it shows the store as it stands now, beside any process that is writing it.</summary>
    public RocksStore(string folder, Family[] families, Cache cache, bool onlyReads = false)
    {
        _folder = folder;
        ulong bufferBytes = Math.Clamp(
            Native.Instance.rocksdb_cache_get_capacity(cache.Handle) / 8 * 3,
            LeastWriteBufferBytes,
            MostWriteBufferBytes
        );
        var options = new DbOptions()
            .SetCreateIfMissing()
            .SetCreateMissingColumnFamilies()
            // A reader opens every file at once, so that the writer cannot remove one before it is read.
            .SetMaxOpenFiles(onlyReads ? -1 : OpenFiles)
            .SetMaxTotalWalSize(2 * bufferBytes)
            .SetMaxLogFileSize(InfoLogBytes)
            .SetKeepLogFileNum(2)
            .SetStatsDumpPeriodSec(0)
            .SetManifestPreallocationSize(BlockBytes)
            .SetEnableWriteThreadAdaptiveYield(false)
            .SetWalRecoveryMode(onlyReads || WalInspector.EndsTorn(folder) ? Recovery.PointInTime : Recovery.TolerateCorruptedTailRecords);
        // An erased key must be in no file. The manifest and the info log name keys, so one is begun anew at each change and the other is quiet.
        options.SetMaxManifestFileSize(0).SetInfoLogLevel(InfoLogLevel.Warn);
        Native.Instance.rocksdb_options_set_max_manifest_space_amp_pct(options.Handle, 0);
        // Reserving room ahead would hide from the disk what retention has given back.
        Native.Instance.rocksdb_options_set_allow_fallocate(options.Handle, 0);
        Native.Instance.rocksdb_options_set_track_and_verify_wals_in_manifest(options.Handle, 1);
        var described = new ColumnFamilies();
        _options = families.ToDictionary(family => family, family => OptionsOf(family, cache, bufferBytes));
        foreach (var family in families)
            described.Add(NameOf(family), _options[family]);
        try
        {
            _db = onlyReads
                ? RocksDb.OpenReadOnly(options, folder, described, errIfLogFileExists: false)
                : RocksDb.Open(options, folder, described);
        }
        catch (RocksDbException error)
        {
            throw Explain(error);
        }

        _families = families.ToDictionary(family => family, family => _db.GetColumnFamily(NameOf(family)));
        if (!onlyReads)
            TableFiles.RemoveLeftovers(folder);
    }

    public long DiskBytes =>
        Use(() =>
            _families.Values.Sum(family =>
                long.Parse(_db.GetProperty("rocksdb.total-sst-files-size", family), CultureInfo.InvariantCulture)
            )
        ) + new DirectoryInfo(_folder).EnumerateFiles("*.log").Sum(file => file.Exists ? file.Length : 0);

    public byte[]? Get(Family family, ReadOnlySpan<byte> key)
    {
        Enter();
        try
        {
            return _db.Get(key, _families[family]);
        }
        catch (RocksDbException error)
        {
            throw Explain(error);
        }
        finally
        {
            _users.Signal();
        }
    }

    public void Write(IReadOnlyList<WriteSet> sets) =>
        Use(() =>
        {
            // With its room reserved, since growing would for a moment hold a large checkpoint twice.
            using var batch = new WriteBatch(
                Native.Instance.rocksdb_writebatch_create_with_params(
                    (nuint)sets.Sum(set => (long)set.Bytes + set.Count) + BatchHeadBytes,
                    0,
                    0,
                    0
                )
            );
            foreach (var set in sets)
            {
                set.Visit(
                    (kind, family, key, value) =>
                        _ = kind switch
                        {
                            WriteKind.Put => batch.Put(key, value, _families[family]),
                            WriteKind.Delete => batch.Delete(key, _families[family]),
                            _ => batch.DeleteRange(
                                key.ToArray(),
                                (ulong)key.Length,
                                value.ToArray(),
                                (ulong)value.Length,
                                _families[family]
                            ),
                        }
                );
            }

            _db.Write(batch, _synced);
        });

    public void Write(SortedWrites writes)
    {
        if (writes.Bytes < TableFiles.LeastBytes)
            Write([writes.ToSet()]);
        else
            Use(() => TableFiles.Ingest(writes, _db, _families[writes.Family], _options[writes.Family], _folder));
    }

    public void Scan(Family family, byte[] from, byte[] to, bool backwards, Visitor visit) =>
        Use(() =>
        {
            var options = new ReadOptions().SetFillCache(false).SetIterateLowerBound(from).SetIterateUpperBound(to);
            using (var rows = _db.NewIterator(_families[family], options))
            {
                _ = backwards ? rows.SeekToLast() : rows.SeekToFirst();
                while (rows.Valid() && !_isClosing && visit(rows.GetKeySpan(), rows.GetValueSpan()))
                    _ = backwards ? rows.Prev() : rows.Next();
                // The binding ends a scan at a damaged block as if that were the end.
                Native.Instance.rocksdb_iter_get_error(rows.Handle);
            }

            GC.KeepAlive(options);
            if (_isClosing)
                throw Closed();
        });

    public void Reclaim(Family family, byte[] from, byte[] to) =>
        Use(() =>
        {
            // Unless forced, a file of nothing but deletions is moved to the last level and left there.
            const byte ForceLastLevel = 2;
            nint options = Native.Instance.rocksdb_compactoptions_create();
            Native.Instance.rocksdb_compactoptions_set_bottommost_level_compaction(options, ForceLastLevel);
            Native.Instance.rocksdb_compact_range_cf_opt(
                _db.Handle,
                _families[family].Handle,
                options,
                from,
                (nuint)from.Length,
                to,
                (nuint)to.Length
            );
            Native.Instance.rocksdb_compactoptions_destroy(options);
            // A new manifest starts from the files before its change, so it takes one more change to forget those that were just replaced.
            _db.Remove(Keys.Last, _families[family]);
            // The write-ahead log goes only when every family has been flushed.
            var flush = new FlushOptions().SetWaitForFlush(true);
            foreach (var other in _families.Values)
                Native.Instance.rocksdb_flush_cf(_db.Handle, flush.Handle, other.Handle);
            GC.KeepAlive(flush);
        });

    public void CopyTo(string folder) =>
        Use(() =>
        {
            using var checkpoint = _db.Checkpoint();
            checkpoint.Save(folder, 0);
        });

    /// <summary>Reads every block, and throws at the first that is damaged.</summary>
    public void Verify() => Use(() => Native.Instance.rocksdb_verify_checksum(_db.Handle));

    public void Dispose()
    {
        if (_isClosing)
            return;
        _isClosing = true;
        Native.Instance.rocksdb_disable_manual_compaction(_db.Handle);
        _users.Signal();
        _users.Wait();
        _db.Dispose();
    }

    private static string NameOf(Family family) => family.ToString().ToLowerInvariant();

    private static ColumnFamilyOptions OptionsOf(Family family, Cache cache, ulong bufferBytes)
    {
        var table = new BlockBasedTableOptions()
            .SetBlockCache(cache)
            .SetCacheIndexAndFilterBlocks(true)
            .SetPinL0FilterAndIndexBlocksInCache(true);
        // A whole file's index or filter can be larger than the cache will hold, and would then be read again for every look-up.
        table.SetIndexType(BlockBasedTableIndexType.TwoLevelIndex);
        Native.Instance.rocksdb_block_based_options_set_partition_filters(table.Handle, 1);
        var options = new ColumnFamilyOptions()
            .SetWriteBufferSize(bufferBytes)
            .SetCompression(family == Family.Ids ? Compression.No : Compression.Lz4);
        if (family is not (Family.State or Family.Ids))
            return options.SetBlockBasedTableFactory(table.SetBlockSize(BlockBytes));

        // Most look-ups here are for something new, and filters answer those without a search.
        Native.Instance.rocksdb_options_set_memtable_whole_key_filtering(options.Handle, 1);
        return options
            .SetMemtablePrefixBloomSizeRatio(0.04)
            .SetBlockBasedTableFactory(table.SetFilterPolicy(BloomFilterPolicy.Create(FilterBitsPerKey, false)));
    }

    private StorageException Explain(RocksDbException error) =>
        new(
            error.Message.StartsWith("Corruption", StringComparison.Ordinal)
                ? $"the data in {_folder} is damaged ({error.Message}); restore a backup"
                : $"cannot use {_folder}: {error.Message}",
            error
        );

    private StorageException Closed() => new($"{_folder} is closed");

    private void Enter()
    {
        if (_isClosing || !_users.TryAddCount())
            throw Closed();
    }

    private void Use(Action call) =>
        Use(() =>
        {
            call();
            return 0;
        });

    private T Use<T>(Func<T> call)
    {
        Enter();
        try
        {
            return call();
        }
        catch (RocksDbException error)
        {
            throw Explain(error);
        }
        finally
        {
            _users.Signal();
        }
    }
}
