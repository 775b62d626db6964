using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Avro.Generic;
using Avro.IO;
using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Connectors;

public sealed class KafkaTests : IDisposable
{
    private const string Pack = """
        name: test
        events:
          pay: {topic: [pay, "more.*"], id: id, time: at, key: user, fields: {id: text, at: time, user: text, amount: decimal}}
        features: {total: sum(amount) per user over 1h}
        outputs: {copies: {topic: more.copies, record: true}}
        reports: {minutes: {topic: minutes, every: 1m, per: user, fields: {n: count()}}}
        """;

    private const string Decisions = "weir.test.decisions";

    private readonly KafkaRig _kafka = new();
    private readonly ServerRig _server = new(Pack);

    public KafkaTests()
    {
        _kafka.Connect(_server);
        _kafka.Create(3, "pay", "more.copies", "minutes");
        _kafka.Create(1, Decisions);
    }

    public void Dispose()
    {
        _server.Dispose();
        _kafka.Dispose();
    }

    [Fact]
    public async Task Messages_come_in_by_topic_and_pattern_and_go_out_keyed_with_their_ids()
    {
        _kafka.Send("pay", 0, [Pay("a", 0), "not JSON", Pay("c", 2)]);
        _kafka.Send("pay", 1, [Pay("b", 1, "v")]);
        await _server.Start();
        await Decided(3);
        _kafka.Create(1, "more.later");
        _kafka.Send("more.later", 0, Enumerable.Range(0, 5).Select(i => Pay($"e{i}", 600)));
        await Decided(8);

        var decisions = _kafka.Read(Decisions);
        Assert.Equal(
            ("a b c", "u v u", "pay/a"),
            (
                decisions.Take(3).Select(message => message.Json).Column("id"),
                string.Join(' ', decisions.Take(3).Select(message => message.Key)),
                decisions[0].Headers["weir-id"]
            )
        );
        Assert.Contains(_kafka.Read("more.copies"), message => (message.Key, message.Value) == ("v", Pay("b", 1, "v")));
        Assert.Equal(["u 2", "v 1"], _kafka.Read("minutes").Select(message => $"{message.Key} {message.Json["n"]}").Order());
        var dead = Assert.Single(_kafka.Read("weir.test.rejected")).Json;
        Assert.Equal(("not JSON", $"{_kafka.Prefix}pay, partition 0, offset 1"), ($"{dead["text"]}", $"{dead["source"]}"));
        await _server.Until(() => Task.FromResult(_kafka.Committed("pay", 0) == 3));
        var source = await _server.Connector("kafka-in");
        Assert.Equal((9, "0 0 0 0"), ((int)source["records"]!, source["partitions"]!.AsArray().OfType<JsonNode>().Column("records")));
        string metrics = (await _server.Get("/metrics")).Text;
        Assert.Matches("""weir_kafka_lag\{[^}]*partition="0"[^}]*topic="[^"]*pay"[^}]*\} 0""", metrics);
        Assert.Contains("weir_connector_gaps_total{", metrics, StringComparison.Ordinal);
        Assert.Equal(0, await _server.Terminate());
    }

    [Fact]
    public async Task A_start_at_the_end_is_kept_and_offsets_that_were_removed_are_reported()
    {
        _server.Variables["Kafka__start"] = "latest";
        _kafka.Send("pay", 0, [Pay("old")]);
        await _server.Start();
        await _server.Until(async () => (await _server.Connector("kafka-in"))["partitions"]!.AsArray().Count == 3);
        _server.Kill();
        _kafka.Send("pay", 1, [Pay("while away")]);
        _kafka.Expire("pay", "null");
        await _server.Start();
        await Decided(1);
        Assert.Equal("while away", (await _server.Get("/v1/decisions")).Rows.Column("id"));
        Assert.Matches(@"pay, partition 0: offsets 1 to \d+ were removed", (await _server.Get("/v1/audit?limit=1")).Rows.Column("detail"));
        Assert.Equal(1, (int)(await _server.Connector("kafka-in"))["gaps"]!);
    }

