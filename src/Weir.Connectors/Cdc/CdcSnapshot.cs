using System.Data;
using Npgsql;
using static Weir.Connectors.Postgres.PostgresAddress;

namespace Weir.Connectors.Cdc;

/// <summary>Reads tables as of one moment: those without times first, and then all the others together in time order.</summary>
internal static class CdcSnapshot
{
    /// <summary>Gives the place in PostgreSQL's log up to which changes may be in it. <paramref name="exported"/> is a new slot's snapshot.</summary>
    public static async Task<long> Read(
        NpgsqlConnection connection,
        string? exported,
        List<FollowedTable> tables,
        RowRecords records,
        SourceFeed feed,
        bool isImport,
        CancellationToken stop
    )
    {
        await using var transaction = await connection.BeginTransactionAsync(IsolationLevel.RepeatableRead, stop);
        if (exported is not null)
            await connection.Execute($"SET TRANSACTION SNAPSHOT '{exported}'", stop);
        // Otherwise a policy would hide rows here that replication then sends, and nobody would know.
        await connection.Execute("SET LOCAL row_security = off", stop);
        long through = await CdcSource.EndOfLog(connection, stop);

        var selects = tables.Select(
            (table, index) =>
                $"SELECT {index}, ARRAY[{string.Join(", ", table.Columns.Select(column => RowRecords.TextOf(column.Name)))}], {OrderOf(table.Time)} FROM {table.Sql}"
        );
        await using var command = new NpgsqlCommand(
            $"{string.Join(" UNION ALL ", selects)} ORDER BY 3 NULLS FIRST, 4 NULLS FIRST, 1",
            connection
        );
        await using var reader = await command.ExecuteReaderAsync(stop);
        for (bool hasMore = true; hasMore;)
        {
            var batch = feed.NewBatch();
            (batch.MayBeOldRepeat, batch.IsImport) = (true, isImport);
            while (!SourceFeed.IsFull(batch) && (hasMore = await reader.ReadAsync(stop)))
            {
                var table = tables[reader.GetInt32(0)];
                RowCell[] cells =
                [
                    .. table.Columns.Zip(reader.GetFieldValue<string?[]>(1), (column, text) => new RowCell(column.Name, column.Type, text)),
                ];
                records.Add(batch, table, "r", cells, "in the snapshot");
            }
            await feed.Send(batch);
        }
        return through;
    }

    /// <summary>Seconds since 1970 where the type tells them, and otherwise the column's text.</summary>
    private static string OrderOf(TableColumn? time) =>
        (time?.Type, Quote(time?.Name ?? "")) switch
        {
            (null, _) => "NULL::numeric, NULL::text",
            (RowRecords.Timestamp or RowRecords.TimestampWithZone or RowRecords.Date, var name) =>
                $"extract(epoch FROM {name})::numeric, NULL::text",
            ({ } type, var name) when RowRecords.IsNumber(type) =>
                $"{name}::numeric / CASE WHEN {name} < 1e11 THEN 1 WHEN {name} < 1e14 THEN 1e3 WHEN {name} < 1e17 THEN 1e6 ELSE 1e9 END, NULL::text",
            (_, var name) => $"NULL::numeric, {name}::text",
        };
}
