using Confluent.Kafka;
using Weir.Connectors.Streams;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Node = Weir.Storage.Hosting.Node;

namespace Weir.Connectors.Kafka;

/// <summary>Reads every partition of the pack's topics.</summary>
internal sealed class KafkaSource(KafkaSettings settings) : Connector(new("kafka-in", "kafka", isSource: true))
{
    /// <summary>The topics that some type takes. Kafka's own and those of Weir's decisions are never among them.</summary>
    public static List<TopicMetadata> InputTopics(Metadata cluster, KafkaSettings settings, Pack pack)
    {
        string?[] own = [settings.TopicFor(new DecisionStream(), pack), settings.TopicFor(new RejectedStream(), pack)];
        var written = SinkStream.AllOf(pack).Select(stream => settings.TopicFor(stream, pack)).ToHashSet();
        bool IsTaken(string topic, string name) =>
            Topics
                .TypesOn(pack, name)
                .Exists(type =>
                    type.Topics.Contains(name) || !written.Contains(topic) && !topic.StartsWith("__", StringComparison.Ordinal)
                );
        return cluster.Topics.FindAll(found =>
            found.Topic.StartsWith(settings.InputPrefix, StringComparison.Ordinal)
            && !own.Contains(found.Topic)
            && IsTaken(found.Topic, found.Topic[settings.InputPrefix.Length..])
        );
    }

    /// <summary>Null if each type that names topics has one.</summary>
    public static string? DescribeMissing(List<TopicMetadata> found, KafkaSettings settings, Pack pack)
    {
        var missing = pack
            .Types.Where(type => !found.Exists(topic => type.Topics.Any(named => Topics.Fits(settings.InputPrefix + named, topic.Topic))))
            .SelectMany(type => type.Topics.Take(1))
            .Distinct()
            .ToList();
        return missing.Count == 0
            ? null
            : $"there is no topic {Wording.List(missing.Select(topic => settings.InputPrefix + topic), "or")} yet";
    }

    public override async Task<string> Check(Pack pack, CancellationToken stop)
    {
        using var cluster = new KafkaCluster(settings);
        var topics = InputTopics(await Task.Run(cluster.Describe, stop), settings, pack);
        using var registry = new SchemaRegistry(settings);
        string?[] findings =
        [
            $"{Wording.Count(topics.Count, "topic")} with {Wording.Count(topics.Sum(topic => topic.Partitions.Count), "partition")} to read",
            DescribeMissing(topics, settings, pack),
            await registry.Check(),
        ];
        return string.Join("; ", findings.OfType<string>());
    }

    public override Task Run(Node node, CancellationToken stop) => Run(() => new NodeSource(node), stop);

    public Task Run(Func<ISourceHost> host, CancellationToken stop) =>
        Retries.Run(
            Status,
            "",
            () =>
                Task.Factory.StartNew(
                    () =>
                    {
                        using var reader = new KafkaReader(settings, host(), Status);
                        reader.Run(stop);
                        return false;
                    },
                    stop,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                ),
            stop
        );
}