    [Fact]
    public async Task What_was_sent_before_its_cursor_was_stored_is_not_sent_again()
    {
        await _server.Start();
        await _server.PostMany([Pay("a")]);
        await Decided(1);
        // A folder from before the sink had run on is what a crash between the two leaves, and surer to get.
        Assert.Equal(0, await _server.Terminate());
        await _server.Start("--kafka ''");
        await _server.PostMany(Enumerable.Range(0, 1500).Select(i => Pay($"e{i}", 1, $"u{i}")));
        Assert.Equal(0, await _server.Terminate());
        WeirProcess.Tool("cp", ["-a", _server.Folder["data"], _server.Folder["earlier"]]);
        await _server.Start();
        await Decided(1501);
        _server.Kill();
        Directory.Delete(_server.Folder["data"], recursive: true);
        Directory.Move(_server.Folder["earlier"], _server.Folder["data"]);

        await _server.Start();
        await _server.PostMany([Pay("z")]);
        await Decided(1502);
        Assert.Equal((1502, 1502), (_kafka.Read(Decisions).Count, _kafka.Read("more.copies").Count));
    }

    [Fact]
    public async Task A_message_that_is_too_large_is_set_aside_and_the_rest_go_on()
    {
        _server.Variables["Kafka__client__message_max_bytes"] = "2000";
        await _server.Start();
        await _server.PostMany([Pay("a"), Pay("b")[..^1] + $",\"note\":\"{new string('x', 3000)}\"}}", Pay("c")]);
        await Decided(3);
        Assert.Equal("a c", _kafka.Read("more.copies").Select(message => message.Json).Column("id"));
        var aside = Assert.Single((await _server.Get("/v1/set-aside")).Rows);
        Assert.Equal(("copies", "b"), ($"{aside["stream"]}", $"{JsonNode.Parse($"{aside["document"]}")!["id"]}"));
        await _server.Send("DELETE", $"/v1/set-aside/{aside["number"]}");
        Assert.Empty((await _server.Get("/v1/set-aside")).Rows);
    }

    [Fact]
    public async Task Avro_and_JSON_Schema_are_read_through_a_registry_and_its_outage_loses_nothing()
    {
        const string Place = """{"type":"record","name":"Place","fields":[{"name":"tags","type":{"type":"array","items":"string"}}]}""";
        const string Payment = """
            {"type":"record","name":"Pay","fields":[{"name":"id","type":"string"},{"name":"user","type":["null","string"]},
             {"name":"at","type":{"type":"long","logicalType":"timestamp-millis"}},{"name":"place","type":"Place"},
             {"name":"amount","type":{"type":"bytes","logicalType":"decimal","precision":9,"scale":2}},{"name":"rate","type":"double"}]}
            """;
        using var registry = new HttpRig { Answer = _ => (503, "{}") };
        _server.Variables["Kafka__registry__url"] = registry.Url;
        var schema = (Avro.RecordSchema)Avro.Schema.Parse(Payment.Replace("\"Place\"", Place, StringComparison.Ordinal));
        var (record, place, bytes) = (
            new GenericRecord(schema),
            new GenericRecord((Avro.RecordSchema)schema["place"].Schema),
            new MemoryStream()
        );
        place.Add("tags", "x,y".Split(','));
        foreach (
            var (name, value) in new (string, object)[]
            {
                ("id", "a"),
                ("user", "u"),
                ("at", DateTime.UnixEpoch.AddSeconds(5)),
                ("place", place),
                ("amount", new Avro.AvroDecimal(-12.34m)),
                ("rate", 0.5),
            }
        )
        {
            record.Add(name, value);
        }

        new GenericDatumWriter<GenericRecord>(schema).Write(record, new BinaryEncoder(bytes));
        foreach (
            byte[] value in new byte[][]
            {
                [0, 0, 0, 0, 1, .. bytes.ToArray()],
                [0, 0, 0, 0, 2, .. Encoding.UTF8.GetBytes(Pay("b"))],
                [0, 0, 0, 0, 1, 0xFE, 0xFF, 0xFF, 0xFF, 0x0F],
                [0, 0, 0, 0, 9, 1],
            }
        )
        {
            _kafka.Send("pay", value);
        }

        await _server.Start();
        await _server.Says("the schema registry does not give schema 1");
        registry.Answer = request =>
            request.Path switch
            {
                "/schemas/ids/1" => (
                    200,
                    JsonSerializer.Serialize(
                        new
                        {
                            schema = Payment,
                            references = new[]
                            {
                                new
                                {
                                    name = "Place",
                                    subject = "place",
                                    version = 1,
                                },
                            },
                        }
                    )
                ),
                "/subjects/place/versions/1" => (
                    200,
                    JsonSerializer.Serialize(
                        new
                        {
                            schema = Place,
                            subject = "place",
                            version = 1,
                            id = 3,
                        }
                    )
                ),
                "/schemas/ids/2" => (200, """{"schemaType":"JSON","schema":"{}"}"""),
                _ => (404, """{"error_code":40403,"message":"Schema not found"}"""),
            };
        await Decided(2);
        Assert.Equal(
            ["""{"id":"a","user":"u","at":"1970-01-01T00:00:05Z","place":{"tags":["x","y"]},"amount":-12.34,"rate":0.5}""", Pay("b")],
            _kafka.Read("more.copies").Select(message => message.Value)
        );
        Assert.Matches("no schema 9 .*does not fit its Avro schema 1", (await _server.Get("/v1/rejected")).Rows.Column("error"));
    }

