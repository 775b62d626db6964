using System.Text;
using System.Text.Json;
using Weir.Connectors.Postgres;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;

namespace Weir.Connectors.Cdc;

/// <summary>A column's value as PostgreSQL writes it, or null.</summary>
internal readonly record struct RowCell(string Name, uint Type, string? Text);

/// <summary>Turns rows into the records that Debezium's unwrapping would give, and routes those of an outbox.</summary>
internal sealed class RowRecords(CdcSettings settings, ActivePack active, byte[]? maskKey, HashSet<uint> arrayTypes)
{
    // The numbers of PostgreSQL's built-in types never change.
    public const uint Timestamp = 1114,
        TimestampWithZone = 1184,
        Date = 1082;
    private const uint Bool = 16,
        Json = 114,
        Jsonb = 3802;

    private readonly Dictionary<string, ReadPlan?> _routes = [];

    /// <summary>SQL for a column as replication spells it. A cast to text would trim a <c>char</c>, and add a mask to an <c>inet</c>.</summary>
    public static string TextOf(string column) =>
        $"CASE WHEN num_nulls({PostgresAddress.Quote(column)}) = 0 THEN format('%s', {PostgresAddress.Quote(column)}) END";

    public static bool IsNumber(uint type) => type is 20 or 21 or 23 or 700 or 701 or 1700;

    /// <summary>A row gets an id from its key, in case its type has none, unless its changes count: then an old value may come back.</summary>
    public void Add(Submission batch, FollowedTable table, string op, IReadOnlyList<RowCell> cells, string place)
    {
        string? Cell(string name) => cells.FirstOrDefault(cell => FieldSource.Loose(cell.Name) == FieldSource.Loose(name)).Text;
        var keys = table
            .Columns.Where(column => column.IsKey)
            .Select(column => cells.FirstOrDefault(cell => cell.Name == column.Name).Text)
            .ToList();
        string? fallbackId =
            !table.TakesChanges && keys.Count > 0 && op is ("r" or "c")
                ? Intake.FallbackId(JsonSerializer.Serialize(keys.Prepend(table.Name)), 0)
                : null;

        if (table.Name == settings.OutboxTable && settings.OutboxPrefix + Cell("aggregatetype") is var topic && RouteOf(topic) is { } plan)
        {
            var headers = cells
                .Where(cell => cell.Text is not null && !cell.Name.Equals("payload", StringComparison.OrdinalIgnoreCase))
                .Select(cell => (cell.Name, Plain(cell)));
            byte[] payload = op is "r" or "c" ? Encoding.UTF8.GetBytes(Cell("payload") ?? "{}") : [.. "null"u8];
            batch.Add(
                TopicMessage.IsRead(plan) ? new TopicMessage(topic, Cell("aggregateid"), null, headers).AddTo(payload) : payload,
                new(topic, $"{table.Name} {place}"),
                fallbackId
            );
            return;
        }

        var json = new ByteBuffer();
        json.Append(JsonText.Quote(table.Name, $"{{\"{Transport.TableMember}\":", $",\"__op\":\"{op}\""));
        foreach (var cell in cells)
        {
            json.Append(JsonText.Quote(cell.Name, ",", ":"));
            Append(json, cell);
        }
        json.Append((byte)'}');
        batch.Add(json.Written, new(null, $"{table.Name} {place}"), fallbackId);
    }

    private static string Plain(RowCell cell) =>
        cell.Type is Timestamp or TimestampWithZone
            ? cell.Text!.Replace(' ', 'T').Replace("+00", "Z", StringComparison.Ordinal)
            : cell.Text!;

    /// <summary>The items of an array, of any number of dimensions, as one list.</summary>
    private static List<string?> ItemsOf(string array)
    {
        List<string?> items = [];
        for (int at = array.IndexOf('{', StringComparison.Ordinal) + 1; at < array.Length; at++)
        {
            if (array[at] is '{' or '}' or ',')
                continue;
            var item = new StringBuilder();
            bool isQuoted = array[at] == '"';
            for (at += isQuoted ? 1 : 0; at < array.Length && (isQuoted ? array[at] != '"' : array[at] is not (',' or '}')); at++)
                item.Append(array[at] == '\\' ? array[++at] : array[at]);
            items.Add(!isQuoted && item.Equals("NULL") ? null : item.ToString());
        }
        return items;
    }

    private ReadPlan? RouteOf(string topic)
    {
        if (_routes.TryGetValue(topic, out var known))
            return known;
        // Only what can be a topic is kept, since the name comes from a row.
        return Topics.IsName(topic) && Topics.TypesOn(active.Pack, topic).Count > 0
            ? _routes[topic] = ReadPlan.ForTopic(active.Pack, maskKey, topic)
            : null;
    }

    private void Append(ByteBuffer json, RowCell cell)
    {
        if (cell.Text is not { } text)
            json.Append("null"u8);
        else if (cell.Type == Bool)
            json.Append(text[0] == 't' ? "true"u8 : "false"u8);
        else if (cell.Type is Json or Jsonb || IsNumber(cell.Type) && char.IsAsciiDigit(text[^1]))
            json.AppendUtf8(text);
        else if (arrayTypes.Contains(cell.Type))
            json.Append(JsonSerializer.SerializeToUtf8Bytes(ItemsOf(text)));
        else
            json.Append(JsonText.Quote(Plain(cell)));
    }
}
