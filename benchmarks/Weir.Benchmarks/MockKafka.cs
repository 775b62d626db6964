using System.Diagnostics;
using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace Weir.Benchmarks;

/// <summary>librdkafka's mock cluster in this process. It keeps 5 MiB of each partition.</summary>
internal sealed class MockKafka : IDisposable
{
    private const int Partitions = 32;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);
    private readonly IProducer<string, string> _producer;
    private readonly Action _stop;
    private readonly IConsumer<Ignore, string> _consumer;

    public MockKafka(params string[] topics)
    {
        Library.Load();
        nint library = NativeLibrary.Load(
            Process
                .GetCurrentProcess()
                .Modules.Cast<ProcessModule>()
                .First(module => module.ModuleName.Contains("librdkafka", StringComparison.Ordinal))
                .FileName
        );
        T Function<T>(string name) => Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(library, name));
        nint cluster = Function<NewCluster>("rd_kafka_mock_cluster_new")(Function<NewClient>("rd_kafka_new")(0, 0, new byte[512], 512), 1);
        _stop = () => Function<OfHandle>("rd_kafka_mock_cluster_destroy")(cluster);
        Brokers = Marshal.PtrToStringUTF8(Function<OfHandle>("rd_kafka_mock_cluster_bootstraps")(cluster))!;
        if (topics.Any(topic => Function<CreateTopic>("rd_kafka_mock_topic_create")(cluster, topic, Partitions, 1) != 0))
            throw new InvalidOperationException("the mock cluster refused a topic");
        _producer = new ProducerBuilder<string, string>(
            new ProducerConfig
            {
                BootstrapServers = Brokers,
                CompressionType = CompressionType.Lz4,
                Partitioner = Partitioner.Murmur2Random,
                LingerMs = 100,
                QueueBufferingMaxMessages = 0,
                EnableIdempotence = true,
            }
        ).Build();
        _consumer = new ConsumerBuilder<Ignore, string>(
            new ConsumerConfig
            {
                BootstrapServers = Brokers,
                GroupId = "benchmark",
                AutoOffsetReset = AutoOffsetReset.Error,
            }
        ).Build();
    }

    private delegate nint NewClient(int kind, nint settings, byte[] error, nuint errorBytes);
    private delegate nint NewCluster(nint client, int brokers);
    private delegate nint OfHandle(nint handle);
    private delegate int CreateTopic(nint cluster, string name, int partitions, int replicas);

    public string Brokers { get; }

    public void Send(string topic, IEnumerable<(string Key, string Value)> messages)
    {
        foreach (var (key, value) in messages)
            _producer.Produce(topic, new() { Key = key, Value = value });
        _producer.Flush();
    }

    public long Count(string topic) =>
        Enumerable.Range(0, Partitions).Sum(partition => _consumer.QueryWatermarkOffsets(new(topic, partition), Patience).High.Value);

    public IEnumerable<string> Read(string topic)
    {
        long count = Count(topic);
        _consumer.Assign(Enumerable.Range(0, Partitions).Select(partition => new TopicPartitionOffset(topic, partition, 0)));
        for (; count > 0; count--)
            yield return _consumer.Consume(Patience).Message.Value;
    }

    public void Dispose()
    {
        _consumer.Dispose();
        _producer.Dispose();
        _stop();
    }
}
