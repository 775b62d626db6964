using Npgsql;
using Weir.Connectors.Sinks;
using Weir.Connectors.Streams;
using Weir.Language.Packs;

namespace Weir.Connectors.Postgres;

/// <summary>Upserts each stream into a table of its name, so that writing a batch again changes nothing.</summary>
internal sealed class PostgresSink : Sink
{
    private const int MostConnections = 4;

    private readonly NpgsqlDataSource _database;
    private readonly string _schema;

    public PostgresSink(ConnectorStatus status, Settings settings, string address)
        : base(status, settings, ["decisions", "outputs", "reports", "views"])
    {
        var connection = PostgresAddress.Parse(address, $"the sink `{status.Name}`");
        connection.MaxPoolSize = Math.Min(connection.MaxPoolSize, MostConnections);
        (_database, _schema) = (NpgsqlDataSource.Create(connection), settings.Text("schema") ?? "weir");
    }

    protected override bool Replaces => true;

    public override async Task<string> Check(Pack pack, CancellationToken stop)
    {
        await using var connection = await _database.OpenConnectionAsync(stop);
        var (mayCreate, user) = (
            await connection.Query(
                "SELECT coalesce((SELECT has_schema_privilege(oid, 'CREATE') FROM pg_namespace WHERE nspname = $1), has_database_privilege(current_database(), 'CREATE')), quote_ident(current_user)",
                row => (row.GetBoolean(0), row.GetString(1)),
                stop,
                _schema
            )
        )[0];
        return mayCreate
            ? $"tables can be made in the schema {_schema}"
            : throw new ConnectorException(
                $"{user} may not make tables in the schema {_schema}; run: CREATE SCHEMA IF NOT EXISTS {PostgresAddress.Quote(_schema)}; GRANT ALL ON SCHEMA {PostgresAddress.Quote(_schema)} TO {user};"
            );
    }

    public override async Task<SinkWriter> Open(SinkStream stream, Pack pack, CancellationToken stop)
    {
        var table = new SinkTable(_schema, stream);
        try
        {
            await using var connection = await _database.OpenConnectionAsync(stop);
            await table.Create(connection, stop);
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.InsufficientPrivilege)
        {
            await Check(pack, stop);
            throw;
        }
        return async (batch, token) =>
        {
            await using var connection = await _database.OpenConnectionAsync(token);
            await Write(connection, table, batch.Latest, batch, token);
        };
    }

    protected override void Close() => _database.Dispose();

    /// <summary>One bad row fails its whole statement, so the batch is halved until that stands alone.</summary>
    private static async Task Write(
        NpgsqlConnection connection,
        SinkTable table,
        List<SinkDocument> documents,
        SinkBatch batch,
        CancellationToken stop
    )
    {
        try
        {
            await table.Write(connection, documents, stop);
        }
        // A wrong value, a broken constraint, or a row too large for an index.
        catch (PostgresException error) when (error.SqlState[..2] is "22" or "23" or "54")
        {
            if (documents is [var only])
            {
                batch.Refusals.Add((only, error.MessageText));
                return;
            }
            await Write(connection, table, documents[..(documents.Count / 2)], batch, stop);
            await Write(connection, table, documents[(documents.Count / 2)..], batch, stop);
        }
    }
}
