using Weir.Connectors.Sinks;
using Weir.Connectors.Streams;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;

namespace Weir.Connectors.Kafka;

/// <summary>Writes decisions, dead letters, and the outputs and reports that name a topic.</summary>
internal sealed class KafkaSink(KafkaSettings settings)
    : Sink(new("kafka-out", "kafka", isSource: false), null, ["decisions", "rejected", "outputs", "reports"])
{
    private readonly Lock _gate = new();
    private KafkaCluster? _cluster;

    // Each batch waits for the brokers and then for a sync of its cursor, so it must be worth both.
    public override int BatchDocuments => 5000;

    public override List<SinkStream> StreamsOf(Pack pack) =>
        base.StreamsOf(pack).FindAll(stream => settings.TopicFor(stream, pack) is not null);

    public override async Task<string> Check(Pack pack, CancellationToken stop)
    {
        var existing = (await Task.Run(() => Cluster().Describe(), stop)).Topics.Select(topic => topic.Topic);
        List<string> wanted = [.. StreamsOf(pack).Select(stream => settings.TopicFor(stream, pack)!).Distinct()],
            missing = [.. wanted.Except(existing)];
        return $"{Wording.Count(wanted.Count, "topic")} to write{(missing.Count == 0 ? "" : $"; Weir will try to create {Wording.List(missing)}")}";
    }

    public override async Task<SinkWriter> Open(SinkStream stream, Pack pack, CancellationToken stop)
    {
        var (cluster, topic) = (Cluster(), settings.TopicFor(stream, pack)!);
        if (await TopicWriter.Blocking(() => cluster.Ensure(topic)) is { } refusal)
            Status.Warn($"the topic {topic} is missing, and could not be created: {refusal}");
        await TopicWriter.Blocking(() => cluster.BoundsOf(topic));
        return new TopicWriter(cluster, topic, stream.Name, Status).Write;
    }

    protected override void Close() => _cluster?.Dispose();

    private KafkaCluster Cluster()
    {
        // One that is broken is left to the collector, since other streams may still be asking it something.
        lock (_gate)
            return _cluster = _cluster is { IsBroken: false } ? _cluster : new(settings);
    }
}