    [Fact]
    public async Task Debezium_s_topics_reach_the_fintech_pack_wrapped_unwrapped_or_routed()
    {
        _server.Folder.Write("pack.yaml", File.ReadAllText(Repository.PathOf("packs/fintech/pack.yaml")));
        _kafka.Create(1, "fintech.public.customers", "fintech.transactions", "fintech.events.transaction");
        _kafka.Send("fintech.public.customers", 0, ["""{"id":"c1","tier":"BASIC"}""", """{"id":"c1","tier":"VIP","__op":"u"}"""]);
        _kafka.Send(
            "fintech.transactions",
            0,
            [
                """k|{"before":null,"after":{"id":"t1","customer_id":"c1","created_at":1772366400000000,"amount":"MDk="},"source":{"table":"transactions"},"op":"c"}""",
                "k|",
            ],
            "-K",
            "|",
            "-Z"
        );
        _kafka.Send(
            "fintech.events.transaction",
            0,
            [
                """
                "t1"|"{\"id\":\"t1\",\"customer_id\":\"c1\",\"amount\":123.45}"
                """,
            ],
            "-K",
            "|",
            "-H",
            "id=event-1"
        );
        await _server.Start();
        await _server.Until(async () => (await _server.Get("/v1/decisions")).Rows.Count == 4);
        var decisions = (await _server.Get("/v1/decisions")).Rows[..2];
        Assert.Equal(
            ("outbox transaction", "event-1 t1", "t1 c1"),
            (decisions.Column("type"), decisions.Column("id"), decisions.Column("key"))
        );
        Assert.Equal(("- VIP", "- 123.45"), (decisions.Column("customer_tier"), decisions.Column("value")));
    }

    [Fact]
    public void The_threshold_simulator_and_the_check_take_their_settings_from_the_environment()
    {
        (_server.Variables["KAFKA_TOPIC"], _server.Variables["PRODUCER_INTERVAL_SECONDS"]) = ("pay", "0.25");
        Assert.Equal(0, _server.Command("simulate threshold --count 3 --kafka").Status);
        var times = _kafka
            .Read("pay")
            .Select(message => DateTime.Parse($"{message.Json["timestamp"]}", CultureInfo.InvariantCulture))
            .Order()
            .ToList();
        Assert.Equal((3, TimeSpan.FromSeconds(0.5)), (times.Count, times[2] - times[0]));
        Assert.Contains(
            "ok    kafka-in: 1 topic with 3 partitions to read",
            _server.Command("check pack.yaml --connect").Output,
            StringComparison.Ordinal
        );
    }

    private async Task Decided(int count)
    {
        await _server.Until(() => Task.FromResult(_kafka.Read(Decisions).Count >= count));
        await _server.Delivered("kafka-out");
    }
}
