using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Weir.Cluster.Database;
using Weir.Connectors;
using Weir.Connectors.Kafka;
using Weir.Server;
using Weir.Server.Operations;
using Weir.Storage.Hosting;

namespace Weir.Cluster.Keeping;

/// <summary>What the nodes have last said of themselves, for the API, the metrics and the console.</summary>
internal sealed class NodeRoll(Member member)
{
    private readonly ConcurrentDictionary<string, NodeReport> _reports = [];

    public void Note(NodeReport report, IServiceProvider server)
    {
        var before = _reports.GetValueOrDefault(report.Address);
        _reports[report.Address] = report;
        string[] live = [.. member.LiveNodes.Select(node => node.Endpoint.ToString())];
        foreach (string gone in _reports.Keys.Except(live))
            _reports.TryRemove(gone, out _);

        var metrics = server.GetRequiredService<ServerMetrics>();
        foreach (var (isBatch, seconds) in report.Requests)
            metrics.Answered(isBatch, seconds);
        metrics.Overloaded(report.Overloaded);
        if (report.Kafka is { } kafka && server.GetRequiredService<ConnectorSet>().All.OfType<KafkaSource>().FirstOrDefault() is { } source)
        {
            NoteKafka(
                source.Status,
                report.Address,
                kafka,
                kafka.Records - Math.Min(kafka.Records, before?.Kafka?.Records ?? kafka.Records),
                live
            );
        }
    }

    public ClusterView View(Node node, Generations? generations) =>
        new(
            ((PostgresStore)node.Stores.Log).Epoch,
            generations?.Number ?? 0,
            [
                .. member.LiveNodes.Select(place =>
                {
                    string address = place.Endpoint.ToString();
                    var report = _reports.GetValueOrDefault(address);
                    return new ClusterNodeView(
                        address,
                        address == member.Address,
                        [.. (generations?.Places ?? []).Index().Where(group => group.Item.Equals(place)).Select(group => group.Index)],
                        report?.Events ?? 0,
                        report?.Calls ?? 0,
                        report?.CpuSeconds ?? 0,
                        report?.CachedKeys ?? 0,
                        [.. report?.Kafka?.Partitions.Select(part => $"{part.Topic} {part.Partition}") ?? []]
                    );
                }),
            ]
        );

    private void NoteKafka(ConnectorStatus status, string address, KafkaReport report, long newRecords, string[] live)
    {
        var all = _reports.Values.Select(known => known.Kafka).OfType<KafkaReport>().ToList();
        status.Count(newRecords);
        status.HasBacklog = _reports.Count < live.Length || all.Exists(known => known.HasBacklog);
        status.Partitions =
        [
            .. all.SelectMany(known => known.Partitions).Select(part => new PartitionLag(part.Topic, part.Partition, part.Lag)),
        ];
        status.Note(
            "nodes",
            all.SelectMany(known => known.Warnings).Distinct().ToList() is { Count: > 0 } warnings ? string.Join("; ", warnings) : null
        );
        foreach (string mended in status.Troubles.Keys.Where(part => !live.Contains(part) || part == address && report.Error is null))
            status.Works(mended);
        if (report.Error is not null && status.Troubles.GetValueOrDefault(address)?.Cause != report.Error)
            status.Fails(report.Error, address);
    }
}
