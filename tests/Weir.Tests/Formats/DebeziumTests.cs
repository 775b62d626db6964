using System.Text.Json.Nodes;

namespace Weir.Tests.Formats;

public class DebeziumTests
{
    private const string Pack = """
        name: test
        events:
          user: {match: {__table: users}, changes: true, id: user, key: user, fields: {user: text, tier: "text?", op: {type: text, from: __op}}}
          pay:
            id: id
            time: at
            key: user
            fields: {id: text, at: time, user: text, amount: {type: decimal, scale: 2}, city: {type: "text?", from: place.city}, tags: "list?"}
        features:
          paid: last(amount) of pay per id
          where_paid: last(city) of pay per id
          tagged: last(len(tags)) of pay per id
          level: 'last(if op == "d" then "gone" else tier) of user per user'
        """;

    private const string Schema = """
        {"type":"struct","fields":[{"field":"at","type":"int64","name":"io.debezium.time.MicroTimestamp"},
         {"field":"amount","type":"bytes","name":"org.apache.kafka.connect.data.Decimal","parameters":{"scale":"3"}}]}
        """;

    [Theory]
    [InlineData("\"MDk=\"", "123.45")]
    [InlineData("\"z8c=\"", "-123.45")]
    [InlineData("\"123.45\"", "123.45")]
    [InlineData("\"1234\"", "1234")]
    [InlineData("123.45", "123.45")]
    [InlineData("""{"scale":4,"value":"MDk="}""", "1.2345")]
    public void A_decimal_is_read_in_each_of_its_forms_wrapped_or_not(string written, string value)
    {
        using var rig = new EngineRig(Pack);
        string Row(string id) => $$"""{"id":"{{id}}","at":1772366400000,"user":"u","amount":{{written}}}""";
        Assert.Equal($"{value} {value}", new[] { rig.Send(Change("c", Row("a"))), rig.Send(Row("b")) }.Column("paid"));
    }

    [Theory]
    [InlineData("\"MDk=\"", "\"A+g=\"", "\"ASw=\"", "123.45 10 3")]
    [InlineData("\"1234\"", "\"Ag==\"", "null", "-26588.24 0.02 -")]
    [InlineData("\"1234\"", "\"0.02\"", "\"3\"", "1234 0.02 3")]
    [InlineData("\"MDk=\"", "\"AJxA\"", "null", "123.45 400 -")]
    [InlineData("123.45", "\"high\"", "null", "- - -")]
    [InlineData("\"5000\"", "\"high\"", "null", "- - -")]
    public void Any_number_takes_bytes_and_the_row_s_others_tell_them_from_digits(string money, string real, string whole, string read)
    {
        using var rig = new EngineRig(
            """
            name: test
            events:
              pay:
                key: user
                fields: {user: text, money: {type: decimal, scale: 2}, real: {type: float, scale: 2}, whole: {type: "int?", scale: 2}}
            features: {m: money, r: real, w: whole}
            """
        );
        var decision = rig.Send(Change("c", $$"""{"user":"u","money":{{money}},"real":{{real}},"whole":{{whole}}}"""));
        Assert.Equal(read, decision.At("features.m features.r features.w"));
    }

    [Fact]
    public void A_schema_says_what_bytes_and_times_mean_even_where_they_look_like_something_else()
    {
        using var rig = new EngineRig(Pack);
        static string Row(int id) => $$"""{"id":{{id}},"at":5000000,"user":"u","amount":"1234"}""";
        JsonNode[] decisions =
        [
            rig.Send($$"""{"schema":{"type":"struct","fields":[{"field":"after",{{Schema[1..]}}]},"payload":{{Change("r", Row(1))}}}"""),
            rig.Send($$"""{"schema":{{Schema}},"payload":{{Row(2)}}}"""),
        ];
        Assert.Equal(
            ("-2658.824 -2658.824", "1970-01-01T00:00:05Z 1970-01-01T00:00:05Z"),
            (decisions.Column("paid"), decisions.Column("time"))
        );
    }

