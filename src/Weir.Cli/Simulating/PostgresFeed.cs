using System.Text.Json.Nodes;
using Npgsql;
using NpgsqlTypes;
using Weir.Cli.Terminal;
using Weir.Connectors;
using Weir.Connectors.Postgres;
using Weir.Formats.Json;
using Weir.Language;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Values;

namespace Weir.Cli.Simulating;

/// <summary>Inserts simulated rows into their tables. A row is committed together with the outbox row that follows it.</summary>
internal static class PostgresFeed
{
    private const string SchemaFile = "schema.sql",
        Announced = "transactions";

    public static async Task<int> Send(IAsyncEnumerable<ByteBuffer> batches, PackSource source, string address)
    {
        await using var connection = new NpgsqlConnection(PostgresAddress.Parse(address, "--postgres").ConnectionString);
        var (held, sent) = (new List<(string Table, string Json)>(), 0L);
        try
        {
            await connection.OpenAsync();
            if ((await connection.Query("SELECT to_regclass($1) IS NULL", row => row.GetBoolean(0), default, Announced))[0])
            {
                await connection.Execute(source.Read(SchemaFile, Limits.PackFileBytes).Text, default);
                Messages.Note($"Created the tables of {SchemaFile}.");
            }
            await foreach (var lines in batches)
            {
                foreach (string line in lines.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries))
                {
                    held.Add((JsonNode.Parse(line)![Transport.TableMember]!.ToString(), line));
                    // If the events end here, that transaction is left out, as it has no outbox row.
                    if (held[^1].Table == Announced)
                        continue;
                    await Insert(connection, held);
                    sent += held.Count;
                    held.Clear();
                }
            }
        }
        catch (NpgsqlException error)
        {
            throw new ConnectorException($"cannot write to PostgreSQL: {ConnectorStatus.CauseOf(error)}", error);
        }
        Messages.Note($"Inserted {Wording.Count(sent, "row")}.");
        return ExitStatus.Done;
    }

    /// <summary>A batch of statements is one transaction. Customers and merchants of an earlier run are there already.</summary>
    private static async Task Insert(NpgsqlConnection connection, List<(string Table, string Json)> rows)
    {
        await using var statements = new NpgsqlBatch(connection);
        foreach (var (table, json) in rows)
        {
            string name = PostgresAddress.Quote(table);
            statements.BatchCommands.Add(
                new($"INSERT INTO {name} SELECT * FROM jsonb_populate_record(NULL::{name}, $1) ON CONFLICT DO NOTHING")
                {
                    Parameters =
                    {
                        new() { Value = json, NpgsqlDbType = NpgsqlDbType.Jsonb },
                    },
                }
            );
        }
        await statements.ExecuteNonQueryAsync();
    }
}
