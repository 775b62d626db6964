using Npgsql;
using Npgsql.Replication;
using NpgsqlTypes;
using Weir.Connectors.Postgres;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Storage.Hosting;
using Weir.Storage.Records;

namespace Weir.Connectors.Cdc;

/// <summary>Follows PostgreSQL's tables by logical replication: it makes the slot, takes the snapshot, and then streams.</summary>
internal sealed class CdcSource(CdcSettings settings) : Connector(new("cdc", "postgres", isSource: true))
{
    /// <summary>Every transaction that ends up to here has been decided.</summary>
    public const string Done = "cdc done";

    /// <summary>The changes of transactions up to here may have been in a snapshot too.</summary>
    public const string Overlap = "cdc overlap";

    private const string Snapshots = "cdc snapshot ";

    // A slot decodes its log with the catalog of the time, so it cannot get past a time when a publication was gone.
    private bool _isSlotStuck;

    private string Remedy => settings.Snapshot == "never" ? "Weir goes on from now" : "the tables are read again";

    public static async Task<long> EndOfLog(NpgsqlConnection connection, CancellationToken stop) =>
        (
            await connection.Query(
                "SELECT CASE WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn() ELSE pg_current_wal_flush_lsn() END",
                row => NumberIn(row, 0),
                stop
            )
        )[0];

    public override async Task<string> Check(Pack pack, CancellationToken stop)
    {
        await using var connection = new NpgsqlConnection(settings.Connection);
        await connection.OpenAsync(stop);
        var catalog = new CdcCatalog(connection, settings, pack);
        await catalog.Read(stop);
        await catalog.Publish(keeps: false, stop);
        await using var replication = new LogicalReplicationConnection(settings.Connection);
        await replication.Open(stop);
        return $"{Wording.List(catalog.Tables.Select(table => table.Name))} can be followed{(catalog.Missing.Count == 0 ? "" : $"; there is no table {Wording.List(catalog.Missing)}")}";
    }

    public override Task Run(Node node, CancellationToken stop) => Retries.Run(Status, "", () => Follow(node, stop), stop);

    private static long NumberIn(NpgsqlDataReader row, int column) =>
        row.IsDBNull(column) ? 0 : (long)(ulong)row.GetFieldValue<NpgsqlLogSequenceNumber>(column);

    private static string SnapshotOf(FollowedTable table) => Snapshots + table.Name;

    private async Task<bool> Follow(Node node, CancellationToken stop)
    {
        var feed = new SourceFeed(new NodeSource(node), Status);
        await using var connection = new NpgsqlConnection(settings.Connection);
        await connection.OpenAsync(stop);
        var catalog = new CdcCatalog(connection, settings, feed.Active.Pack);
        await catalog.Read(stop);
        if (catalog.Missing.Count > 0)
            Status.Warn($"the schema {settings.Schema} has no table {Wording.List(catalog.Missing)}; restart Weir once it has");
        await ForgetStaleSnapshots(catalog, feed, stop);
        await catalog.Publish(keeps: true, stop);

        await using var replication = new LogicalReplicationConnection(settings.Connection);
        await replication.Open(stop);
        string? exported = await OpenSlot(connection, replication, catalog, feed, stop);

        var arrayTypes = await connection.Query(
            "SELECT oid FROM pg_type WHERE typcategory = 'A' AND typlen = -1 AND typname LIKE '\\_%'",
            row => row.GetFieldValue<uint>(0),
            stop
        );
        var records = new RowRecords(settings, feed.Active, node.Sequencer.Ledger.Journal.MaskKey, [.. arrayTypes]);
        List<FollowedTable> unread = [];
        foreach (var table in catalog.Tables)
            unread.AddRange(await feed.PositionOf(SnapshotOf(table)) is null or 0 ? [table] : []);
        if (unread.Count > 0)
        {
            long through =
                settings.Snapshot == "never"
                    ? 0
                    : await CdcSnapshot.Read(connection, exported, unread, records, feed, settings.Snapshot == "import", stop);
            await feed.Store([
                .. unread.Select(table => new SourcePosition(SnapshotOf(table), 1)),
                new(Overlap, exported is null ? through : 0),
            ]);
        }
        try
        {
            await new CdcStream(connection, replication, catalog, records, feed, Status).Run(stop);
        }
        catch (PostgresException error)
            when (error.SqlState == PostgresErrorCodes.UndefinedObject
                && error.Routine?.Contains("Publication", StringComparison.Ordinal) == true
            )
        {
            _isSlotStuck = true;
        }

        return false;
    }