    [Theory]
    [InlineData("18460", "2020-07-17T00:00:00Z")]
    [InlineData("1595008822123", "2020-07-17T18:00:22.123Z")]
    [InlineData("1595008822123456", "2020-07-17T18:00:22.123456Z")]
    public void Without_a_schema_a_time_s_unit_is_told_from_its_size(string count, string time)
    {
        using var rig = new EngineRig(Pack);
        Assert.Equal(time, $"{rig.Send(Change("c", $$"""{"id":1,"at":{{count}},"user":"u","amount":1}"""))["time"]}");
    }

    [Fact]
    public void JSON_in_a_string_is_followed()
    {
        using var rig = new EngineRig(Pack);
        JsonNode[] decisions =
        [
            rig.Send(Change("c", """{"id":1,"at":1,"user":"u","amount":1,"place":"{\"city\": \"Ni\\u0161\"}","tags":"[\"a\",\"b\"]"}""")),
            rig.Send("""{"id":2,"at":1,"user":"u","amount":1,"place":"{\"city\": \"broken"}"""),
            rig.Send(
                """{"schema":{"type":"string"},"payload":"{\"id\":3,\"at\":1,\"user\":\"u\",\"amount\":1,\"place\":{\"city\":\"Pune\"}}"}"""
            ),
        ];
        Assert.Equal(("Niš null Pune", "2 null null"), (decisions.Column("where_paid"), decisions.Column("tagged")));
    }

    [Theory]
    [InlineData("null")]
    [InlineData("""{"schema":null,"payload":null}""")]
    [InlineData("""{"before":null,"after":{"id":1,"at":1,"user":"u","amount":1},"op":"u"}""")]
    [InlineData("""{"before":{"id":1},"after":null,"op":"d"}""")]
    [InlineData("""{"source":{"connector":"postgresql","table":"pay"},"op":"t"}""")]
    [InlineData("""{"id":1,"at":1,"user":"u","amount":1,"__op":"u"}""")]
    [InlineData("""{"id":1,"at":1,"user":"u","amount":1,"__deleted":"true"}""")]
    public void Updates_deletes_and_tombstones_are_skipped(string record)
    {
        using var rig = new EngineRig(Pack);
        Assert.Equal("skipped", $"{rig.Send(record)["error"]}");
    }

    [Theory]
    [InlineData("\"op\":\"d\"")]
    [InlineData("\"op\":\"u\",\"after\":\"lunch\",\"source\":{\"app\":1}")]
    [InlineData("\"deleted\":true")]
    [InlineData("\"schema\":{\"type\":\"a\"},\"payload\":{}")]
    public void An_ordinary_record_with_such_names_is_no_change_event(string members)
    {
        using var rig = new EngineRig(Pack);
        Assert.Equal("7", new[] { rig.Send($$"""{"id":1,"at":1,"user":"u","amount":7,{{members}}}""") }.Column("paid"));
    }

    [Fact]
    public void A_reference_table_takes_its_changes_under_the_same_id()
    {
        using var rig = new EngineRig(Pack);
        (string Op, string Tier)[] changes =
        [
            ("r", "BASIC"),
            ("u", "VIP"),
            ("u", "VIP"),
            ("u", "BASIC"),
            ("u", "__debezium_unavailable_value"),
            ("d", "BASIC"),
        ];
        var decisions = Array.ConvertAll(changes, change =>
            rig.Send(Change(change.Op, $$"""{"user":"u","tier":"{{change.Tier}}"}""", "users"))
        );
        Assert.Equal(("BASIC VIP VIP BASIC BASIC gone", "- - true - - -"), (decisions.Column("level"), decisions.Column("duplicate")));
    }

    [Fact]
    public void Bytes_without_a_scale_are_not_guessed()
    {
        using var rig = new EngineRig(Packs.Pay);
        Assert.Matches("`amount`.*`scale`", $"{rig.Send(Change("c", """{"id":1,"at":1,"user":"u","amount":"EtaH"}"""))["error"]}");
    }

    [Fact]
    public void A_pack_that_names_the_envelope_s_parts_gets_it_as_it_is()
    {
        using var rig = new EngineRig("name: test\nevents: {change: {key: user, fields: {user: {type: text, from: after.user}}}}");
        Assert.Equal("u", $"{rig.Send(Change("u", """{"user":"u"}"""))["key"]}");
    }

    [Fact]
    public void A_secret_is_gone_from_both_sides_of_a_change()
    {
        using var rig = new EngineRig(
            "name: test\nevents: {user: {changes: true, key: user, fields: {user: text, pin: {type: text, secret: true}}}}\noutputs: {o: {record: true}}"
        );
        rig.Send(
            """{"before":{"user":"u","pin":"1111"},"after":{"user":"u","pin":"2222"},"source":{"table":"users","query":"SET pin = 2222"},"op":"u"}"""
        );
        Assert.Equal("""{"user":"u","__op":"u","__table":"users"}""", rig["o"][0].ToJsonString());
    }

    private static string Change(string op, string row, string table = "pay") =>
        $$"""{"before":{{(op == "d" ? row : "null")}},"after":{{(op == "d" ? "null" : row)}},"source":{"connector":"postgresql","table":"{{table}}"},"op":"{{op}}","ts_ms":1}""";
}
