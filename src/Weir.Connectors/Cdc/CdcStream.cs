using Npgsql;
using Npgsql.Replication;
using Npgsql.Replication.PgOutput;
using Npgsql.Replication.PgOutput.Messages;
using NpgsqlTypes;
using Weir.Storage.Hosting;
using static Weir.Connectors.Postgres.PostgresAddress;

namespace Weir.Connectors.Cdc;

/// <summary>Streams a slot's changes in the order of their commits. The slot is told only of what Weir has synced.</summary>
internal sealed class CdcStream(
    NpgsqlConnection connection,
    LogicalReplicationConnection replication,
    CdcCatalog catalog,
    RowRecords records,
    SourceFeed feed,
    ConnectorStatus status
)
{
    // A transaction may be larger than a batch, so how many of its rows are decided is stored too.
    private const string PartOf = "cdc part of",
        PartRows = "cdc part rows";
    private const int MeasuresPerCatalogCheck = 5;

    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(1);

    private bool _lacksTable;
    private Submission _batch = feed.NewBatch();
    private long _done,
        _stored,
        _overlap,
        _caughtUpAt,
        _measuredAt,
        _measures;

    // The transaction being read, by the place of its commit, and the one that an earlier try left in the middle.
    private (long Commit, long Rows)? _open;
    private (long Commit, long Rows) _resumed;

    private bool IsOutdated => feed.IsOutdated || _lacksTable;

    /// <summary>Ends when another pack is in force, or a table has left its publication.</summary>
    public async Task Run(CancellationToken stop)
    {
        _done = _stored = await feed.PositionOf(CdcSource.Done) ?? 0;
        (_overlap, _resumed) = (
            await feed.PositionOf(CdcSource.Overlap) ?? 0,
            (await feed.PositionOf(PartOf) ?? 0, await feed.PositionOf(PartRows) ?? 0)
        );
        _caughtUpAt = await CdcSource.EndOfLog(connection, stop);
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        await using var messages = replication
            .StartReplication(new(catalog.Slot), new(catalog.Publications, PgOutputProtocolVersion.V1), ending.Token, Place(_done))
            .GetAsyncEnumerator(ending.Token);
        Task<bool> next = Task.FromResult(true);
        try
        {
            while (!IsOutdated)
            {
                next = messages.MoveNextAsync().AsTask();
                if (!next.IsCompleted || SourceFeed.IsFull(_batch))
                    await Flush(stop);
                while (!await Arrives(next, stop) && !IsOutdated)
                    await PassQuietLog(next, stop);
                if (next.IsCompleted)
                    await Take(await next ? messages.Current : throw new ConnectorException("PostgreSQL ended the replication"), stop);
            }
        }
        finally
        {
            // The stream cannot be disposed while it is being waited for.
            await ending.CancelAsync();
            await ((Task)next).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static NpgsqlLogSequenceNumber Place(long number) => new((ulong)number);

    private static async Task<bool> Arrives(Task next, CancellationToken stop)
    {
        await next.WaitAsync(Quiet, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        stop.ThrowIfCancellationRequested();
        return next.IsCompleted;
    }

    /// <summary>The cells that were sent, and the columns whose large values were not, because the update left them alone.</summary>
    private static async Task<(List<RowCell> Cells, List<RowCell> Unchanged)> Read(
        RelationMessage relation,
        ReplicationTuple row,
        CancellationToken stop
    )
    {
        var (cells, unchanged, index) = (new List<RowCell>(), new List<RowCell>(), 0);
        await foreach (var value in row)
        {
            var column = relation.Columns[index++];
            (value.IsUnchangedToastedValue ? unchanged : cells).Add(
                new(column.ColumnName, column.DataTypeId, value.Kind == TupleDataKind.TextValue ? await value.Get<string>(stop) : null)
            );
        }
        return (cells, unchanged);
    }

    /// <summary>PostgreSQL's keep-alives say how far it has looked. Confirming that lets it free the log of other tables.</summary>
    private async Task PassQuietLog(Task next, CancellationToken stop)
    {
        long seen = (long)(ulong)replication.LastReceivedLsn;
        if (_open is not null || next.IsCompleted)
            return;
        _done = Math.Max(_done, seen);
        await Flush(stop);
        status.HasBacklog = _done < _caughtUpAt;
        status.Works();
    }

    private async Task Flush(CancellationToken stop)
    {
        if (_batch.Records.Count > 0 || _done > _stored)
        {
            var (commit, rows) = _open is { } open && (open.Commit != _resumed.Commit || open.Rows > _resumed.Rows) ? open : _resumed;
            _batch.Positions.AddRange([new(CdcSource.Done, _done), new(PartOf, commit), new(PartRows, rows)]);
            await feed.Send(_batch);
            (_batch, _stored) = (feed.NewBatch(), _done);
            replication.SetReplicationStatus(Place(_stored));
        }
        if (Environment.TickCount64 - _measuredAt < Quiet.TotalMilliseconds)
            return;
        _measuredAt = Environment.TickCount64;
        status.LagBytes = Math.Max(0, await CdcSource.EndOfLog(connection, stop) - _stored);
        if (++_measures % MeasuresPerCatalogCheck == 0)
            _lacksTable = (await catalog.Unpublished(stop)).Count > 0;
    }

    private async Task Take(PgOutputReplicationMessage message, CancellationToken stop)
    {
        switch (message)
        {
            case BeginMessage begin:
                (_open, status.HasBacklog) = (((long)(ulong)begin.TransactionFinalLsn, 0), true);
                break;
            case CommitMessage commit:
                (_open, _done) = (null, Math.Max(_done, (long)(ulong)commit.TransactionEndLsn));
                break;
            case InsertMessage insert:
                await Add(insert.Relation, "c", null, insert.NewRow, stop);
                break;
            case UpdateMessage update:
                await Add(
                    update.Relation,
                    "u",
                    (update as FullUpdateMessage)?.OldRow ?? (update as IndexUpdateMessage)?.Key,
                    update.NewRow,
                    stop
                );
                break;
            case DeleteMessage delete:
                await Add(delete.Relation, "d", null, (delete as FullDeleteMessage)?.OldRow ?? ((KeyDeleteMessage)delete).Key, stop);
                break;
        }
    }

    private async Task Add(RelationMessage relation, string op, ReplicationTuple? oldRow, ReplicationTuple row, CancellationToken stop)
    {
        var (commit, rows) = (_open = (_open!.Value.Commit, _open.Value.Rows + 1)).Value;
        var table = catalog.Tables.Find(known => known.Sql == $"{Quote(relation.Namespace)}.{Quote(relation.RelationName)}");
        if (table is null || commit == _resumed.Commit && rows <= _resumed.Rows)
            return;
        var before = oldRow is null ? [] : (await Read(relation, oldRow, stop)).Cells;
        var (cells, unchanged) = await Read(relation, row, stop);
        foreach (var cell in table.TakesChanges ? unchanged : [])
        {
            cells.Add(
                before.Find(old => old.Name == cell.Name) is { Text: not null } kept
                    ? kept
                    : cell with
                    {
                        Text = await Fetch(table, relation, cell.Name, cells, stop),
                    }
            );
        }

        _batch.MayBeOldRepeat |= commit <= _overlap;
        string place = $"at {Place(commit)}, row {rows}";

        // A row whose key changes is another row, as Debezium has it.
        bool isMoved = before.Exists(old =>
            table.Columns.Any(column => column.IsKey && column.Name == old.Name) && !cells.Contains(old) && old.Text is not null
        );
        if (isMoved)
            records.Add(_batch, table, "d", before, place);
        records.Add(_batch, table, op, cells, place);
    }

    /// <summary>Reads an unchanged large value from the table. If it has changed since, that change is still to come.</summary>
    private async Task<string?> Fetch(
        FollowedTable table,
        RelationMessage relation,
        string column,
        List<RowCell> cells,
        CancellationToken stop
    )
    {
        var keys = cells.FindAll(cell =>
            cell.Text is not null
            && relation.Columns.Any(known =>
                known.ColumnName == cell.Name && known.Flags.HasFlag(RelationMessage.Column.ColumnFlags.PartOfKey)
            )
        );
        try
        {
            var found =
                keys.Count == 0
                    ? []
                    : await connection.Query(
                        $"SELECT {RowRecords.TextOf(column)} FROM {table.Sql} WHERE {string.Join(" AND ", keys.Select((key, index) => $"{Quote(key.Name)} = ${index + 1}"))}",
                        row => row.IsDBNull(0) ? null : row.GetString(0),
                        stop,
                        [.. keys.Select(key => new NpgsqlParameter { Value = key.Text, NpgsqlDbType = NpgsqlDbType.Unknown })]
                    );
            return found.FirstOrDefault();
        }
        catch (PostgresException error) when (error.SqlState is PostgresErrorCodes.UndefinedColumn or PostgresErrorCodes.UndefinedTable)
        {
            return null;
        }
    }
}
