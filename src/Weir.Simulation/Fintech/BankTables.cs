using System.Text.Json.Nodes;

namespace Weir.Simulation.Fintech;

/// <summary>Sends rows as the bank's tables have them. Each names its table in <c>__table</c>.</summary>
internal sealed class BankTables(Traffic traffic)
{
    public const string Transactions = "transactions";
    public const string Outbox = "outbox";

    /// <summary>So many outbox rows follow each transaction at once, and the bank commits them together with it.</summary>
    public const int OutboxRowsPerTransaction = 2;

    /// <summary>The topic that the bank's Debezium connectors give a table.</summary>
    public static string TopicOf(string table) =>
        table is "account_balances" or "customer_sessions" ? $"fintech.analytics.{table}" : $"fintech.{table}";

    public static JsonObject Address(Place place) => new JsonObject { ["city"] = place.City, ["country"] = place.Country };

    public static JsonObject Location(Place place)
    {
        var location = Address(place);
        location["latitude"] = place.Latitude;
        location["longitude"] = place.Longitude;
        return location;
    }

    /// <summary>Adds the columns that every table has. A row is stamped when it is written, unless it has a time of its own.</summary>
    public static JsonObject Row(string id, DateTimeOffset written, JsonObject columns)
    {
        columns.Insert(0, "id", id);
        columns["created_at"] ??= Traffic.Iso(written);
        columns["updated_at"] = Traffic.Iso(written);
        columns["version"] = 1;
        return columns;
    }

    public void Insert(string table, string id, DateTimeOffset written, JsonObject columns) =>
        Insert(table, written, Row(id, written, columns));

    public void Insert(string table, DateTimeOffset written, JsonObject row)
    {
        row.Insert(0, "__table", table);
        traffic.Send(written, row);
    }

    /// <summary>Writes an outbox row.</summary>
    public void Announce(string aggregateType, string aggregateId, string eventType, DateTimeOffset written, JsonNode payload)
    {
        var row = new JsonObject
        {
            ["id"] = traffic.NewId("e"),
            ["aggregate_type"] = aggregateType,
            ["aggregate_id"] = aggregateId,
            ["event_type"] = eventType,
            ["payload"] = payload,
            ["created_at"] = Traffic.Iso(written),
            ["processed_at"] = null,
            ["version"] = 1,
        };
        Insert(Outbox, written, row);
    }

    /// <summary>The payload that announces a new row of a customer's, with a copy of that row under <paramref name="member"/>.</summary>
    public JsonObject Payload(Payer payer, DateTimeOffset written, string member, JsonObject row) =>
        new JsonObject
        {
            ["event_id"] = traffic.NewId("p"),
            ["timestamp"] = Traffic.Iso(written),
            ["customer_id"] = payer.Id,
            [member] = row.DeepClone(),
        };
}
