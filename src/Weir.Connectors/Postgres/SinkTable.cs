using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Npgsql;
using NpgsqlTypes;
using Weir.Connectors.Streams;
using Weir.Formats.Json;
using Weir.Language.Results;
using Weir.Language.Values;
using static Weir.Connectors.Postgres.PostgresAddress;

namespace Weir.Connectors.Postgres;

/// <summary>One stream's table: <c>_id</c>, <c>_time</c> and <c>_key</c>, a column for each member, and <c>_document</c> if there are others.</summary>
internal sealed class SinkTable
{
    private const int NameBytes = 63;
    private static readonly string[] OwnColumns = ["_id", "_time", "_key", "_document"];

    private readonly string _schema,
        _table,
        _upsert;
    private readonly bool _keepsWhole;
    private readonly List<(string Name, Column Member)> _members;
    private readonly List<(string Name, string Type)> _columns;

    public SinkTable(string schema, SinkStream stream)
    {
        (_schema, _table, _keepsWhole) = (schema, $"{Quote(schema)}.{Quote(Fit(stream.Name))}", stream.IsOpenEnded);
        _members =
        [
            .. stream
                .Columns.Where(column => !OwnColumns.Contains(column.Path))
                .Select(column => (Name: Fit(column.Path), column))
                .DistinctBy(column => column.Name),
        ];
        _columns = [("_time", "timestamptz"), ("_key", "text"), .. _members.Select(column => (column.Name, TypeOf(column.Member.Type)))];
        if (_keepsWhole)
            _columns.Add(("_document", "jsonb"));
        List<string> names = _columns.ConvertAll(column => Quote(column.Name));
        _upsert = $"""
            WITH retracted AS (DELETE FROM {_table} WHERE _id = ANY($2))
            INSERT INTO {_table} (_id, {string.Join(", ", names)}) SELECT _id, {string.Join(
                ", ",
                names
            )} FROM jsonb_populate_recordset(NULL::{_table}, $1)
            ON CONFLICT (_id) DO UPDATE SET {string.Join(", ", names.Select(name => $"{name} = excluded.{name}"))}
            """;
    }

    /// <summary>Adds the table, or the columns that it lacks. Nothing is ever dropped or changed.</summary>
    public async Task Create(NpgsqlConnection connection, CancellationToken stop)
    {
        await using var transaction = await connection.BeginTransactionAsync(stop);
        // Two sessions that make the same schema at once would collide.
        await connection.Execute("SELECT pg_advisory_xact_lock(hashtext('weir tables'))", stop);
        var existing = await connection.Query(
            "SELECT attname::text FROM pg_attribute WHERE attrelid = to_regclass($1) AND NOT attisdropped",
            row => row.GetString(0),
            stop,
            _table
        );
        if ((await connection.Query("SELECT 1 FROM pg_namespace WHERE nspname = $1", _ => true, stop, _schema)).Count == 0)
            await connection.Execute($"CREATE SCHEMA {Quote(_schema)}", stop);
        if (existing.Count == 0)
            await connection.Execute($"CREATE TABLE {_table} (_id text PRIMARY KEY)", stop);
        var lacking = _columns
            .Where(column => !existing.Contains(column.Name))
            .Select(column => $"ADD {Quote(column.Name)} {column.Type}")
            .ToList();
        if (lacking.Count > 0)
            await connection.Execute($"ALTER TABLE {_table} {string.Join(", ", lacking)}", stop);
        if (existing.Count == 0)
            await connection.Execute($"CREATE INDEX ON {_table} (_time)", stop);
        await transaction.CommitAsync(stop);
    }

    public Task Write(NpgsqlConnection connection, List<SinkDocument> documents, CancellationToken stop)
    {
        var rows = new ByteBuffer();
        using (
            var json = new Utf8JsonWriter(rows, new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping })
        )
        {
            json.WriteStartArray();
            foreach (var document in documents.Where(document => !document.IsRetracted))
                WriteRow(json, document);
            json.WriteEndArray();
        }
        string[] retracted = [.. documents.Where(document => document.IsRetracted).Select(document => document.Id)];
        return connection.Execute(
            _upsert,
            stop,
            new NpgsqlParameter { Value = rows.Written.ToArray(), NpgsqlDbType = NpgsqlDbType.Jsonb },
            retracted
        );
    }

    private static string TypeOf(DataType type) =>
        type switch
        {
            DataType.Bool => "boolean",
            DataType.Int => "bigint",
            DataType.Decimal or DataType.Duration => "numeric",
            DataType.Float => "double precision",
            DataType.Time => "timestamptz",
            DataType.Text => "text",
            _ => "jsonb",
        };

    /// <summary>PostgreSQL cuts a long name short, after which two could be the same.</summary>
    private static string Fit(string name)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(name);
        return bytes.Length is > 0 and <= NameBytes && !name.Contains('\0', StringComparison.Ordinal)
            ? name
            : $"{string.Concat(name.Where(c => c is >= ' ' and <= '~').Take(NameBytes - 9))}_{Convert.ToHexStringLower(SHA256.HashData(bytes).AsSpan(0, 4))}";
    }

    // PostgreSQL's text cannot hold a zero, and a sender must not be able to keep an event out of the tables with one.
    private static string Storable(string text) => text.Replace('\0', '\uFFFD');

    private static void WriteValue(Utf8JsonWriter json, JsonElement value)
    {
        if (value.ValueKind == JsonValueKind.Object)
        {
            json.WriteStartObject();
            foreach (var member in value.EnumerateObject())
            {
                json.WritePropertyName(Storable(JsonMembers.NameOf(member)));
                WriteValue(json, member.Value);
            }
            json.WriteEndObject();
        }
        else if (value.ValueKind == JsonValueKind.Array)
        {
            json.WriteStartArray();
            foreach (var item in value.EnumerateArray())
                WriteValue(json, item);
            json.WriteEndArray();
        }
        else if (value.Text() is { } text)
        {
            json.WriteStringValue(Storable(text));
        }
        else
        {
            value.WriteTo(json);
        }
    }

    private void WriteRow(Utf8JsonWriter json, SinkDocument document)
    {
        using var parsed = JsonMembers.Parse(document.Json);
        json.WriteStartObject();
        json.WriteString("_id", document.Id.Replace("\0", "\uFFFD0", StringComparison.Ordinal));
        json.WriteString("_time", IsoTime.ToString(document.Time));
        json.WriteString("_key", Storable(document.Key));
        foreach (var (name, member) in _members)
        {
            if (JsonMembers.Find(parsed.RootElement, member.Path) is not { } value)
                continue;
            json.WritePropertyName(name);
            WriteValue(json, value);
        }
        if (_keepsWhole)
        {
            json.WritePropertyName("_document");
            WriteValue(json, parsed.RootElement);
        }
        json.WriteEndObject();
    }
}
