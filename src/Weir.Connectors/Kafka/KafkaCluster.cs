using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace Weir.Connectors.Kafka;

/// <summary>A producer, and the questions to the brokers that go with it. Any thread may use it, and its calls block.</summary>
internal sealed class KafkaCluster : IDisposable
{
    private readonly KafkaSettings _settings;
    private readonly IAdminClient _admin;
    private readonly Lazy<IConsumer<byte[]?, byte[]?>> _offsets;
    private volatile string? _lastError;

    public KafkaCluster(KafkaSettings settings)
    {
        _settings = settings;
        Producer = settings.NewProducer(Note);
        _admin = new DependentAdminClientBuilder(Producer.Handle).Build();
        _offsets = new(NewReader);
    }

    public IProducer<byte[]?, byte[]?> Producer { get; }

    /// <summary>The producer has given up for good, and must be replaced.</summary>
    public bool IsBroken { get; private set; }

    /// <summary>The cause of a failure is seldom in the call that fails, but in what the client reported before.</summary>
    public static string Unreachable(KafkaSettings settings, string? lastError) =>
        $"Kafka at {settings.Brokers} does not answer{(lastError is null ? "" : $": {lastError.Split(" (after ")[0]}")}";

    public string Unreachable() => Unreachable(_settings, _lastError);

    /// <summary>Has what was produced sent now, without waiting for more to join it.</summary>
    public int Hurry() => Producer.Flush(TimeSpan.FromMilliseconds(10));

    public IConsumer<byte[]?, byte[]?> NewReader() => _settings.NewConsumer("weir.read-back", commits: false, _ => { });

    public Metadata Describe() => Explained(() => _admin.GetMetadata(KafkaSettings.Patience));

    /// <summary>Creates the topic if it is missing. Gives null, or why it could not.</summary>
    public string? Ensure(string topic)
    {
        if (Describe().Topics.Exists(found => found.Topic == topic))
            return null;
        try
        {
            var wanted = new TopicSpecification
            {
                Name = topic,
                NumPartitions = _settings.Partitions,
                ReplicationFactor = _settings.Replicas,
            };
            _admin.CreateTopicsAsync([wanted], new() { RequestTimeout = KafkaSettings.Patience }).GetAwaiter().GetResult();
            return null;
        }
        catch (CreateTopicsException error)
        {
            return error.Results[0].Error is { Code: not ErrorCode.TopicAlreadyExists } refusal ? refusal.Reason : null;
        }
        catch (KafkaException error)
        {
            return error.Error.Reason;
        }
    }

    /// <summary>Asking for a topic by name also makes a broker create it, if that is set up to.</summary>
    public List<WatermarkOffsets> BoundsOf(string topic) =>
        Explained(() =>
            _admin.GetMetadata(topic, KafkaSettings.Patience).Topics[0] is var found && found.Error.IsError
                ? throw new ConnectorException($"the topic {topic} cannot be written: {found.Error.Reason}")
                : Enumerable
                    .Range(0, found.Partitions.Count)
                    .Select(number => _offsets.Value.QueryWatermarkOffsets(new(topic, number), KafkaSettings.Patience))
                    .ToList()
        );

    public void Dispose()
    {
        _admin.Dispose();
        Producer.Dispose();
        if (_offsets.IsValueCreated)
            _offsets.Value.Dispose();
    }

    private void Note(Error error) =>
        (_lastError, IsBroken) = (error.Code == ErrorCode.Local_AllBrokersDown ? _lastError : error.Reason, IsBroken || error.IsFatal);

    private T Explained<T>(Func<T> ask)
    {
        try
        {
            return ask();
        }
        catch (KafkaException error) when (error.Error.IsLocalError)
        {
            throw new ConnectorException(Unreachable(), error);
        }
    }
}
