using System.Text;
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
using Weir.Storage;

namespace Weir.Cli.Simulating;

/// <summary>Writes each simulated event to the first topic of its type, under its key.</summary>
internal static class KafkaFeed
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public static async Task<int> Send(IAsyncEnumerable<ByteBuffer> batches, Pack pack, KafkaSettings settings, string? onlyTopic)
    {
        using var cluster = new KafkaCluster(settings);
        var (parser, parsed, sent) = (new JsonRecordParser(new ReadPlan(pack, MaskKeys.For(pack))), new ByteBuffer(), 0L);
        HashSet<string> ready = [];
        await foreach (var lines in batches)
        {
            List<Task> deliveries = [];
            foreach (string line in lines.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries))
            {
                byte[] record = Encoding.UTF8.GetBytes(line);
                parsed.Clear();
                if (parser.Parse(record, parsed) != ReadResult.Event)
                {
                    throw new UsageException(
                        $"the pack does not take the simulator's events{(parser.Error == "" ? "" : $": {parser.Error}")}"
                    );
                }

                var type = pack.Types[new EventRecord(parsed.Written).TypeIndex];
                string topic =
                    settings.InputPrefix
                    + (
                        onlyTopic
                        ?? type.Topics.FirstOrDefault(name => !Topics.IsPattern(name))
                        ?? throw new UsageException($"the event type `{type.Name}` names no topic")
                    );
                if (ready.Add(topic) && cluster.Ensure(topic) is { } refusal)
                    Messages.Note($"The topic {topic} is missing, and could not be created: {refusal}");
                deliveries.Add(cluster.Producer.ProduceAsync(topic, new() { Key = KeyOf(type, new(parsed.Written)), Value = record }));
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

    private static byte[] KeyOf(EventType type, EventRecord record)
    {
        var fields = new ByteReader(record.Fields);
        var (heap, key) = (new TextHeap(), Value.Null);
        for (int slot = 0; slot <= type.KeySlot; slot++)
            key = ValueCodec.Read(ref fields, heap);
        return Encoding.UTF8.GetBytes(ValueText.ToString(key, heap));
    }
}
