using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Npgsql;
using Weir.Language.Values;
using Weir.Storage.Stores;

namespace Weir.Cluster.Database;

/// <summary>Both of a node's stores, as a table for each key space. A write commits only while its epoch is the cluster's.</summary>
internal sealed class PostgresStore(NpgsqlDataSource source, long? epoch) : IStore
{
    /// <summary>An index entry has a limit, so a longer key stands under its start and its hash.</summary>
    private const int LongestPlace = 1500;
    private const int FirstPageRows = 16,
        PageRows = 4096,
        PageBlocks = 256,
        WriteSeconds = 120;

    public long Epoch => epoch ?? throw new InvalidOperationException("this store only reads");

    public long DiskBytes =>
        Use(() =>
        {
            using var command = source.CreateCommand(
                $"SELECT sum(pg_total_relation_size(oid))::bigint FROM pg_class WHERE relkind = 'r' AND relnamespace = '{ClusterDatabase.Schema}'::regnamespace"
            );
            return (long)command.ExecuteScalar()!;
        });

    public static string TableOf(Family family) => $"{ClusterDatabase.Schema}.{family.ToString().ToLowerInvariant()}";

    public static void Copy(IStore from, Family family, NpgsqlConnection to)
    {
        using var rows = to.BeginBinaryImport($"COPY {TableOf(family)} FROM STDIN (FORMAT BINARY)");
        from.Scan(family, [], Keys.Last, backwards: false, (key, value) =>
        {
            rows.WriteRow(PlaceOf(key.ToArray()), key.Length > LongestPlace ? key.ToArray() : DBNull.Value, value.ToArray());
            return true;
        });
        rows.Complete();
    }

    public byte[]? Get(Family family, ReadOnlySpan<byte> key)
    {
        byte[] place = PlaceOf(key.ToArray());
        return Use(() =>
        {
            using var command = source.CreateCommand($"SELECT value FROM {TableOf(family)} WHERE place = $1");
            command.Parameters.Add(Parameter(place));
            return (byte[]?)command.ExecuteScalar();
        });
    }

    /// <summary>Has every key, with null for those that are not stored.</summary>
    public async Task<Dictionary<byte[], byte[]?>> GetMany(Family family, IEnumerable<byte[]> keys)
    {
        Dictionary<byte[], byte[]?> found = new(BytesComparer.Instance);
        foreach (byte[] key in keys)
            found[key] = null;
        if (found.Count == 0)
            return found;
        try
        {
            // The limit keeps it a look-up for each key, whatever the planner believed of the table when the plan was made.
            await using var command = source.CreateCommand(
                $"SELECT coalesce(long_key, wanted), value FROM unnest($1) wanted, LATERAL (SELECT * FROM {TableOf(family)} WHERE place = wanted LIMIT 1) stored"
            );
            command.Parameters.Add(Parameter<byte[][]>([.. found.Keys.Select(PlaceOf)]));
            await using var rows = await command.ExecuteReaderAsync().ConfigureAwait(false);
            while (await rows.ReadAsync().ConfigureAwait(false))
                found[rows.GetFieldValue<byte[]>(0)] = rows.GetFieldValue<byte[]>(1);
            return found;
        }
        catch (Exception error) when (error is NpgsqlException or ObjectDisposedException)
        {
            throw ClusterDatabase.Explain(error);
        }
    }

    public void Write(IReadOnlyList<WriteSet> sets) =>
        InEpoch(batch =>
        {
            Dictionary<Family, Dictionary<byte[], byte[]?>> changes = [];
            foreach (var set in sets)
            {
                set.Visit(
                    (kind, family, key, value) =>
                    {
                        if (kind == WriteKind.DeleteRange)
                        {
                            AddChanges(batch, changes);
                            Add(
                                batch,
                                $"DELETE FROM {TableOf(family)} WHERE place >= $1 AND place < $2",
                                Parameter(PlaceOf(key.ToArray())),
                                Parameter(PlaceOf(value.ToArray()))
                            );
                            return;
                        }
                        var rows = CollectionsMarshal.GetValueRefOrAddDefault(changes, family, out _) ??= new(BytesComparer.Instance);
                        rows[key.ToArray()] = kind == WriteKind.Put ? value.ToArray() : null;
                    }
                );
            }
            AddChanges(batch, changes);
        });

