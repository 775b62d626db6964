using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Weir.Engine.Records;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language.Loading;
using Weir.Language.Values;
using Weir.Scoring;

namespace Weir.Tests.Connectors;

/// <summary>Each built-in pack from its input topics to its output topics, against <c>weir run</c> on the same events.</summary>
public class KafkaPackTests
{
    private const int Partitions = 3;

    [Theory]
    [InlineData("threshold", false)]
    [InlineData("cards", true)]
    [InlineData("delivery", false)]
    [InlineData("gambling", true)]
    [InlineData("fintech", false)]
    public async Task A_backlog_gives_the_decisions_and_documents_of_a_run_even_when_disturbed(string name, bool isDisturbed)
    {
        var pack = PackLoader.Load(PackSource.Find(name), Scorers.None).Pack!;
        using var kafka = new KafkaRig();
        using var server = new ServerRig();
        server.Folder.CopyPack(name);
        kafka.Connect(server);
        server.Variables["WEIR_MASK_KEY"] = "the same for both";
        // Small fetches, so that the backlog takes many, and a disturbance falls in its middle.
        server.Variables["Kafka__client__max_partition_fetch_bytes"] = "4000";
        server.Variables["Kafka__client__batch_num_messages"] = "20";
        List<string> inputs = [.. pack.Types.SelectMany(type => type.Topics.Take(1)).Distinct().Order(StringComparer.Ordinal)];
        kafka.Create(Partitions, inputs);
        string decisionsTopic = $"weir.{name}.decisions";
        kafka.Create(
            8,
            pack.Outputs.Select(output => output.Topic)
                .Concat(pack.Reports.Select(report => report.Topic))
                .OfType<string>()
                .Append(decisionsTopic)
                .Except(inputs)
        );
        Assert.Equal(0, server.Command($"simulate pack.yaml --count 3000 --customers 40 --kafka {kafka.Brokers}").Status);

        // Ties go by topic and partition. A backdated command stays where it is in its partition, so it has the time of the one before.
        var parser = new JsonRecordParser(new ReadPlan(pack, EngineRig.MaskKey));
        Dictionary<(string, int), long> latest = [];
        long TimeOf(string topic, KafkaMessage message)
        {
            var parsed = new ByteBuffer();
            parser.Parse(Encoding.UTF8.GetBytes(message.Value), parsed);
            return latest[(topic, message.Partition)] = Math.Max(
                latest.GetValueOrDefault((topic, message.Partition)),
                new EventRecord(parsed.Written).Time
            );
        }
        var events = inputs
            .SelectMany(topic =>
                kafka.Read(topic).OrderBy(message => message.Partition).Select(message => (Time: TimeOf(topic, message), message.Value))
            )
            .OrderBy(found => found.Time);
        server.Folder.Write("in.jsonl", string.Join('\n', events.Select(found => found.Value)));
        Assert.Equal(0, server.Command("run pack.yaml in.jsonl --order arrival --out out").Status);
        List<JsonNode> Written(string stream) => JsonLines.Parse(File.ReadAllText(server.Folder[$"out/{stream}.jsonl"]));
        var expected = Written("decisions");

        kafka.Slow(isDisturbed ? 50 : 0);
        await server.Start();
        for (int round = 0; isDisturbed && round < 3; round++)
        {
            await server.Until(async () =>
                await server.Connector("kafka-in") is var source
                && (
                    (int)source["records"]! > 0
                    || source["partitions"]!.AsArray() is { Count: > 0 } all && all.All(lag => (int)lag!["records"]! == 0)
                )
            );
            if (round == 1)
            {
                kafka.SetUp(false);
                await (kafka.IsMock ? server.Says("does not answer") : Task.CompletedTask);
                await Task.Delay(TimeSpan.FromSeconds(6));
                kafka.SetUp(true);
            }
            else
            {
                await server.Restart();
            }
        }
        kafka.Slow(0);
        await server.Until(() => Task.FromResult(kafka.Read(decisionsTopic).Count >= expected.Count));
        await server.Delivered("kafka-out");

        // An event without a time has that of its arrival on a server.
        static string Comparable(JsonNode decision) =>
            $"{decision["type"]}" is "customer" or "merchant" ? $"{decision["id"]} {decision["key"]}" : decision.ToJsonString();
        List<JsonNode> InOrder(IEnumerable<KafkaMessage> messages) =>
            [
                .. messages
                    .OrderBy(message => long.Parse(message.Headers["weir-sequence"], CultureInfo.InvariantCulture))
                    .Select(message => message.Json),
            ];
        Assert.Equal(expected.Select(Comparable), InOrder(kafka.Read(decisionsTopic)).Select(Comparable));
        foreach (
            var (stream, topic) in pack
                .Outputs.Select(output => (output.Name, output.Topic))
                .Concat(pack.Reports.Select(report => (report.Name, report.Topic)))
                .Where(stream => stream.Topic is not null)
        )
        {
            var sent = InOrder(kafka.Read(topic!).Where(message => message.Headers.GetValueOrDefault("weir-stream") == stream))
                .ConvertAll(document => document.ToJsonString());
            List<string> written = Written(stream).ConvertAll(document => document.ToJsonString());
            // The last windows are still open on the server, or have closed there in another order.
            int settled =
                written.Count
                - (
                    pack.Outputs.Any(output => output.Name == stream && output.Sources.All(source => source.Report is null))
                        ? 0
                        : written.Count / 10 + 1
                );
            Assert.InRange(sent.Count, settled, written.Count);
            Assert.Equal(written.Take(settled), sent.Take(settled));
            Assert.Empty(sent.Except(written));
        }
        Assert.Empty((await server.Get("/v1/rejected")).Rows);
    }
}
