using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using Weir.Engine.Records;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Hosting;

namespace Weir.Connectors.Kafka;

/// <summary>Turns a message into a JSON record, and finds its event's time for the merge.</summary>
internal sealed class MessageDecoder(KafkaSettings settings, Pack pack, byte[]? maskKey, NodeOptions options) : IDisposable
{
    private readonly SchemaRegistry _registry = new(settings);
    private readonly Dictionary<string, (string Name, JsonRecordParser Parser, bool ReadsEnvelope)> _topics = [];
    private readonly ByteBuffer _event = new();

    /// <summary>Whether any type needs more of a message than its value.</summary>
    public bool ReadsEnvelopes { get; } = TopicMessage.IsRead(new(pack, maskKey));

    public string NameInPack(string topic) => _topics[topic].Name;

    /// <summary>A time ahead of the wall clock counts as now, so that it holds its partition back no longer than a live event would.</summary>
    public (byte[] Text, string? Error, long? Time) Decode(ConsumeResult<byte[]?, byte[]?> found)
    {
        if (!_topics.TryGetValue(found.Topic, out var topic))
        {
            string name = found.Topic[settings.InputPrefix.Length..];
            var plan = ReadPlan.ForTopic(pack, maskKey, name);
            _topics[found.Topic] = topic = (name, new(plan), TopicMessage.IsRead(plan));
        }

        byte[] text = found.Message.Value ?? [.. "null"u8];
        if (text.Length > Limits.RecordBytes)
            return (text[..(Limits.RecordBytes + 1)], null, null);
        if (SchemaRegistry.IsFramed(text) && _registry.Decode(ref text) is { } error)
            return (text, error, null);
        text = TopicMessage.Unquote(text);
        if (topic.ReadsEnvelope)
        {
            var headers = found.Message.Headers.Select(header => (header.Key, TextOf(header.GetValueBytes()) ?? ""));
            long? stamp = found.Message.Timestamp.Type == TimestampType.NotAvailable ? null : found.Message.Timestamp.UnixTimestampMs;
            text = new TopicMessage(topic.Name, TextOf(found.Message.Key), stamp, headers).AddTo(text);
        }

        _event.Clear();
        return (
            text,
            null,
            topic.Parser.Parse(text, _event) == ReadResult.Event && new EventRecord(_event.Written) is { IsTimeless: false, Time: var time }
                ? Math.Min(time, options.Now)
                : null
        );
    }

    public void Dispose() => _registry.Dispose();

    /// <summary>Kafka Connect's JSON converter puts quotes around a key, and with schemas an envelope too.</summary>
    private static string? TextOf(byte[]? bytes)
    {
        try
        {
            using var json = bytes is [(byte)'"' or (byte)'{', ..] ? JsonMembers.Parse(bytes) : null;
            if ((json?.RootElement.Text() ?? json?.RootElement.Member("payload").Text()) is { } text)
                return text;
        }
        catch (JsonException)
        {
            // It only starts as JSON does.
        }
        return bytes is null ? null : Encoding.UTF8.GetString(bytes);
    }
}
