using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;
using Weir.Connectors.Cdc;
using Weir.Connectors.Kafka;
using Weir.Connectors.Mongo;
using Weir.Connectors.Notifications;
using Weir.Connectors.Postgres;
using Weir.Connectors.Sinks;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Storage.Hosting;

namespace Weir.Connectors;

/// <summary>The addresses that flags give. All else is in the configuration.</summary>
internal sealed record ConnectorAddresses(string? Kafka, string? Cdc, string? Mongo, string? Postgres);

/// <summary>All of a server's connectors.</summary>
internal sealed class ConnectorSet : IDisposable
{
    private const int MostSinks = 32;
    private static readonly string[] SinkTypes = ["webhook", "slack", "pagerduty", "email", "file", "log", "stdout", "mongo", "postgres"];
    private static readonly TimeSpan StopPatience = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource _stop = new();
    private readonly List<Connector> _all = [];
    private Task _running = Task.CompletedTask;

    /// <exception cref="SettingsException">Some setting is wrong.</exception>
    public ConnectorSet(ConnectorAddresses addresses, IConfiguration configuration)
    {
        if (addresses.Kafka is { } brokers)
        {
            var kafka = new KafkaSettings(brokers, configuration);
            _all.AddRange([new KafkaSource(kafka), new KafkaSink(kafka)]);
        }
        if (addresses.Cdc is { } database)
            _all.Add(new CdcSource(new(database, configuration)));

        Dictionary<string, string?> flagged = new(StringComparer.OrdinalIgnoreCase)
        {
            ["mongo"] = addresses.Mongo,
            ["postgres"] = addresses.Postgres,
        };
        var sinks = configuration.GetSection("Sinks");
        List<string> names =
        [
            .. flagged
                .Where(flag => flag.Value is not null)
                .Select(flag => flag.Key)
                .Union(sinks.GetChildren().Select(sink => sink.Key.ToLowerInvariant())),
        ];
        if (names.Count > MostSinks)
            throw new SettingsException($"a server has at most {MostSinks} sinks");
        foreach (string name in names)
            _all.Add(ReadSink(name, new(sinks.GetSection(name)), flagged.GetValueOrDefault(name)));
    }

    public IReadOnlyList<Connector> All => _all;

    public bool UsesStandardOutput => _all.OfType<StdoutSink>().Any();

    /// <summary>The Kafka source then only holds the status of those that read.</summary>
    public bool IsKafkaReadElsewhere { get; set; }

    /// <exception cref="SettingsException">A sink asks for a stream that the pack does not have.</exception>
    public void CheckStreams(Pack pack) => _all.OfType<Sink>().ToList().ForEach(sink => sink.CheckStreams(pack));

    public NodeOptions Adjust(NodeOptions options) =>
        options with
        {
            HasBacklog = () => _all.Exists(connector => connector.Status.HasBacklog),
            DeliveredThrough = () => _all.OfType<Sink>().Select(sink => sink.DeliveredThrough).DefaultIfEmpty(long.MaxValue).Min(),
        };

    public async Task Prepare(Node node, ILogger log)
    {
        foreach (var connector in _all)
        {
            connector.Status.Log = log;
            await connector.Prepare(node);
        }
    }

    public void Start(Node node) =>
        _running = Task.WhenAll(
            _all.Where(connector => !(IsKafkaReadElsewhere && connector is KafkaSource))
                .Select(connector => Task.Run(() => connector.Run(node, _stop.Token)))
        );

    /// <summary>One that does not stop in time is left, which is as safe as a crash.</summary>
    public async Task Stop()
    {
        await _stop.CancelAsync();
        await _running.WaitAsync(StopPatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose()
    {
        _stop.Cancel();
        if (_running.IsCompleted)
            _all.ForEach(connector => connector.Dispose());
    }

    private static Sink ReadSink(string name, Settings settings, string? flaggedUrl)
    {
        if (
            name is "kafka-in" or "kafka-out" or "cdc"
            || name.Length > 64
            || !name.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-')
        )
        {
            throw new SettingsException(
                $"`{Wording.Shorten(name)}` cannot name a sink; use up to 64 letters, digits, `_` and `-`, and no other connector's name"
            );
        }

        string type = settings.Text("type") ?? (SinkTypes.Contains(name) ? name : settings.Required("type"));
        string Url() => settings.Text("url") is var own ? flaggedUrl ?? own ?? settings.Required("url") : "";
        var status = new ConnectorStatus(name, type, isSource: false);
        Sink sink = type switch
        {
            "webhook" => new WebhookSink(status, settings),
            "slack" => new SlackSink(status, settings),
            "pagerduty" => new PagerDutySink(status, settings),
            "email" => new EmailSink(status, settings),
            "file" => new FileSink(status, settings),
            "log" => new LogSink(status, settings),
            "stdout" => new StdoutSink(status, settings),
            "mongo" => new MongoSink(status, settings, Url()),
            "postgres" => new PostgresSink(status, settings, Url()),
            _ => throw settings.Wrong("type", $"is {Wording.List(SinkTypes, "or")}"),
        };
        settings.RefuseOthers();
        return sink;
    }
}
