using System.Globalization;
using Confluent.Kafka;
using Microsoft.Extensions.Configuration;
using Weir.Connectors.Streams;
using Weir.Language.Packs;

namespace Weir.Connectors.Kafka;

/// <summary>How Kafka is reached, and the clients for that.</summary>
internal sealed class KafkaSettings
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    // Weir's guarantees rest on these.
    private static readonly string[] Fixed =
    [
        "bootstrap.servers",
        "group.id",
        "enable.auto.commit",
        "enable.auto.offset.store",
        "auto.offset.reset",
        "isolation.level",
        "enable.partition.eof",
        "enable.idempotence",
        "acks",
        "message.timeout.ms",
        "delivery.timeout.ms",
        "transactional.id",
    ];

    private readonly Dictionary<string, string> _client;
    private readonly string? _group,
        _decisionsTopic,
        _rejectedTopic;

    public KafkaSettings(string brokers, IConfiguration configuration)
    {
        var settings = new Settings(configuration.GetSection("Kafka"));
        // A variable's name cannot have a dot.
        Dictionary<string, string> PassedOn(string key) =>
            settings
                .Entries(key)
                .GroupBy(entry => entry.Key.ToLowerInvariant().Replace('_', '.'))
                .ToDictionary(same => same.Key, same => same.Last().Value ?? "");
        string? Topic(string key) =>
            settings.Text(key) is var name && (string.IsNullOrEmpty(name) || Topics.IsName(name))
                ? name
                : throw settings.Wrong(key, "takes letters, digits, `.`, `_` and `-`");

        (Brokers, _client, Registry, _group) = (brokers, PassedOn("client"), PassedOn("registry"), settings.Text("group"));
        (_decisionsTopic, _rejectedTopic, InputPrefix, OutputPrefix) = (
            Topic("decisions_topic"),
            Topic("rejected_topic"),
            Topic("input_prefix") ?? "",
            Topic("output_prefix") ?? ""
        );
        Start = settings.Text("start") ?? "earliest";
        if (Start is not ("earliest" or "latest" or "committed"))
        {
            StartTime = DateTimeOffset.TryParse(Start, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
                ? time
                : throw settings.Wrong("start", "is `earliest`, `latest`, `committed` or a time");
        }
        (Partitions, Replicas) = (settings.Number("partitions", 1, 10_000) ?? -1, (short)(settings.Number("replicas", 1, 100) ?? -1));
        Discovery = settings.Duration("discovery_interval") ?? TimeSpan.FromSeconds(10);
        settings.RefuseOthers();

        if (Registry.Count > 0 && !Registry.ContainsKey("url"))
            throw settings.Wrong("registry:url", "is missing");
        if (Registry.GetValueOrDefault("url", "").Contains('@', StringComparison.Ordinal))
        {
            throw settings.Wrong(
                "registry:url",
                "must hold no login, which errors would show; put that in Kafka:registry:basic.auth.user.info"
            );
        }

        try
        {
            new SchemaRegistry(this).Dispose();
        }
        catch (ArgumentException error)
        {
            throw settings.Wrong("registry", $"is wrong: {error.Message}");
        }

        if (_client.Keys.FirstOrDefault(Fixed.Contains) is { } taken)
            throw settings.Wrong($"client:{taken}", "cannot be changed");
        try
        {
            // Without brokers it connects to nothing, and still checks every name and value.
            new ProducerBuilder<Null, Null>(_client).SetLogHandler((_, _) => { }).Build().Dispose();
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException)
        {
            throw settings.Wrong("client", $"is wrong: {error.Message}");
        }
    }

    public string Brokers { get; }
    public Dictionary<string, string> Registry { get; }
    public string InputPrefix { get; }
    public string OutputPrefix { get; }
    public string Start { get; }
    public DateTimeOffset? StartTime { get; }

    /// <summary>This process has looked and found none, so any that it finds later is new.</summary>
    public bool HasFoundNoTopic { get; set; }

    /// <summary>Of topics that Weir creates. -1 leaves it to the broker.</summary>
    public int Partitions { get; }
    public short Replicas { get; }
    public TimeSpan Discovery { get; }

    public string GroupFor(Pack pack) => _group ?? OwnName(pack);

    /// <summary>Null for a stream that goes to no topic.</summary>
    public string? TopicFor(SinkStream stream, Pack pack) =>
        stream.Kind switch
        {
            StreamKind.Decisions => _decisionsTopic ?? $"{OwnName(pack)}.decisions",
            StreamKind.Rejected => _rejectedTopic ?? $"{OwnName(pack)}.rejected",
            _ => stream.Topic,
        }
            is { Length: > 0 } topic
            ? OutputPrefix + topic
            : null;

    /// <summary>It joins no group. <paramref name="commits"/> makes it commit the offsets that it is told to store.</summary>
    public IConsumer<byte[]?, byte[]?> NewConsumer(string group, bool commits, Action<Error> troubled, bool readsEnvelopes = true) =>
        new ConsumerBuilder<byte[]?, byte[]?>(
            With(
                usual: new()
                {
                    ["fetch.wait.max.ms"] = "100",
                    ["fetch.queue.backoff.ms"] = "10",
                    ["queued.max.messages.kbytes"] = "16384",
                    ["auto.commit.interval.ms"] = "1000",
                },
                always: new()
                {
                    ["group.id"] = group,
                    ["enable.auto.commit"] = commits ? "true" : "false",
                    ["enable.auto.offset.store"] = "false",
                    ["auto.offset.reset"] = "error",
                    ["enable.partition.eof"] = "true",
                    ["dotnet.consumer.consume.result.fields"] = readsEnvelopes ? "all" : "topic",
                    ["isolation.level"] = commits ? "read_committed" : "read_uncommitted",
                }
            )
        ).SetLogHandler((_, _) => { }).SetErrorHandler((_, error) => troubled(error)).Build();

    /// <summary>It never gives a message up for time, since only it can retry one without repeating it.</summary>
    public IProducer<byte[]?, byte[]?> NewProducer(Action<Error> troubled) => new ProducerBuilder<byte[]?, byte[]?>(
            With(
                // The partitioner of Java's client, so that a key stays where Flink put it.
                usual: new()
                {
                    ["partitioner"] = "murmur2_random",
                    ["compression.type"] = "lz4",

                    // A batch is flushed once it is whole, and sending it in pieces before that only makes more requests.
                    ["linger.ms"] = "50",

                    // Each stream has one batch under way, which is the limit.
                    ["queue.buffering.max.messages"] = "0",
                },
                always: new()
                {
                    ["enable.idempotence"] = "true",
                    ["acks"] = "all",
                    ["message.timeout.ms"] = "0",
                    ["dotnet.producer.delivery.report.fields"] = "none",
                }
            )
        ).SetLogHandler((_, _) => { }).SetErrorHandler((_, error) => troubled(error)).Build();

    private static string OwnName(Pack pack) =>
        $"weir.{string.Concat(pack.Name.Select(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' ? c : '_'))}";

    private Dictionary<string, string> With(Dictionary<string, string> usual, Dictionary<string, string> always)
    {
        (usual["client.id"], usual["socket.keepalive.enable"], always["bootstrap.servers"]) = ("weir", "true", Brokers);
        return always.Concat(_client).Concat(usual).DistinctBy(pair => pair.Key).ToDictionary();
    }
}
