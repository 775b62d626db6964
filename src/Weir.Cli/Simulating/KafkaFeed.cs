using System.Text;
using System.Text.Json.Nodes;
using Confluent.Kafka;
using Weir.Cli.Terminal;
using Weir.Connectors;
using Weir.Connectors.Kafka;
using Weir.Engine.Records;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Simulation.Fintech;
using Weir.Storage;

namespace Weir.Cli.Simulating;

/// <summary>Writes each event to the first topic of its type, under its key. A row that the pack skips goes to its table's.</summary>
internal static class KafkaFeed
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public static async Task<int> Send(IAsyncEnumerable<ByteBuffer> batches, Pack pack, KafkaSettings settings, string? onlyTopic)
    {
        using var cluster = new KafkaCluster(settings);
        var parser = new JsonRecordParser(new ReadPlan(pack, MaskKeys.For(pack)));
        var parsed = new ByteBuffer();
        long sent = 0;
        HashSet<string> ready = [];
        await foreach (var lines in batches)
        {
            List<Task> deliveries = [];
            foreach (string line in lines.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries))
            {
                byte[] record = Encoding.UTF8.GetBytes(line);
                parsed.Clear();
                var route = parser.Parse(record, parsed) switch
                {
                    ReadResult.Event => RouteOfEvent(pack, new EventRecord(parsed.Written), onlyTopic),
                    ReadResult.Skipped when RouteOfRow(line) is { } ofRow => ofRow,
                    _ => throw new UsageException(
                        $"the pack does not take the simulator's events{(parser.Error == "" ? "" : $": {parser.Error}")}"
                    ),
                };
                string topic = settings.InputPrefix + route.Topic;
                if (ready.Add(topic) && cluster.Ensure(topic) is { } refusal)
                    Messages.Note($"The topic {topic} is missing, and could not be created: {refusal}");
                deliveries.Add(cluster.Producer.ProduceAsync(topic, new() { Key = Encoding.UTF8.GetBytes(route.Key), Value = record }));
            }

            cluster.Hurry();
            try
            {
                await Task.WhenAll(deliveries).WaitAsync(Patience);
            }
            catch (Exception error) when (error is KafkaException or TimeoutException)
            {
                throw new ConnectorException(
                    error is KafkaException ? $"Kafka refused an event: {error.Message}" : cluster.Unreachable(),
                    error
                );
            }
            sent += deliveries.Count;
        }
        Messages.Note($"Sent {Wording.Count(sent, "event")} to {Wording.Count(ready.Count, "topic")}.");
        return ExitStatus.Done;
    }

    private static Route RouteOfEvent(Pack pack, EventRecord record, string? onlyTopic)
    {
        var type = pack.Types[record.TypeIndex];
        string topic =
            onlyTopic
            ?? type.Topics.FirstOrDefault(name => !Topics.IsPattern(name))
            ?? throw new UsageException($"the event type `{type.Name}` names no topic");
        return new Route(topic, KeyOf(type, record));
    }

    /// <summary>Null for a record that is no row of a table.</summary>
    private static Route? RouteOfRow(string line)
    {
        var row = JsonNode.Parse(line)!;
        return row[Transport.TableMember] is { } table ? new Route(BankTables.TopicOf($"{table}"), $"{row["id"]}") : null;
    }

    private static string KeyOf(EventType type, EventRecord record)
    {
        var fields = new ByteReader(record.Fields);
        var heap = new TextHeap();
        var key = Value.Null;
        for (int slot = 0; slot <= type.KeySlot; slot++)
            key = ValueCodec.Read(ref fields, heap);
        return ValueText.ToString(key, heap);
    }

    private sealed record Route(string Topic, string Key);
}
