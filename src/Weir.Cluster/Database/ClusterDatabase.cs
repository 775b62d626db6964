using Npgsql;
using Weir.Connectors;
using Weir.Connectors.Postgres;
using Weir.Storage.Stores;

namespace Weir.Cluster.Database;

/// <summary>Another node has become the keeper, so this one may not write.</summary>
internal sealed class FencedException() : StorageException("another node has taken over the log");

/// <summary>A cluster's PostgreSQL: its schema, and the epoch that only one keeper has.</summary>
internal sealed class ClusterDatabase(string address) : IDisposable
{
    public const string Schema = "weir_cluster";

    /// <summary>Raise it whenever nodes of the version before could not work beside this one's.</summary>
    public const int Protocol = 2;

    private const string FencedState = "WR001";
    private const long MigrationLock = 0x7765_6972;

    /// <summary>Each is run once, in order. One that has been released never changes.</summary>
    private static readonly string[] Migrations =
    [
        $$"""
            CREATE TABLE {{Schema}}.cluster (
              id uuid PRIMARY KEY DEFAULT gen_random_uuid(), format int NOT NULL, protocol int NOT NULL,
              epoch bigint NOT NULL DEFAULT 0, seen_at timestamptz NOT NULL DEFAULT '-infinity');
            INSERT INTO {{Schema}}.cluster (format, protocol) VALUES (1, 1);
            DO $do$ DECLARE family text; BEGIN
              FOREACH family IN ARRAY ARRAY['records', 'blocks', 'documents', 'state', 'ids', 'postings'] LOOP
                EXECUTE format('CREATE TABLE {{Schema}}.%I (place bytea PRIMARY KEY, long_key bytea, value bytea NOT NULL) WITH (fillfactor = %s)',
                  family, CASE family WHEN 'state' THEN 60 ELSE 100 END);
                BEGIN
                  EXECUTE format('ALTER TABLE {{Schema}}.%I ALTER value SET COMPRESSION lz4', family);
                EXCEPTION WHEN feature_not_supported OR syntax_error THEN NULL;
                END;
              END LOOP;
            END $do$;
            CREATE FUNCTION {{Schema}}.fence(mine bigint) RETURNS void LANGUAGE plpgsql AS $body$ BEGIN
              PERFORM FROM {{Schema}}.cluster WHERE epoch = mine FOR KEY SHARE;
              IF NOT FOUND THEN RAISE 'the epoch % has ended', mine USING ERRCODE = '{{FencedState}}'; END IF;
              IF current_setting('synchronous_commit') = 'off' THEN SET LOCAL synchronous_commit = on; END IF;
            END $body$;
            CREATE UNIQUE INDEX ON {{Schema}}.cluster (epoch);
            """,
    ];

    private readonly NpgsqlDataSource _source = SourceOf(address, "weir node");

    /// <summary>For reading what the keeper has stored.</summary>
    public PostgresStore Reader => new(_source, epoch: null);

    public static StorageException Explain(Exception error) =>
        error is PostgresException { SqlState: FencedState }
            ? new FencedException()
            : new StorageException(
                $"cannot use the cluster's PostgreSQL: {(error as PostgresException)?.MessageText ?? ConnectorStatus.CauseOf(error)}",
                error
            );

    /// <summary>Creates or migrates the schema. It gives the cluster's id, and whether some node keeps its log now.</summary>
    /// <exception cref="SettingsException">The cluster is of another version.</exception>
    public Task<(Guid Id, bool IsRunning)> Prepare() =>
        InTransaction(async connection =>
        {
            await connection.Execute($"SELECT pg_advisory_xact_lock({MigrationLock})", default);
            // Asked first, since creating a schema needs a right that using one does not.
            if (await One<bool>(connection, $"SELECT to_regnamespace('{Schema}') IS NULL"))
                await connection.Execute($"CREATE SCHEMA {Schema}", default);
            await connection.Execute($"CREATE TABLE IF NOT EXISTS {Schema}.migrations (number int PRIMARY KEY)", default);
            int done = await One<int>(connection, $"SELECT count(*)::int FROM {Schema}.migrations");
            if (done > Migrations.Length)
            {
                throw new SettingsException(
                    $"the cluster's schema has version {done}, from a newer Weir, and this node knows up to {Migrations.Length}; upgrade it"
                );
            }

            for (; done < Migrations.Length; done++)
                await connection.Execute($"{Migrations[done]} INSERT INTO {Schema}.migrations VALUES ({done + 1})", default);

            var (id, format, protocol, isRunning) = (
                await connection.Query(
                    $"SELECT id, format, protocol, seen_at > now() - interval '5s' FROM {Schema}.cluster",
                    row => (row.GetGuid(0), row.GetInt32(1), row.GetInt32(2), row.GetBoolean(3)),
                    default
                )
            )[0];
            if (format != DataFolder.FormatVersion)
            {
                throw new SettingsException(
                    $"the cluster has data format {format}, and this node has {DataFolder.FormatVersion}; run the same version of Weir on every node"
                );
            }

            if (protocol != Protocol && isRunning)
            {
                throw new SettingsException(
                    $"the running nodes speak protocol {protocol}, and this one {Protocol}; stop them all, and then start the new version"
                );
            }

            return (id, isRunning);
        });

