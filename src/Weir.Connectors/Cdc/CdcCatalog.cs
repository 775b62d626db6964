using Npgsql;
using Weir.Formats.Json;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using static Weir.Connectors.Postgres.PostgresAddress;

namespace Weir.Connectors.Cdc;

internal sealed record TableColumn(string Name, uint Type, bool IsKey);

/// <summary>A table that the pack follows. <paramref name="Time"/> is the column of its events' times.</summary>
internal sealed record FollowedTable(string Name, string Sql, IReadOnlyList<TableColumn> Columns, TableColumn? Time, bool TakesChanges);

/// <summary>Finds what a pack needs in a database, says what is in the way, and keeps the publications.</summary>
internal sealed class CdcCatalog(NpgsqlConnection connection, CdcSettings settings, Pack pack)
{
    public string Slot { get; } = settings.SlotFor(pack);

    /// <summary>
    /// The first has every change, and the second only inserts. Publishing the updates of a table without a key would make
    /// them fail in the application, so a table is in the first only if the pack needs that.
    /// </summary>
    public string[] Publications => [Slot, $"{Slot}_inserts"];

    public List<FollowedTable> Tables { get; } = [];

    /// <summary>Those that the pack names and the database lacks.</summary>
    public List<string> Missing { get; } = [];

    /// <summary>It changes nothing.</summary>
    public async Task Read(CancellationToken stop)
    {
        var (level, user, mayReplicate) = (
            await connection.Query(
                """
                SELECT current_setting('wal_level'), quote_ident(rolname),
                       rolsuper OR rolreplication OR EXISTS (SELECT FROM pg_roles managed WHERE managed.rolname = 'rds_replication' AND pg_has_role(managed.oid, 'MEMBER'))
                FROM pg_roles WHERE rolname = current_user
                """,
                row => (row.GetString(0), row.GetString(1), row.GetBoolean(2)),
                stop
            )
        )[0];
        if (connection.PostgreSqlVersion.Major < 13)
            throw new ConnectorException($"change capture needs PostgreSQL 13 or later, and this is {connection.PostgreSqlVersion}");
        if (level != "logical")
        {
            throw new ConnectorException(
                $"wal_level is {level}, and change capture needs logical; run ALTER SYSTEM SET wal_level = logical; and restart PostgreSQL"
            );
        }

        if (!mayReplicate)
            throw new ConnectorException($"{user} may not replicate; run as a superuser: ALTER ROLE {user} REPLICATION;");

        var named = pack
            .Types.SelectMany(type =>
                type.Match.Where(match => match.Path == Transport.TableMember)
                    .SelectMany(match => match.Values)
                    .Select(table => (table, type))
            )
            .Where(pair => pair.table != "")
            .ToLookup(pair => pair.table, pair => pair.type);
        bool routes = pack
            .Types.SelectMany(type => type.Topics)
            .Any(topic => topic.StartsWith(settings.OutboxPrefix, StringComparison.Ordinal));
        List<string> names = [.. named.Select(group => group.Key).Union(routes ? [settings.OutboxTable] : [])];
        if (names.Count == 0)
            throw new ConnectorException($"the pack names no table; give an event type `match: {{{Transport.TableMember}: NAME}}`");
        foreach (string name in names)
            await ReadTable(name, [.. named[name]], user, stop);
        if (Tables.Count == 0)
        {
            throw new ConnectorException(
                $"the schema {settings.Schema} has none of the tables {Wording.List(names)}; create them, or set Cdc:schema"
            );
        }
    }

    /// <summary>The tables that are not in the publication that they need, and whether at least their inserts are published.</summary>
    public async Task<List<(FollowedTable Table, bool HasInserts)>> Unpublished(CancellationToken stop)
    {
        var published = await connection.Query(
            "SELECT pubname::text, tablename::text FROM pg_publication_tables WHERE schemaname = $1",
            row => (row.GetString(0), row.GetString(1)),
            stop,
            settings.Schema
        );
        return
        [
            .. Tables
                .Select(table => (table, HasInserts: published.Contains((Publications[1], table.Name))))
                .Where(found => !published.Contains((Slot, found.table.Name)) && (found.table.TakesChanges || !found.HasInserts)),
        ];
    }

    /// <summary>The statements that the publications still need.</summary>
    public async Task<List<string>> PendingStatements(CancellationToken stop)
    {
        var existing = await connection.Query("SELECT pubname::text FROM pg_publication", row => row.GetString(0), stop);
        var unpublished = await Unpublished(stop);
        return
        [
            .. Publications
                .Except(existing)
                .Select(name =>
                    $"CREATE PUBLICATION {Quote(name)} WITH (publish = '{(name == Slot ? "insert, update, delete" : "insert")}', publish_via_partition_root = true)"
                ),
            .. unpublished.Select(need =>
                $"ALTER PUBLICATION {Quote(Publications[need.Table.TakesChanges ? 0 : 1])} ADD TABLE {need.Table.Sql}"
            ),
        ];
    }

