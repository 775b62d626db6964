using System.Text;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language.Values;

namespace Weir.Tests.Formats;

public class FieldTests
{
    [Theory]
    [InlineData("text", "1.50e3", "1.50e3")]
    [InlineData("text", "\"Zo\\u00eb \\\"Z\\\"\"", "Zoë \"Z\"")]
    [InlineData("text", "true", "true")]
    [InlineData("'text?'", "\"\"", "null")]
    [InlineData("int", "\" -12 \"", "-12")]
    [InlineData("int", "1.20e2", "120")]
    [InlineData("decimal", "0.1000", "0.1")]
    [InlineData("decimal", "79228162514264337593543950335", "79228162514264337593543950335")]
    [InlineData("float", "\"1e-3\"", "0.001")]
    [InlineData("bool", "\"Yes\"", "true")]
    [InlineData("bool", "0", "false")]
    [InlineData("list", "[\"a\\n\", 2, null]", "[\"a\\n\",\"2\"]")]
    [InlineData("list", "\"a, b\"", "[\"a\",\"b\"]")]
    [InlineData("time", "\"2026-03-01 13:00:00\"", "2026-03-01T12:00:00Z")]
    [InlineData("time", "\"2026-03-01T12:00:00.123456789+05:30\"", "2026-03-01T06:30:00.123456Z")]
    [InlineData("time", "\"2026-03-29T02:30:00\"", "2026-03-29T01:30:00Z")]
    [InlineData("time", "\"2026-10-25T02:30:00\"", "2026-10-25T00:30:00Z")]
    [InlineData("time", "\"2026-03-01T12Z\"", "2026-03-01T12:00:00Z")]
    [InlineData("time", "1772366400.25", "2026-03-01T12:00:00.25Z")]
    [InlineData("time", "-1", "1969-12-31T23:59:59Z")]
    [InlineData("{type: time, unit: ms}", "86400000", "1970-01-02T00:00:00Z")]
    [InlineData("{type: time, format: 'dd/MM/yyyy HH:mm'}", "\"01/03/2026 13:00\"", "2026-03-01T12:00:00Z")]
    [InlineData("{type: time, format: 'yyyyMMddHHmm o<G>'}", "\"202603011300 -02\"", "2026-03-01T15:00:00Z")]
    [InlineData("{type: decimal, format: decimal_comma}", "\"-1.234.567,50\"", "-1234567.5")]
    [InlineData("{type: decimal, format: decimal_comma}", "1.234", "1.234")]
    [InlineData("{type: decimal, format: decimal_point}", "\"12,34,567.5\"", "1234567.5")]
    [InlineData("{type: decimal, scale: 2}", "\"/zg=\"", "-2")]
    public void A_value_is_read_as_its_type(string type, string json, string value) =>
        Assert.Equal(value, Read(type, $$"""{"k":1,"v":{{json}}}"""));

    [Theory]
    [InlineData("text", "null", "is missing")]
    [InlineData("text", "{\"a\":1}", "is a JSON object, and the pack declares it as `text`")]
    [InlineData("text", "\"\\ud800\"", "has an escape that stands for no character")]
    [InlineData("int", "1.5", "is \"1.5\", which is not a whole number")]
    [InlineData("int", "9223372036854775808", "is \"9223372036854775808\", which is too large for the type `int`")]
    [InlineData("decimal", "1e29", "is \"1e29\", which is too large for the type `decimal`")]
    [InlineData("decimal", "1e-29", "is \"1e-29\", which has more digits than a decimal holds")]
    [InlineData("decimal", "\"1,5\"", "is \"1,5\", which is not a plain number; give the field `format: decimal_comma`")]
    [InlineData("float", "\"NaN\"", "is \"NaN\", which is not a number")]
    [InlineData("float", "\"-Infinity\"", "is \"-Infinity\", which is not a number")]
    [InlineData("float", "1e999", "is \"1e999\", which is too large for the type `float`")]
    [InlineData("bool", "2", "is \"2\", which is neither true nor false")]
    [InlineData("list", "[[1]]", "is \"[[1]]\", which is not a JSON array of texts")]
    [InlineData("time", "\"2026-02-30\"", "is \"2026-02-30\", which is not an ISO 8601 time")]
    [InlineData("time", "\"46082.5\"", "is \"46082.5\", which looks like a spreadsheet's day number")]
    [InlineData("time", "1e25", "is \"1e25\", which is not between the years 1 and 9999")]
    [InlineData("{type: decimal, format: decimal_comma}", "\"1.5\"", "is \"1.5\", which is not a number")]
    [InlineData("{type: decimal, format: decimal_comma}", "\"0.123\"", "is \"0.123\", which is not a number")]
    [InlineData("decimal", "1, \"v\": 1000", "is given more than once, with different values")]
    public void A_bad_value_names_the_field_and_the_cause(string type, string json, string cause) =>
        Assert.StartsWith($"field `v` {cause}", Read(type, $$"""{"k":1,"v":{{json}}}"""), StringComparison.Ordinal);

