using System.Globalization;
using System.Text.Json;
using MongoDB.Bson;
using Weir.Connectors.Streams;
using Weir.Formats.Json;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Connectors.Mongo;

/// <summary>Turns a stream's JSON into BSON by the pack's types: decimals become Decimal128, and times become dates.</summary>
internal sealed class BsonShape(SinkStream stream)
{
    private readonly Dictionary<string, Column> _columns = stream
        .Columns.DistinctBy(column => column.Path)
        .ToDictionary(column => column.Path);

    /// <summary>Only a view may choose its own <c>_id</c>. In a passed record, one would let a sender replace other documents.</summary>
    public BsonDocument Convert(SinkDocument document)
    {
        using var json = JsonMembers.Parse(document.Json);
        var bson = Convert(json.RootElement, "", DataType.Null).AsBsonDocument;
        var own = stream.Kind == StreamKind.Views ? bson.GetValue("_id", BsonNull.Value) : CollectionKeyOf(bson);
        bson.Remove("_id");
        bson.InsertAt(0, new("_id", own.IsBsonNull ? document.Id : own));
        return bson;
    }

    /// <summary>The members that the pack names under <c>collection</c>, or null if it names none.</summary>
    private BsonValue CollectionKeyOf(BsonDocument bson) =>
        stream.CollectionKey is { Count: > 0 } members
            ? new BsonDocument(members.Distinct().Select(name => new BsonElement(name, bson.GetValue(name, BsonNull.Value))))
            : BsonNull.Value;

    // BSON cannot have a name with a zero in it, and MongoDB reads one that starts with a dollar sign as its own.
    private static string NameOf(JsonProperty member)
    {
        string name = JsonMembers.NameOf(member).Replace('\0', '\uFFFD');
        return name.StartsWith('$') ? $"\uFF04{name[1..]}" : name;
    }

    private static BsonValue Number(JsonElement number, DataType type) =>
        type is not (DataType.Decimal or DataType.Float or DataType.Duration) && number.TryGetInt64(out long whole) ? whole
        : type is not (DataType.Float or DataType.Duration) && JsonMembers.NumberOf(number.GetRawText()) is { } exact
            ? new BsonDecimal128(exact)
        : double.Parse(number.GetRawText(), CultureInfo.InvariantCulture);

    private BsonValue Convert(JsonElement value, string path, DataType inherited)
    {
        var type = _columns.GetValueOrDefault(path) switch
        {
            null => inherited,
            { Type: DataType.Document, HoldsDecimals: true } => DataType.Decimal,
            var column => column.Type,
        };
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                var members = new BsonDocument();
                foreach (var member in value.EnumerateObject())
                    members.Set(NameOf(member), Convert(member.Value, path == "" ? NameOf(member) : $"{path}.{NameOf(member)}", type));
                return members;
            case JsonValueKind.Array:
                return new BsonArray(value.EnumerateArray().Select(item => Convert(item, path, type)));
            case JsonValueKind.Number:
                return Number(value, type);
            case JsonValueKind.String when type == DataType.Time && value.TryGetDateTimeOffset(out var time):
                return new BsonDateTime(time.ToUnixTimeMilliseconds());
            case JsonValueKind.String:
                return JsonMembers.TextOf(value);
            default:
                return value.ValueKind == JsonValueKind.Null ? BsonNull.Value : value.GetBoolean();
        }
    }
}
