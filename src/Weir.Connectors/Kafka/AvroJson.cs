using System.Buffers.Binary;
using System.Globalization;
using Avro;
using Weir.Formats.Debezium;
using Weir.Language;
using Weir.Language.Values;

namespace Weir.Connectors.Kafka;

/// <summary>
/// Writes an Avro value as plain JSON, with unions unwrapped, decimals as numbers and times as text. The library's own reader
/// trusts the lengths in a message, so one bad message could take all memory.
/// </summary>
internal static class AvroJson
{
    /// <summary>Null if the bytes do not fit the schema, or the JSON would be beyond a record's limits.</summary>
    public static byte[]? TryConvert(Schema schema, ReadOnlyMemory<byte> bytes)
    {
        var output = new ByteBuffer();
        var input = new ByteReader(bytes.Span);
        try
        {
            Write(schema, ref input, output, depth: 0);
            return input.AtEnd ? output.Written.ToArray() : null;
        }
        catch (Exception error)
            when (error is InvalidDataException or IndexOutOfRangeException or ArgumentException or OverflowException or AvroException)
        {
            return null;
        }
    }

    private static ReadOnlySpan<byte> ReadBytes(Schema schema, ref ByteReader input) =>
        input.Read(schema is FixedSchema sized ? sized.Size : checked((int)input.ReadSigned()));

    /// <summary>The library gives a property as JSON.</summary>
    private static string? Property(Schema schema, string name) => schema.GetProperty(name)?.Trim('"');

    private static void Write(Schema declared, ref ByteReader input, ByteBuffer output, int depth)
    {
        if (depth > 2 * Limits.JsonDepth || output.Length > Limits.RecordBytes)
            throw new InvalidDataException();
        var schema = (declared as LogicalSchema)?.BaseSchema ?? declared;
        string? meaning = (declared as LogicalSchema)?.LogicalTypeName ?? Property(declared, "connect.name");
        switch (schema.Tag)
        {
            case Schema.Type.Union:
                Write(((UnionSchema)schema)[checked((int)input.ReadSigned())], ref input, output, depth + 1);
                break;
            case Schema.Type.Record or Schema.Type.Error:
                output.Append((byte)'{');
                foreach (var field in (RecordSchema)schema)
                {
                    output.Append(JsonText.Quote(field.Name, field.Pos == 0 ? "" : ",", ":"));
                    Write(field.Schema, ref input, output, depth + 1);
                }
                output.Append((byte)'}');
                break;
            case Schema.Type.Array or Schema.Type.Map:
                WriteItems(schema, ref input, output, depth);
                break;
            case Schema.Type.Int or Schema.Type.Long:
                long number = input.ReadSigned();
                output.AppendUtf8(
                    ConnectValues.TimeText(meaning, number) is { } time ? $"\"{time}\"" : number.ToString(CultureInfo.InvariantCulture)
                );
                break;
            case Schema.Type.Float or Schema.Type.Double:
                string digits =
                    schema.Tag == Schema.Type.Float
                        ? BinaryPrimitives.ReadSingleLittleEndian(input.Read(sizeof(float))).ToString(CultureInfo.InvariantCulture)
                        : BinaryPrimitives.ReadDoubleLittleEndian(input.Read(sizeof(double))).ToString(CultureInfo.InvariantCulture);
                output.AppendUtf8(char.IsAsciiDigit(digits[^1]) ? digits : $"\"{digits}\"");
                break;
            case Schema.Type.Bytes or Schema.Type.Fixed:
                var bytes = ReadBytes(schema, ref input);
                int scale = int.TryParse(Property(declared, "scale"), CultureInfo.InvariantCulture, out int places) ? places : 0;
                output.AppendUtf8(
                    (meaning == "decimal" ? ConnectValues.DecimalText(bytes, scale) : null) ?? $"\"{Convert.ToBase64String(bytes)}\""
                );
                break;
            case Schema.Type.String:
                JsonText.AppendString(output, ReadBytes(schema, ref input));
                break;
            case Schema.Type.Enumeration:
                output.Append(JsonText.Quote(((EnumSchema)schema)[checked((int)input.ReadSigned())]));
                break;
            default:
                output.Append(
                    schema.Tag == Schema.Type.Null ? "null"u8
                    : input.ReadByte() == 0 ? "false"u8
                    : "true"u8
                );
                break;
        }
    }

    private static void WriteItems(Schema schema, ref ByteReader input, ByteBuffer output, int depth)
    {
        output.Append((byte)(schema is MapSchema ? '{' : '['));
        int first = output.Length;
        for (long count; (count = input.ReadSigned()) != 0;)
        {
            // A negative count is followed by its block's size.
            if (count < 0)
                input.ReadSigned();
            for (count = Math.Abs(count); count > 0; count--)
            {
                output.Append(output.Length > first ? ","u8 : []);
                if (schema is MapSchema)
                {
                    JsonText.AppendString(output, ReadBytes(schema, ref input));
                    output.Append((byte)':');
                }
                Write((schema as MapSchema)?.ValueSchema ?? ((ArraySchema)schema).ItemSchema, ref input, output, depth + 1);
            }
        }
        output.Append((byte)(schema is MapSchema ? '}' : ']'));
    }
}