    /// <summary>Ends the current epoch, whose writes then fail. With <paramref name="after"/>, only if that is the current one.</summary>
    public async Task<PostgresStore> BeginEpoch(long? after)
    {
        long epoch = await InTransaction(async connection =>
        {
            long current = await One<long>(connection, $"SELECT epoch FROM {Schema}.cluster");
            if (current != (after ?? current))
                throw new FencedException();
            // A keeper that is paused in the middle of a write would hold its locks for as long.
            await connection.Execute(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND usename = current_user AND application_name = $1",
                default,
                KeeperName(current)
            );
            return
                await connection.Query(
                    $"UPDATE {Schema}.cluster SET epoch = epoch + 1, protocol = {Protocol}, seen_at = now() WHERE epoch = $1 RETURNING epoch",
                    row => row.GetInt64(0),
                    default,
                    current
                )
                    is [var next]
                ? next
                : throw new FencedException();
        });
        return new(SourceOf(address, KeeperName(epoch)), epoch);
    }

    /// <summary>Copies a single server's data in, all or nothing.</summary>
    public async Task Load(StorePair stores)
    {
        await Prepare();
        await InTransaction(async connection =>
        {
            await connection.Execute($"UPDATE {Schema}.cluster SET epoch = epoch + 1", default);
            if (await One<bool>(connection, $"SELECT EXISTS (SELECT FROM {PostgresStore.TableOf(Family.Records)})"))
            {
                throw new StorageException(
                    $"that database holds a cluster's data already; restore into another, or stop the nodes and drop the schema {Schema}"
                );
            }

            foreach (var family in Enum.GetValues<Family>())
                PostgresStore.Copy(family < Family.State ? stores.Log : stores.State, family, connection);
            return true;
        });
    }

    public Task Ping() => InTransaction(_ => Task.FromResult(true));

    public void Dispose() => _source.Dispose();

    private static string KeeperName(long epoch) => $"weir keeper {epoch}";

    private static async Task<T> One<T>(NpgsqlConnection connection, string sql) =>
        (await connection.Query(sql, row => row.GetFieldValue<T>(0), default))[0];

    private static NpgsqlDataSource SourceOf(string address, string name)
    {
        var settings = PostgresAddress.Parse(address, "--cluster");
        (settings.ApplicationName, settings.MaxPoolSize, settings.Timeout, settings.CommandTimeout, settings.CancellationTimeout) = (
            name,
            12,
            5,
            30,
            -1
        );
        (settings.KeepAlive, settings.TcpKeepAlive, settings.MaxAutoPrepare, settings.NoResetOnClose) = (0, true, 64, true);
        return NpgsqlDataSource.Create(settings);
    }

    private async Task<T> InTransaction<T>(Func<NpgsqlConnection, Task<T>> work)
    {
        try
        {
            await using var connection = await _source.OpenConnectionAsync();
            await using var transaction = await connection.BeginTransactionAsync(System.Data.IsolationLevel.ReadCommitted);
            // So that a node which stops in here does not block the others for good.
            await connection.Execute("SET LOCAL idle_in_transaction_session_timeout = '5s'", default);
            var result = await work(connection);
            await transaction.CommitAsync();
            return result;
        }
        catch (NpgsqlException error)
        {
            throw Explain(error);
        }
    }
}
