using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using Microsoft.Extensions.Logging.Abstractions;
using Streamiz.Kafka.Net;
using Streamiz.Kafka.Net.Processors.Public;
using Streamiz.Kafka.Net.SerDes;
using Streamiz.Kafka.Net.State;

namespace Peers;

/// <summary>velocity.yaml on Streamiz's Processor API: by user, then re-keyed by device. Its stores are in memory, with change logs. It knows no duplicates.</summary>
internal static class VelocityTopology
{
    public static async Task Run(string brokers)
    {
        var config = new StreamConfig<StringSerDes, ByteArraySerDes>
        {
            ApplicationId = "velocity",
            BootstrapServers = brokers,
            AutoOffsetReset = AutoOffsetReset.Earliest,
            Acks = Acks.All,
            EnableIdempotence = true,
            CompressionType = CompressionType.Lz4,
            LingerMs = 50,
            MaxPollRecords = 5000,
            FetchWaitMaxMs = 10,
            PollMs = 10,
            NumStreamThreads = Environment.ProcessorCount,
            Logger = NullLoggerFactory.Instance,
            ReplicationFactor = 1,
        };
        var builder = new StreamBuilder();
        builder.Stream<string, byte[]>("orders").Transform(With<ByUser>("users")).To("by_device");
        builder.Stream<string, byte[]>("by_device").Transform(With<ByDevice>("devices")).To("weir.velocity.decisions");
        using var stream = new KafkaStream(builder.Build(), config);
        await stream.StartAsync();
        await Task.Delay(Timeout.Infinite);
    }

    private static TransformerSupplier<string, byte[], string, byte[]> With<T>(string store)
        where T : ITransformer<string, byte[], string, byte[]>, new() =>
        new TransformerBuilder<string, byte[], string, byte[]>()
            .Transformer<T>()
            .StateStore(Stores.KeyValueStoreBuilder(Stores.InMemoryKeyValueStore(store), new StringSerDes(), new ByteArraySerDes()))
            .Build();

    private sealed record Order(string OrderId, string UserId, string DeviceId, long Timestamp, int Orders);

    private abstract class Step(string store) : ITransformer<string, byte[], string, byte[]>
    {
        protected static readonly JsonSerializerOptions Json = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

        protected IKeyValueStore<string, byte[]> State { get; private set; } = null!;

        public void Init(ProcessorContext<string, byte[]> context) => State = (IKeyValueStore<string, byte[]>)context.GetStateStore(store);

        public Record<string, byte[]> Process(Record<string, byte[]> record) =>
            Take(JsonSerializer.Deserialize<Order>(record.Value, Json)!);

        public void Close() { }

        protected abstract Record<string, byte[]> Take(Order order);
    }

    private sealed class ByUser() : Step("users")
    {
        protected override Record<string, byte[]> Take(Order order)
        {
            ReadOnlySpan<long> times = MemoryMarshal.Cast<byte, long>(State.Get(order.UserId).AsSpan());
            while (times is [var oldest, ..] && oldest <= order.Timestamp - 60_000)
                times = times[1..];
            State.Put(order.UserId, [.. MemoryMarshal.AsBytes(times), .. BitConverter.GetBytes(order.Timestamp)]);
            return Record<string, byte[]>.Create(
                order.DeviceId,
                JsonSerializer.SerializeToUtf8Bytes(order with { Orders = times.Length + 1 }, Json)
            );
        }
    }

    private sealed class ByDevice() : Step("devices")
    {
        protected override Record<string, byte[]> Take(Order order)
        {
            var seen = State.Get(order.DeviceId) is { } stored ? JsonSerializer.Deserialize<Dictionary<string, long>>(stored)! : [];
            foreach (var (user, time) in seen)
            {
                if (time <= order.Timestamp - 300_000)
                    seen.Remove(user);
            }
            seen[order.UserId] = order.Timestamp;
            State.Put(order.DeviceId, JsonSerializer.SerializeToUtf8Bytes(seen));
            int score = (order.Orders > 3 ? 60 : 0) + (seen.Count > 3 ? 40 : 0);
            string outcome =
                score >= 70 ? "BLOCK"
                : score >= 40 ? "FLAG"
                : "ALLOW";
            return Record<string, byte[]>.Create(
                order.UserId,
                Encoding.UTF8.GetBytes(
                    $$$"""{"id":"{{{order.OrderId}}}","outcome":"{{{outcome}}}","score":{{{score}}},"features":{"orders_60s":{{{order.Orders}}},"device_users_5m":{{{seen.Count}}} }}"""
                )
            );
        }
    }
}
