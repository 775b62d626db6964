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
using Weir.Simulation.Fintech;

namespace Weir.Cli.Simulating;

/// <summary>Inserts simulated rows into their tables. A transaction is committed together with the outbox rows that follow it.</summary>
internal static class PostgresFeed
{
    private const string SchemaFile = "schema.sql";

    public static async Task<int> Send(IAsyncEnumerable<ByteBuffer> batches, PackSource source, string address)
    {
        await using var connection = new NpgsqlConnection(PostgresAddress.Parse(address, "--postgres").ConnectionString);
        long sent = 0;
        try
        {
            await connection.OpenAsync();
            if ((await connection.Query("SELECT to_regclass($1) IS NULL", row => row.GetBoolean(0), default, BankTables.Transactions))[0])
            {
                await connection.Execute(source.Read(SchemaFile, Limits.PackFileBytes).Text, default);
                Messages.Note($"Created the tables of {SchemaFile}.");
            }
            await foreach (var rows in Commits(batches))
            {
                await Insert(connection, rows);
                sent += rows.Count;
            }
        }
        catch (NpgsqlException error)
        {
            throw new ConnectorException($"cannot write to PostgreSQL: {ConnectorStatus.CauseOf(error)}", error);
        }
        Messages.Note($"Inserted {Wording.Count(sent, "row")}.");
        return ExitStatus.Done;
    }

    /// <summary>The rows of each commit, valid until the next.</summary>
    private static async IAsyncEnumerable<List<(string Table, string Json)>> Commits(IAsyncEnumerable<ByteBuffer> batches)
    {
        List<(string Table, string Json)> held = [];
        await foreach (var lines in batches)
        {
            foreach (string line in lines.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries))
            {
                held.Add((JsonNode.Parse(line)![Transport.TableMember]!.ToString(), line));
                if (held[0].Table == BankTables.Transactions && held.Count <= BankTables.OutboxRowsPerTransaction)
                    continue;
                yield return held;
                held.Clear();
            }
        }

        // The events may end anywhere. A last transaction that has no outbox row at all is left out.
        if (held.Count > 1)
            yield return held;
    }

    /// <summary>
    /// A batch of statements is one transaction. Customers, accounts and merchants of an earlier run are there already. A row's
    /// members that the table has no column for are dropped, so a database with fewer columns works too.
    /// </summary>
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