    [Theory]
    [InlineData("user_id", """ "userId":"a" """, "a")]
    [InlineData("user_id", """ "User ID":"a","user_id":"b","USERID":"c" """, "b")]
    [InlineData("a.b.c", """ "x":{"c":1},"A":{"b":{"c":"deep"}} """, "deep")]
    [InlineData("a.b", """ "a.b":"flat" """, "flat")]
    [InlineData("items.1.sku", """ "items":[{"sku":"x"},{"sku":"y"}] """, "y")]
    [InlineData("{y}-{m} {y}", """ "y":2026,"\u006d":"03" """, "2026-03 2026")]
    [InlineData("a.b", """ "a":5 """, "field `v` (from `a.b`) is missing")]
    public void From_finds_a_value(string from, string members, string value) =>
        Assert.Equal(value, Read($"{{type: text, from: '{from}'}}", $$"""{"k":1,{{members}}}"""));

    [Theory]
    [InlineData("[1]", "the record is not a JSON object")]
    [InlineData("{\"k\":1,\"v\":\"a", "the record is not valid JSON: it ends too early")]
    [InlineData("{\"k\":1,\"v\":\"a\"} x", "the record is not valid JSON at byte 17")]
    [InlineData("{\"k\":1,\"v\":NaN}", "the record is not valid JSON at byte 12")]
    [InlineData("{\"k\":\"\",\"v\":1}", "field `k` is empty")]
    public void A_bad_record_says_what_is_wrong(string json, string message) =>
        Assert.StartsWith(message, Read("text", json), StringComparison.Ordinal);

    [Fact]
    public void Only_an_optional_field_can_be_lenient_and_then_what_it_cannot_read_is_null()
    {
        static string Pack(string type) =>
            $"name: t\nevents:\n  e: {{key: u, fields: {{u: text, n: {{type: '{type}', lenient: true}}}}}}\nfeatures: {{x: n}}";
        using var rig = new EngineRig(Pack("int?"));
        string[] values = ["7", "\"seven\"", "{\"a\":7}"];
        Assert.Equal("7 null null", values.Select(value => rig.Send($$"""{"u":"u","n":{{value}}}""")).Column("x"));
        Assert.Contains("optional fields", $"{Packs.TryLoad(Pack("int")).Diagnostics.Single()}", StringComparison.Ordinal);
    }

    [Fact]
    public void Nesting_and_keys_have_limits()
    {
        static string Nested(int depth) => $$"""{"k":1,"v":2,"x":{{new string('[', depth - 1)}}{{new string(']', depth - 1)}}}""";

        Assert.Equal(("2", "the record is nested more than 64 levels deep"), (Read("text", Nested(64)), Read("text", Nested(65))));
        Assert.Equal("field `k` is longer than 1,024 bytes", Read("text", $$"""{"k":"{{new string('k', 1025)}}","v":1}"""));
    }

    [Fact]
    public void The_shortcut_for_flat_objects_agrees_with_the_full_reader()
    {
        const string Record =
            """{"id":"an id of more than 16 bytes", "at": 1772366400,"user":"u","amount":-10.25,"device":null,"x":true,"y":false}""";
        const string Noise = "\"\\,:{}[] \t.-+0e19ntfé";
        var (random, parser) = (new Random(1), new JsonRecordParser(new ReadPlan(Packs.Load(Packs.Pay), null)));
        (ReadResult, string) Parse(string text)
        {
            var output = new ByteBuffer();
            return (parser.Parse(Encoding.UTF8.GetBytes(text), output), Convert.ToHexString(output.Written));
        }

        for (int i = 0; i < 20_000; i++)
        {
            int at = random.Next(Record.Length - 3);
            string damaged =
                Record[..at] + string.Concat(random.GetItems(Noise.AsSpan(), random.Next(3))) + Record[(at + random.Next(4))..];
            // The space in front keeps a record from the shortcut.
            Assert.Equal((damaged, Parse(" " + damaged)), (damaged, Parse(damaged)));
        }
    }

    private static string Read(string type, string json)
    {
        using var rig = new EngineRig(
            $"name: t\ntimezone: Europe/Belgrade\nevents:\n  e: {{key: k, fields: {{k: text, v: {type}}}}}\nfeatures: {{read: v}}"
        );
        var answer = rig.Send(json);
        return answer["error"]?.ToString() ?? new[] { answer }.Column("read");
    }
}
