using System.Globalization;
using System.Text;
using Confluent.Kafka;
using Weir.Connectors.Sinks;
using Weir.Connectors.Streams;

namespace Weir.Connectors.Kafka;

/// <summary>
/// Writes one stream to one topic, each document once. The mark has every partition's end before the batch, so after a crash the
/// writer reads back from there, and leaves out what had already arrived.
/// </summary>
internal sealed class TopicWriter(KafkaCluster cluster, string topic, string stream, ConnectorStatus status)
{
    public const string IdHeader = "weir-id",
        StreamHeader = "weir-stream",
        SequenceHeader = "weir-sequence";

    // Others may write to the topic too, and all that they have written since the mark would have to be read back.
    private const int MarkMillis = 60_000;
    private static readonly TimeSpan Stall = TimeSpan.FromSeconds(5);

    private readonly byte[] _streamName = Encoding.UTF8.GetBytes(stream);
    private readonly TopicPartition _anyPartition = new(topic, Partition.Any);
    private HashSet<(long Number, string Id)>? _arrived;
    private List<long> _ends = [];
    private long _markedAt;

    /// <summary>The client's questions block, and must not take the threads that serve requests.</summary>
    public static Task<T> Blocking<T>(Func<T> ask) =>
        Task.Factory.StartNew(ask, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public async Task Write(SinkBatch batch, CancellationToken stop)
    {
        if (_arrived is null || _arrived.Count == 0 && Environment.TickCount64 - _markedAt > MarkMillis)
        {
            var bounds = await Blocking(() => cluster.BoundsOf(topic));
            _arrived ??= await Blocking(() => ReadBack(batch, bounds, stop));
            (_ends, _markedAt) = (bounds.ConvertAll(partition => partition.High.Value), Environment.TickCount64);
            if (_arrived.Count == 0)
                await batch.StoreMark(Mark());
        }

        var documents =
            _arrived.Count == 0
                ? batch.Documents
                : [.. batch.Documents.Where(document => !_arrived.Remove((document.Number, document.MessageId)))];
        _arrived.RemoveWhere(found => found.Number <= batch.Documents[^1].Number);
        var reports = await Deliver(documents, stop);
        // A broker refuses all the messages that were sent together, so each is tried alone before it is blamed.
        for (int i = 0; documents.Count > 1 && i < documents.Count; i++)
            reports[i] = IsRefusal(reports[i].Error) ? (await Deliver([documents[i]], stop))[0] : reports[i];
        foreach (var (document, (error, partition, offset)) in documents.Zip(reports))
        {
            if (IsRefusal(error))
                batch.Refusals.Add((document, error!.Reason));
            else if (error is not null)
                throw new ConnectorException($"the topic {topic} cannot be written: {error.Reason}");
            else if (partition < _ends.Count)
                _ends[partition] = Math.Max(_ends[partition], offset + 1);
        }

        // While any that had arrived are still ahead, the old mark is what finds them after another crash.
        if (_arrived.Count == 0)
            batch.Mark = Mark();
    }

    private static bool IsRefusal(Error? error) =>
        error?.Code is ErrorCode.MsgSizeTooLarge or ErrorCode.InvalidRecord or ErrorCode.RecordListTooLarge;

    private static string? HeaderOf(Message<byte[]?, byte[]?> message, string name) =>
        message.Headers.TryGetLastBytes(name, out byte[]? value) && value is not null ? Encoding.UTF8.GetString(value) : null;

    private string Mark() => $"{topic} {string.Join(' ', _ends)}";

    private async Task<Report[]> Deliver(IReadOnlyList<SinkDocument> documents, CancellationToken stop)
    {
        var delivery = new Delivery(documents.Count);
        for (int i = 0; i < documents.Count; i++)
            Produce(documents[i], delivery, i);
        await Blocking(cluster.Hurry);
        while (true)
        {
            await delivery.Ended.WaitAsync(Stall, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            stop.ThrowIfCancellationRequested();
            if (delivery.Ended.IsCompleted)
                return delivery.Reports;
            status.Fails(cluster.Unreachable(), stream);
        }
    }

    private void Produce(SinkDocument document, Delivery delivery, int index)
    {
        var message = new Message<byte[]?, byte[]?>
        {
            Key = Encoding.UTF8.GetBytes(document.Key),
            Value = document.Json,
            Headers = new()
            {
                { IdHeader, Encoding.UTF8.GetBytes(document.MessageId) },
                { StreamHeader, _streamName },
                { SequenceHeader, Encoding.UTF8.GetBytes(document.Number.ToString(CultureInfo.InvariantCulture)) },
            },
        };
        try
        {
            cluster.Producer.Produce(_anyPartition, message, report =>
                delivery.Note(index, new(report.Error.IsError ? report.Error : null, report.Partition, report.Offset))
            );
        }
        catch (KafkaException error)
        {
            delivery.Note(index, new(error.Error, 0, 0));
        }
    }

    private HashSet<(long, string)> ReadBack(SinkBatch batch, List<WatermarkOffsets> bounds, CancellationToken stop)
    {
        // Nothing is written before a mark for the topic is stored.
        if (batch.Mark?.Split(' ') is not [var marked, .. var offsets] || marked != topic)
            return [];
        long StartOf(int number) =>
            number < offsets.Length
            && long.Parse(offsets[number], CultureInfo.InvariantCulture) is var offset
            && offset <= bounds[number].High
                ? Math.Max(offset, bounds[number].Low)
                : bounds[number].Low;
        HashSet<int> unread = [.. Enumerable.Range(0, bounds.Count).Where(number => StartOf(number) < bounds[number].High)];
        HashSet<(long, string)> arrived = [];
        if (unread.Count == 0)
            return arrived;

        using var reader = cluster.NewReader();
        reader.Assign(unread.Select(number => new TopicPartitionOffset(topic, number, StartOf(number))));
        while (unread.Count > 0)
        {
            stop.ThrowIfCancellationRequested();
            var found = reader.Consume(2 * Stall)
                ?? throw new ConnectorException(
                    $"the topic {topic} cannot be read back, which Weir needs in order not to repeat a message"
                );
            if (found.IsPartitionEOF || found.Offset + 1 >= bounds[found.Partition].High)
                unread.Remove(found.Partition);
            if (
                found.Message is { } message
                && HeaderOf(message, StreamHeader) == stream
                && long.TryParse(HeaderOf(message, SequenceHeader), CultureInfo.InvariantCulture, out long number)
                && number > batch.After
            )
            {
                arrived.Add((number, HeaderOf(message, IdHeader) ?? ""));
            }
        }
        return arrived;
    }

    private readonly record struct Report(Error? Error, int Partition, long Offset);

    /// <summary>Gathers a report for each message of a batch, from any thread.</summary>
    private sealed class Delivery(int messages)
    {
        private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private int _noted;

        public Report[] Reports { get; } = new Report[messages];
        public Task Ended => Reports.Length == 0 ? Task.CompletedTask : _ended.Task;

        public void Note(int index, Report report)
        {
            Reports[index] = report;
            if (Interlocked.Increment(ref _noted) == Reports.Length)
                _ended.SetResult();
        }
    }
}