    /// <summary>Notes that the cluster runs, and fails if the epoch has ended or the database is gone.</summary>
    public void ShowLife(bool isRunning) =>
        InEpoch(batch => Add(batch, $"UPDATE {ClusterDatabase.Schema}.cluster SET seen_at = {(isRunning ? "now()" : "'-infinity'")}"));

    public void Scan(Family family, byte[] from, byte[] to, bool backwards, Visitor visit)
    {
        (from, to) = (PlaceOf(from), PlaceOf(to));
        // Most scans want one row or a few, so pages start small.
        for (int most = FirstPageRows; ; most = Math.Min(4 * most, family is Family.Blocks or Family.Documents ? PageBlocks : PageRows))
        {
            var page = ReadPage(family, from, to, backwards, most);
            if (!page.TrueForAll(row => visit(row.Key, row.Value)) || page.Count < most)
                return;
            if (backwards)
                to = PlaceOf(page[^1].Key);
            else
                from = [.. PlaceOf(page[^1].Key), 0];
        }
    }

    public void Reclaim(Family family, byte[] from, byte[] to)
    {
        // Autovacuum does that.
    }

    public void CopyTo(string folder) => throw new StorageException("a cluster is backed up with PostgreSQL's own tools");

    public void Dispose()
    {
        if (epoch is not null)
            source.Dispose();
    }

    private static byte[] PlaceOf(byte[] key) =>
        key.Length <= LongestPlace ? key : [.. key.AsSpan(0, LongestPlace), .. SHA256.HashData(key)];

    private static NpgsqlParameter<T> Parameter<T>(T value) => new() { TypedValue = value };

    private static void Add(NpgsqlBatch batch, string sql, params NpgsqlParameter[] parameters)
    {
        var command = new NpgsqlBatchCommand(sql);
        command.Parameters.AddRange(parameters);
        batch.BatchCommands.Add(command);
    }

    private static void AddChanges(NpgsqlBatch batch, Dictionary<Family, Dictionary<byte[], byte[]?>> changes)
    {
        const int RowsPerStatement = 20_000;
        foreach (var (family, rows) in changes)
        {
            foreach (var deleted in rows.Where(row => row.Value is null).Select(row => PlaceOf(row.Key)).Chunk(RowsPerStatement))
                Add(batch, $"DELETE FROM {TableOf(family)} WHERE place = ANY($1)", Parameter(deleted));
            foreach (var put in rows.Where(row => row.Value is not null).Chunk(RowsPerStatement))
            {
                Add(
                    batch,
                    $"INSERT INTO {TableOf(family)} SELECT * FROM unnest($1, $2, $3) ON CONFLICT (place) DO UPDATE SET value = excluded.value",
                    Parameter(Array.ConvertAll(put, row => PlaceOf(row.Key))),
                    Parameter(Array.ConvertAll(put, row => row.Key.Length > LongestPlace ? row.Key : null)),
                    Parameter(Array.ConvertAll(put, row => row.Value))
                );
            }
        }
        changes.Clear();
    }

    private static T Use<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception error) when (error is NpgsqlException or ObjectDisposedException)
        {
            throw ClusterDatabase.Explain(error);
        }
    }

    /// <summary>A batch is one transaction, and one round trip.</summary>
    private void InEpoch(Action<NpgsqlBatch> fill) =>
        Use(() =>
        {
            using var batch = source.CreateBatch();
            batch.Timeout = WriteSeconds;
            Add(batch, $"SELECT {ClusterDatabase.Schema}.fence($1)", Parameter(Epoch));
            fill(batch);
            return batch.ExecuteNonQuery();
        });

    private List<(byte[] Key, byte[] Value)> ReadPage(Family family, byte[] from, byte[] to, bool backwards, int most) =>
        Use(() =>
        {
            using var command = source.CreateCommand(
                $"SELECT coalesce(long_key, place), value FROM {TableOf(family)} WHERE place >= $1 AND place < $2 ORDER BY place {(backwards ? "DESC" : "")} LIMIT $3"
            );
            command.Parameters.AddRange(new NpgsqlParameter[] { Parameter(from), Parameter(to), Parameter(most) });
            using var rows = command.ExecuteReader();
            List<(byte[], byte[])> page = [];
            while (rows.Read())
                page.Add((rows.GetFieldValue<byte[]>(0), rows.GetFieldValue<byte[]>(1)));
            return page;
        });
}
