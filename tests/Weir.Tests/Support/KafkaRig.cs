using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace Weir.Tests.Support;

internal sealed record KafkaMessage(int Partition, string? Key, string Value, Dictionary<string, string> Headers)
{
    public JsonNode Json => JsonNode.Parse(Value)!;
}

/// <summary>librdkafka's mock cluster on loopback, or the brokers in <c>WEIR_TEST_KAFKA</c>. kcat is the client, and each rig has topics of its own.</summary>
internal sealed class KafkaRig : IDisposable
{
    private readonly nint _library,
        _host,
        _mock;

    public KafkaRig()
    {
        if (Environment.GetEnvironmentVariable("WEIR_TEST_KAFKA") is { Length: > 0 } real)
        {
            Brokers = real;
            return;
        }
        Library.Load();
        _library = NativeLibrary.Load(
            Process
                .GetCurrentProcess()
                .Modules.Cast<ProcessModule>()
                .First(module => module.ModuleName.Contains("librdkafka", StringComparison.Ordinal))
                .FileName
        );
        _host = Function<NewClient>("rd_kafka_new")(0, 0, new byte[512], 512);
        _mock = Function<NewCluster>("rd_kafka_mock_cluster_new")(_host, 1);
        Brokers = Marshal.PtrToStringUTF8(Function<OfHandle>("rd_kafka_mock_cluster_bootstraps")(_mock))!;
    }

    private delegate nint NewClient(int kind, nint settings, byte[] error, nuint errorBytes);

    private delegate nint NewCluster(nint client, int brokers);

    private delegate nint OfHandle(nint handle);

    private delegate int OfBroker(nint cluster, int broker);

    private delegate int SetDelay(nint cluster, int broker, int millis);

    private delegate int CreateTopic(nint cluster, string name, int partitions, int replicas);

    public string Brokers { get; }
    public string Prefix { get; } = $"t{Guid.NewGuid():N}"[..9] + ".";
    public bool IsMock => _mock != 0;

    public void Connect(ServerRig server)
    {
        server.Variables["KAFKA_BOOTSTRAP_SERVERS"] = Brokers;
        server.Variables["Kafka__input_prefix"] = server.Variables["Kafka__output_prefix"] = Prefix;
        (server.Variables["Kafka__group"], server.Variables["Kafka__discovery_interval"]) = (Prefix + "group", "1s");
    }

    public void Create(int partitions, params IEnumerable<string> topics)
    {
        using var admin = IsMock ? null : new AdminClientBuilder(new AdminClientConfig { BootstrapServers = Brokers }).Build();
        foreach (string topic in topics)
        {
            admin
                ?.CreateTopicsAsync([
                    new()
                    {
                        Name = Prefix + topic,
                        NumPartitions = partitions,
                        ReplicationFactor = -1,
                    },
                ])
                .GetAwaiter()
                .GetResult();
            Assert.Equal(0, IsMock ? Function<CreateTopic>("rd_kafka_mock_topic_create")(_mock, Prefix + topic, partitions, 1) : 0);
        }
    }

    /// <summary>Only the mock can be stopped, or slowed.</summary>
    public void SetUp(bool isUp) =>
        Assert.Equal(0, IsMock ? Function<OfBroker>(isUp ? "rd_kafka_mock_broker_set_up" : "rd_kafka_mock_broker_set_down")(_mock, 1) : 0);

    public void Slow(int millis) => Assert.Equal(0, IsMock ? Function<SetDelay>("rd_kafka_mock_broker_set_rtt")(_mock, 1, millis) : 0);

    public void Send(string topic, int partition, IEnumerable<string> lines, params string[] options) =>
        Kcat(["-P", "-t", Prefix + topic, "-p", $"{partition}", .. options], string.Concat(lines.Select(line => line + "\n")));

    /// <summary>A value that is not text.</summary>
    public void Send(string topic, byte[] value)
    {
        using var folder = new TempFolder();
        Kcat(["-P", "-t", Prefix + topic, "-p", "0", folder.Write("value", value)]);
    }

    public List<KafkaMessage> Read(string topic) =>
        JsonLines
            .Parse(Kcat(["-C", "-t", Prefix + topic, "-e", "-q", "-J", "-X", "fetch.wait.max.ms=10"]))
            .ConvertAll(line => new KafkaMessage(
                (int)line["partition"]!,
                line["key"]?.ToString(),
                line["payload"]!.ToString(),
                line["headers"]?.AsArray().Chunk(2).ToDictionary(pair => $"{pair[0]}", pair => $"{pair[1]}") ?? []
            ));

    public long Committed(string topic, int partition)
    {
        using var consumer = new ConsumerBuilder<Ignore, Ignore>(
            new ConsumerConfig { BootstrapServers = Brokers, GroupId = Prefix + "group" }
        ).Build();
        return consumer.Committed([new TopicPartition(Prefix + topic, partition)], WeirProcess.Patience)[0].Offset;
    }

    /// <summary>Removes a partition's messages but for the last few, as retention would.</summary>
    public void Expire(string topic, string filler)
    {
        // The mock keeps 5 MiB of a partition.
        Send(topic, 0, Enumerable.Repeat(filler.PadRight(500_000), 14), "-X", "batch.num.messages=1");
        using var admin = IsMock ? null : new AdminClientBuilder(new AdminClientConfig { BootstrapServers = Brokers }).Build();
        admin
            ?.DeleteRecordsAsync([new TopicPartitionOffset(Prefix + topic, 0, Offset.End)], new DeleteRecordsOptions())
            .GetAwaiter()
            .GetResult();
    }

    public void Dispose()
    {
        if (!IsMock)
            return;
        Function<OfHandle>("rd_kafka_mock_cluster_destroy")(_mock);
        Function<OfHandle>("rd_kafka_destroy")(_host);
    }

    private string Kcat(IEnumerable<string> arguments, string input = "") => WeirProcess.Tool("kcat", ["-b", Brokers, .. arguments], input);

    private T Function<T>(string name) => Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(_library, name));
}
