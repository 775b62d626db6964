using System.Collections;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Parquet;
using Parquet.Serialization;
using Weir.Language.Values;

namespace Weir.Formats.Tables;

/// <summary>Gives a Parquet file's rows as JSON Lines. One row group is in memory at a time.</summary>
internal static class ParquetRows
{
    public static bool Starts(ReadOnlySpan<byte> start) => start.SequenceEqual("PAR1"u8);

    public static Stream AsJsonLines(Stream file) => new ChunkStream(Chunks(file), "a Parquet file");

    private static IEnumerable<ByteBuffer> Chunks(Stream file)
    {
        var reader = ParquetReader.CreateAsync(file, leaveStreamOpen: true).GetAwaiter().GetResult();
        var text = new ByteBuffer();
        using var json = new Utf8JsonWriter(
            text,
            new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
        );
        for (int group = 0; group < reader.RowGroupCount; group++)
        {
            foreach (var row in ParquetSerializer.DeserializeUntypedAsync(file, rowGroupIndex: group).GetAwaiter().GetResult().Data)
            {
                text.Clear();
                json.Reset();
                Write(json, row);
                json.Flush();
                text.Append((byte)'\n');
                yield return text;
            }
        }
    }

    private static void Write(Utf8JsonWriter json, object? value)
    {
        switch (value)
        {
            case IDictionary members:
                json.WriteStartObject();
                foreach (DictionaryEntry member in members)
                {
                    json.WritePropertyName($"{member.Key}");
                    Write(json, member.Value);
                }
                json.WriteEndObject();
                break;
            case IList items and not byte[]:
                json.WriteStartArray();
                foreach (object? item in items)
                    Write(json, item);
                json.WriteEndArray();
                break;
            case null or double.NaN or float.NaN:
                json.WriteNullValue();
                break;
            case bool or decimal or sbyte or byte or short or ushort or int or uint or long or ulong:
            case double or float when double.IsFinite(Convert.ToDouble(value, CultureInfo.InvariantCulture)):
                json.WriteRawValue(
                    value is bool truth ? (truth ? "true" : "false") : Convert.ToString(value, CultureInfo.InvariantCulture)!
                );
                break;
            default:
                json.WriteStringValue(TextOf(value));
                break;
        }
    }

    /// <summary>A time that is not marked as UTC is local to the pack's zone, as in any other file.</summary>
    private static string? TextOf(object value) =>
        value switch
        {
            DateTime time => time.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture)
                + (time.Kind == DateTimeKind.Utc ? "Z" : ""),
            DateTimeOffset or DateOnly or TimeOnly => ((IFormattable)value).ToString("o", CultureInfo.InvariantCulture),
            byte[] bytes => Encoding.UTF8.GetString(bytes),
            ReadOnlyMemory<byte> bytes => Encoding.UTF8.GetString(bytes.Span),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture),
        };
}
