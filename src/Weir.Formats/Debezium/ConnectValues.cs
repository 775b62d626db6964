using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Weir.Formats.Json;
using Weir.Language.Values;

namespace Weir.Formats.Debezium;

/// <summary>Writes Kafka Connect's values as plain JSON: where a schema says so, bytes become decimals and numbers become times.</summary>
internal static class ConnectValues
{
    private const string DecimalName = "org.apache.kafka.connect.data.Decimal";

    // Debezium sends this for a large value that an update did not touch.
    private const string Unavailable = "__debezium_unavailable_value";

    // The limits of PostgreSQL's declared precision.
    private const int MostScale = 1000,
        MostDecimalBytes = 512;

    public static JsonElement SchemaOf(JsonElement structure, string field) =>
        structure.Member("fields") is { ValueKind: JsonValueKind.Array } fields
            ? fields.EnumerateArray().FirstOrDefault(known => known.Member("field").Text() == field)
            : default;

    /// <summary>Writes what stands between the braces. <paramref name="before"/> is the row before an update, if that is known.</summary>
    public static void WriteMembers(JsonElement row, JsonElement schema, JsonElement before, ByteBuffer output)
    {
        int first = output.Length;
        Dictionary<string, JsonElement> schemas = [];
        if (schema.Member("fields") is { ValueKind: JsonValueKind.Array } fields)
        {
            foreach (var field in fields.EnumerateArray())
                schemas[field.Member("field").Text() ?? ""] = field;
        }
        foreach (var member in row.EnumerateObject())
        {
            var raw = JsonMarshal.GetRawUtf8PropertyName(member);
            string name = Encoding.UTF8.GetString(raw);
            var value = member.Value.Text() == Unavailable ? before.Member(name) : member.Value;
            if (value.ValueKind == JsonValueKind.Undefined || value.Text() == Unavailable)
                continue;
            output.Append(output.Length > first ? ",\""u8 : "\""u8);
            output.Append(raw);
            output.Append("\":"u8);
            Write(value, schemas.GetValueOrDefault(name), output);
        }
    }

    /// <summary>The digits of a two's-complement number, highest byte first. Null if it is too long to be one.</summary>
    public static string? DecimalText(ReadOnlySpan<byte> bytes, int scale)
    {
        if (bytes.Length is 0 or > MostDecimalBytes || scale is < -MostScale or > MostScale)
            return null;
        var whole = new BigInteger(bytes, isBigEndian: true) * BigInteger.Pow(10, Math.Max(-scale, 0));
        string digits = BigInteger.Abs(whole).ToString(CultureInfo.InvariantCulture).PadLeft(Math.Max(scale, 0) + 1, '0');
        return (whole.Sign < 0 ? "-" : "") + (scale > 0 ? digits.Insert(digits.Length - scale, ".") : digits);
    }

    /// <summary>Reads <c>{"scale": 2, "value": "MDk="}</c>. Null for any other object.</summary>
    public static string? VariableDecimalText(ReadOnlySpan<byte> json)
    {
        using var document = JsonMembers.Parse(json);
        return DecimalText(document.RootElement.Member("value"), document.RootElement.Member("scale"));
    }

    /// <summary>A count since 1970 as ISO 8601, by the name of its type in Kafka Connect, Debezium or Avro. Null for any other name.</summary>
    public static string? TimeText(string? typeName, long count)
    {
        Int128? micros = typeName switch
        {
            "io.debezium.time.Date" or "org.apache.kafka.connect.data.Date" or "date" => (Int128)count * Micros.Day,
            "io.debezium.time.Timestamp" or "org.apache.kafka.connect.data.Timestamp" or "timestamp-millis" or "local-timestamp-millis" =>
                (Int128)count * Micros.Millisecond,
            "io.debezium.time.MicroTimestamp" or "timestamp-micros" or "local-timestamp-micros" => count,
            "io.debezium.time.NanoTimestamp" or "timestamp-nanos" or "local-timestamp-nanos" => Micros.FloorDivide(count, 1000),
            _ => null,
        };
        if (micros is null || micros < Micros.MinTime || micros > Micros.MaxTime)
            return null;
        string text = IsoTime.ToString((long)micros);
        return typeName!.EndsWith("date", StringComparison.OrdinalIgnoreCase) ? text[.."yyyy-MM-dd".Length]
            : typeName.StartsWith("local", StringComparison.Ordinal) ? text[..^1]
            : text;
    }

    private static string? DecimalText(JsonElement bytes, JsonElement scale) =>
        bytes.Text() is { } text
        && System.Buffers.Text.Base64.IsValid(text)
        && scale.ValueKind != JsonValueKind.Undefined
        && int.TryParse(JsonMembers.TextOf(scale), CultureInfo.InvariantCulture, out int places)
            ? DecimalText(Convert.FromBase64String(text), places)
            : null;

    private static void Write(JsonElement value, JsonElement schema, ByteBuffer output)
    {
        string? name = schema.Member("name").Text();
        if (name == DecimalName && DecimalText(value, schema.Member("parameters").Member("scale")) is { } number)
        {
            output.AppendUtf8(number);
        }
        else if (value.ValueKind == JsonValueKind.Number && value.TryGetInt64(out long count) && TimeText(name, count) is { } time)
        {
            output.Append(JsonText.Quote(time));
        }
        else if (value.ValueKind == JsonValueKind.Object && schema.ValueKind == JsonValueKind.Object)
        {
            output.Append((byte)'{');
            WriteMembers(value, schema, default, output);
            output.Append((byte)'}');
        }
        else
        {
            output.Append(JsonMarshal.GetRawUtf8Value(value));
        }
    }
}
