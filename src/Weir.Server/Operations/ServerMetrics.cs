using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Metrics;
using Weir.Connectors;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Stores;

namespace Weir.Server.Operations;

/// <summary>The metrics of docs/serving.md. Counts are read from the node when they are scraped, so deciding pays for no instrument.</summary>
internal sealed class ServerMetrics : IRequestMetrics
{
    private const string MeterName = "Weir";

    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30],
    };

    private static readonly InstrumentAdvice<double> QuickSeconds = new()
    {
        HistogramBucketBoundaries = [0.00002, 0.00005, 0.0001, 0.0002, .. Seconds.HistogramBucketBoundaries!.SkipLast(1)],
    };

    private readonly Meter _meter;
    private readonly Histogram<double> _requests;
    private long _overloaded;

    public ServerMetrics(IMeterFactory meters, Node node, ConnectorSet connectors)
    {
        _meter = meters.Create(MeterName);
        var counts = node.Counts;
        _requests = Timing("weir.request.duration", "From an event request's arrival to its answer.");
        counts.Synced += Timing("weir.sync.duration", "Writing and syncing one batch of the log.").Record;
        counts.Checkpointed = Timing("weir.checkpoint.duration", "Capturing and writing one checkpoint.").Record;

        var scoring = Timing("weir.model.duration", "One call of a model, for one event or a batch.", QuickSeconds);
        counts.Scored = (model, seconds) => scoring.Record(seconds, new KeyValuePair<string, object?>("model", model));
        _meter.CreateObservableCounter(
            "weir.model.errors",
            () =>
                counts.ModelErrors.Select(row => new Measurement<long>(
                    row.Value,
                    new("model", row.Key.Model),
                    new("cause", row.Key.Cause)
                )),
            description: "Decisions in which a model's fallback stood for its score, by cause."
        );
        ConnectorMetrics.Add(
            _meter,
            Timing("weir.connector.write.duration", "Deciding one batch of a source, or writing one to a sink."),
            connectors,
            node.Options
        );
        var fates = Enum.GetValues<Fate>();
        CountBy("weir.events", "Records taken, by what became of them.", "result", () =>
            [
                .. new[] { Fate.Decided, Fate.Duplicate, Fate.Skipped }.Select(fate => (fate.Name(), counts.ByFate[(int)fate])),
                ("rejected", fates.Where(Fates.IsRejection).Sum(fate => counts.ByFate[(int)fate])),
            ]
        );
        CountBy("weir.decisions", "Decisions, by outcome. Duplicates do not count.", "outcome", () => Outcomes.Names.Zip(counts.ByOutcome));
        CountBy("weir.rule.hits", "Times that a rule fired.", "rule", () => counts.ByRule.Select(rule => (rule.Key, rule.Value.Value)));
        CountBy("weir.rejections", "Rejected records, by cause.", "cause", () =>
            fates.Where(Fates.IsRejection).Select(fate => (fate.Name(), counts.ByFate[(int)fate]))
        );
        Count("weir.late.events", "Decisions that were marked late.", () => counts.Late);
        CountBy("weir.report.late.events", "Events that came too late for a window, since the report began.", "report", () =>
            counts.Reports.Select(runner => (runner.Report.Name, runner.Late.Count))
        );
        Count("weir.overloaded.requests", "Requests refused with 429.", () => _overloaded);
        Count("weir.checkpoint.failures", "Checkpoints that could not be written.", () => counts.CheckpointFailures);
        Count("weir.storage.failures", "Times that acknowledgements stopped.", () => counts.StorageFailures);
        Count("weir.pack.refusals", "Changes of pack that were refused.", () => counts.PackRefusals);

        Gauge("weir.ready", null, "1 while events are being decided.", () => node.Trouble is null ? 1 : 0);
        Gauge("weir.checkpoint.failures.in.a.row", null, "Checkpoints that have failed since one was written.", () =>
            counts.CheckpointFailuresInARow
        );
        Gauge("weir.pack.version", null, "The number of the version in force.", () => node.Active.Version.Number);
        Gauge("weir.stream.clock.lag", "s", "How far the stream clock is behind the wall clock.", () =>
            Micros.IsTime(counts.StreamClock) ? (double)(node.Options.Now - counts.StreamClock) / Micros.Second : null
        );
        Gauge("weir.unsaved.events", null, "Events that a restart would replay.", () => counts.TailEvents);
        Gauge("weir.state.cached.keys", null, "Keys whose state is in memory.", () => counts.CachedKeys);
        Gauge("weir.state.cached", "By", "An estimate of the memory that those keys take.", () => counts.CachedBytes);
        Gauge("weir.state.disk", "By", "Checkpoints and indexes on disk.", () => SizeOf(node.Stores.State));
        Gauge("weir.log.disk", "By", "The log on disk.", () => SizeOf(node.Stores.Log));
        Gauge("process.resident.memory", "By", "The process's memory.", () => Environment.WorkingSet);
        _meter.CreateObservableCounter(
            "process.gc.pause",
            () => GC.GetTotalPauseDuration().TotalSeconds,
            "s",
            "Time that the garbage collector has stopped the process for."
        );
    }

    public static void Register(IServiceCollection services) =>
        services
            .AddSingleton<ServerMetrics>()
            .AddSingleton<IRequestMetrics>(all => all.GetRequiredService<ServerMetrics>())
            .AddOpenTelemetry()
            .WithMetrics(metrics =>
                metrics
                    .AddMeter(MeterName)
                    .AddPrometheusExporter(exporter =>
                    {
                        exporter.ScrapeResponseCacheDurationMilliseconds = 0;
                        exporter.ScopeInfoEnabled = false;
                        exporter.TargetInfoEnabled = false;
                    })
            );

    public void Answered(bool isBatch, double seconds) =>
        _requests.Record(seconds, new KeyValuePair<string, object?>("kind", isBatch ? "batch" : "single"));

    public void Overloaded(long requests) => Interlocked.Add(ref _overloaded, requests);

    private static double? SizeOf(IStore store)
    {
        try
        {
            return store.DiskBytes;
        }
        catch (IOException)
        {
            return null;
        }
    }

    private Histogram<double> Timing(string name, string description, InstrumentAdvice<double>? buckets = null) =>
        _meter.CreateHistogram(name, "s", description, advice: buckets ?? Seconds);

    private void Count(string name, string description, Func<long> read) =>
        _meter.CreateObservableCounter(name, read, description: description);

    private void CountBy(string name, string description, string label, Func<IEnumerable<(string Label, long Count)>> read) =>
        _meter.CreateObservableCounter(
            name,
            () => read().Select(row => new Measurement<long>(row.Count, new KeyValuePair<string, object?>(label, row.Label))),
            description: description
        );

    private void Gauge(string name, string? unit, string description, Func<double?> read) =>
        _meter.CreateObservableGauge<double>(name, () => read() is { } value ? [new Measurement<double>(value)] : [], unit, description);
}
