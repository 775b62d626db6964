using System.Diagnostics.Metrics;
using Weir.Connectors;
using Weir.Server.Api;
using Weir.Storage.Hosting;

namespace Weir.Server.Operations;

/// <summary>The metrics of docs/connectors.md.</summary>
internal static class ConnectorMetrics
{
    public static void Add(Meter meter, Histogram<double> writes, ConnectorSet connectors, NodeOptions options)
    {
        List<ConnectorStatus> all = [.. connectors.All.Select(connector => connector.Status)];
        static KeyValuePair<string, object?> Label(string name, object value) => new(name, value);
        static KeyValuePair<string, object?>[] Labels(ConnectorStatus status) =>
            [Label("connector", status.Name), Label("type", status.Type), Label("direction", status.IsSource ? "source" : "sink")];
        IEnumerable<Measurement<long>> Each(Func<ConnectorStatus, long?> read) =>
            all.SelectMany(status => read(status) is { } value ? new Measurement<long>[] { new(value, Labels(status)) } : []);
        void Count(string name, string description, Func<ConnectorStatus, long?> read) =>
            meter.CreateObservableCounter(name, () => Each(read), description: description);

        all.ForEach(status => status.Timed = seconds => writes.Record(seconds, Labels(status)));
        Count("weir.connector.records", "Records read, or documents written.", status => status.Records);
        Count("weir.connector.errors", "Tries that failed.", status => status.Errors);
        Count("weir.connector.set.aside", "Documents that a sink refused for good.", status => status.IsSource ? null : status.SetAside);
        Count("weir.connector.gaps", "Times that a source's records were gone before they were read.", status =>
            status.IsSource ? status.Gaps : null
        );
        meter.CreateObservableGauge(
            "weir.connector.up",
            () => Each(status => status.Troubles.IsEmpty ? 1 : 0),
            description: "1 unless it is failing."
        );
        meter.CreateObservableGauge(
            "weir.cdc.lag",
            () => Each(status => status.LagBytes),
            "By",
            "PostgreSQL's log that has not been decided."
        );
        meter.CreateObservableGauge(
            "weir.kafka.lag",
            () =>
                all.SelectMany(status => status.Partitions)
                    .Select(lag => new Measurement<long>(lag.Records, Label("topic", lag.Topic), Label("partition", lag.Partition))),
            description: "Messages of a partition that have not been decided."
        );
        meter.CreateObservableGauge(
            "weir.sink.lag",
            () =>
                all.SelectMany(status =>
                    ConnectorEndpoints
                        .StreamsOf(status, options.Now)
                        .Select(stream => new Measurement<double>(
                            stream.LagSeconds,
                            Label("connector", status.Name),
                            Label("stream", stream.Name)
                        ))
                ),
            "s",
            "The age of the oldest document that waits for a sink."
        );
    }
}