    /// <summary>Without <paramref name="keeps"/> it only finds out whether it may.</summary>
    public async Task Publish(bool keeps, CancellationToken stop)
    {
        var statements = await PendingStatements(stop);
        try
        {
            await using var transaction = await connection.BeginTransactionAsync(stop);
            await connection.Execute("SET LOCAL lock_timeout = '10s'", stop);
            foreach (string statement in statements)
                await connection.Execute(statement, stop);
            if (keeps)
                await transaction.CommitAsync(stop);
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.InsufficientPrivilege)
        {
            throw new ConnectorException($"{error.MessageText}; run as the tables' owner: {string.Join("; ", statements)};", error);
        }
    }

    private async Task ReadTable(string name, List<EventType> types, string user, CancellationToken stop)
    {
        string sql = $"{Quote(settings.Schema)}.{Quote(name)}";
        var found = await connection.Query(
            """
            SELECT a.attname::text, a.atttypid, EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary AND a.attnum = ANY(indkey)),
                   has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE')
            FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace JOIN pg_attribute a ON a.attrelid = c.oid
            WHERE n.nspname = $1 AND c.relname = $2 AND c.relkind IN ('r', 'p') AND a.attnum > 0 AND NOT a.attisdropped AND a.attgenerated = ''
            ORDER BY a.attnum
            """,
            row => (Column: new TableColumn(row.GetString(0), row.GetFieldValue<uint>(1), row.GetBoolean(2)), MayRead: row.GetBoolean(3)),
            stop,
            settings.Schema,
            name
        );
        if (found.Count == 0)
        {
            Missing.Add(name);
            return;
        }
        var (columns, takesChanges) = (found.ConvertAll(row => row.Column), types.Exists(type => type.TakesChanges));
        if (!found[0].MayRead)
        {
            throw new ConnectorException(
                $"{user} may not read {sql}; run as its owner: GRANT USAGE ON SCHEMA {Quote(settings.Schema)} TO {user}; GRANT SELECT ON {sql} TO {user};"
            );
        }

        await CheckShape(sql, takesChanges, user, stop);
        var times = types
            .Where(type => type.TimeSlot >= 0)
            .SelectMany(type => type.Fields[type.TimeSlot].From.Paths)
            .Concat(name == settings.OutboxTable ? ["created_at"] : [])
            .Select(FieldSource.Loose)
            .ToList();
        Tables.Add(new(name, sql, columns, columns.Find(column => times.Contains(FieldSource.Loose(column.Name))), takesChanges));
    }

    // Publishing the updates of a table that cannot name its rows would make them fail in the application.
    private async Task CheckShape(string sql, bool takesChanges, string user, CancellationToken stop)
    {
        var (hidesRows, hasHeirs, keyless) = (
            await connection.Query(
                """
                SELECT row_security_active(t.oid),
                       t.relkind = 'r' AND EXISTS (SELECT FROM pg_inherits WHERE inhparent = t.oid),
                       (SELECT c.relkind::text FROM pg_class c
                        WHERE (c.oid = t.oid OR c.oid IN (SELECT relid FROM pg_partition_tree(t.oid)))
                          AND (c.relreplident <> 'f' OR c.relkind = 'p')
                          AND NOT EXISTS (
                              SELECT FROM pg_index WHERE indrelid = c.oid AND indimmediate
                                AND CASE c.relreplident WHEN 'n' THEN false WHEN 'i' THEN indisreplident ELSE indisprimary END)
                        LIMIT 1)
                FROM pg_class t WHERE t.oid = $1::text::regclass
                """,
                row => (row.GetBoolean(0), row.GetBoolean(1), row.IsDBNull(2) ? null : row.GetString(2)),
                stop,
                sql
            )
        )[0];
        string? problem =
            hidesRows ? $"row security hides rows of {sql} from {user}; run as a superuser: ALTER ROLE {user} BYPASSRLS;"
            : hasHeirs ? $"other tables inherit from {sql}, and their changes come under their own names; follow those, or use partitions"
            : !takesChanges || keyless is null ? null
            : $"the pack follows the changes of {sql}, which has no key; give it a primary key that is not deferrable"
                + (keyless == "r" ? $", or run: ALTER TABLE {sql} REPLICA IDENTITY FULL;" : "");
        if (problem is not null)
            throw new ConnectorException(problem);
    }
}