    // A table's changes are missed while it is not followed or not published. That is stored before it is published again.
    private async Task ForgetStaleSnapshots(CdcCatalog catalog, SourceFeed feed, CancellationToken stop)
    {
        HashSet<string> taken = [.. (await feed.PositionsOf(Snapshots)).Where(found => found.Position != 0).Select(found => found.Source)];
        var unpublished = (await catalog.Unpublished(stop)).FindAll(found => taken.Contains(SnapshotOf(found.Table)));
        foreach (var (table, _) in unpublished.Where(found => !found.HasInserts))
            await feed.ReportGap($"{table.Sql} had left the publication, so some of its changes may be missing; {Remedy}");
        string[] stale = [.. taken.Except(catalog.Tables.Select(SnapshotOf)), .. unpublished.Select(found => SnapshotOf(found.Table))];
        if (stale.Length > 0)
            await feed.Store(stale.Select(source => new SourcePosition(source, 0)));
    }

    /// <summary>Makes the slot if it has to, and then gives its snapshot. Where changes may have been missed, the tables are read again.</summary>
    private async Task<string?> OpenSlot(
        NpgsqlConnection connection,
        LogicalReplicationConnection replication,
        CdcCatalog catalog,
        SourceFeed feed,
        CancellationToken stop
    )
    {
        var slots = await connection.Query(
            "SELECT confirmed_flush_lsn, wal_status IS NOT DISTINCT FROM 'lost', active, plugin = 'pgoutput' AND database = current_database() FROM pg_replication_slots WHERE slot_name = $1",
            row =>
                (
                    Confirmed: NumberIn(row, 0),
                    IsLost: row.GetBoolean(1),
                    IsActive: row.GetBoolean(2),
                    Fits: !row.IsDBNull(3) && row.GetBoolean(3)
                ),
            stop,
            catalog.Slot
        );
        if (slots is [{ Fits: false }])
        {
            throw new ConnectorException(
                $"the slot {catalog.Slot} belongs to another database or program; set Cdc:slot to a name of Weir's own"
            );
        }

        if (slots is [{ IsActive: true }])
        {
            throw new ConnectorException(
                $"the slot {catalog.Slot} is in use; if another server has it, set Cdc:slot to a name of this one's own"
            );
        }

        long done = await feed.PositionOf(Done) ?? 0;
        bool isUsable = slots is [{ IsLost: false }] && !_isSlotStuck;
        string? gap =
            done == 0 ? null
            : !isUsable
                ? slots.Count == 0 ? "is gone"
                    : _isSlotStuck ? "cannot get past the time when its publication was dropped"
                    : "has lost the log that it needed"
            : slots[0].Confirmed > done ? "is ahead of Weir's data"
            : done > await EndOfLog(connection, stop) ? "is in a database whose log ends before Weir's position"
            : null;
        if (gap is not null)
        {
            await feed.ReportGap(
                $"the slot {catalog.Slot} {gap}, so changes after {new NpgsqlLogSequenceNumber((ulong)done)} may be missing; {Remedy}"
            );
            await feed.Store([new(Done, 0), .. catalog.Tables.Select(table => new SourcePosition(SnapshotOf(table), 0))]);
        }
        if (isUsable)
        {
            if (gap is not null || done == 0)
                await feed.Store(new SourcePosition(Done, slots[0].Confirmed));
            return null;
        }
        if (slots.Count > 0)
            await replication.DropReplicationSlot(catalog.Slot, cancellationToken: stop);
        _isSlotStuck = false;
        var slot = await replication.CreatePgOutputReplicationSlot(
            catalog.Slot,
            slotSnapshotInitMode: LogicalSlotSnapshotInitMode.Export,
            cancellationToken: stop
        );
        await feed.Store(new SourcePosition(Done, (long)(ulong)slot.ConsistentPoint));
        return slot.SnapshotName;
    }
}
