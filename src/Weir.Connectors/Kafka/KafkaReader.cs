using Confluent.Kafka;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Records;

namespace Weir.Connectors.Kafka;

/// <summary>One spell of reading, on a thread of its own: it fetches, merges, and has one batch decided while it gathers the next.</summary>
internal sealed class KafkaReader : IDisposable
{
    private const long WaitingBytes = 64 << 20,
        LeastPartitionBytes = 256 << 10;
    private static readonly TimeSpan LongestPoll = TimeSpan.FromMilliseconds(50),
        ShortPoll = TimeSpan.FromMilliseconds(1);

    private readonly ConnectorStatus _status;
    private readonly SourceFeed _feed;
    private readonly IConsumer<byte[]?, byte[]?> _consumer;
    private readonly KafkaAssignment _assignment;
    private readonly MessageDecoder _decoder;
    private readonly PartitionMerge _merge;
    private readonly HashSet<MergedPartition> _paused = [];
    private readonly Dictionary<MergedPartition, long> _sent = [],
        _stored = [];
    private readonly Dictionary<MergedPartition, Origin> _origins = [];
    private Task _deciding = Task.CompletedTask;

    // One is gathered while the other is decided.
    private Submission _gathered,
        _decided;

    public KafkaReader(KafkaSettings settings, ISourceHost host, ConnectorStatus status)
    {
        (_status, _feed) = (status, new(host, status));
        _merge = new(_feed.Active.Pack.Merge);
        (_gathered, _decided) = (_feed.NewBatch(), _feed.NewBatch());
        _decoder = new(settings, _feed.Active.Pack, host.Decider.MaskKey, host.Options);
        _consumer = settings.NewConsumer(
            settings.GroupFor(_feed.Active.Pack),
            commits: true,
            error => _assignment?.Doubt(error),
            _decoder.ReadsEnvelopes
        );
        _assignment = new(settings, _consumer, _feed, _merge, status);
    }

    private static long Now => Environment.TickCount64 * Micros.Millisecond;

    /// <summary>Ends when another pack is in force.</summary>
    public void Run(CancellationToken stop)
    {
        try
        {
            for (bool isBusy = false; !stop.IsCancellationRequested && !_feed.IsOutdated;)
            {
                _assignment.RefreshIfDue();
                bool hasFetched = Fetch(
                    isBusy ? TimeSpan.Zero
                    : _deciding.IsCompleted ? LongestPoll
                    : ShortPoll
                );
                foreach (var partition in _merge.Partitions)
                    Watch(partition);
                var batch = Gather();
                isBusy = hasFetched || batch.Records.Count > 0;
                if (batch.Positions.Count > 0 || _deciding.IsCompleted)
                    Settle();
                if (batch.Positions.Count > 0)
                    Send(batch);
                _status.HasBacklog = _merge.HasBacklog || !_deciding.IsCompleted;
                if (!_status.HasBacklog)
                    _status.Works();
            }
        }
        finally
        {
            // The next spell starts from what is stored, so this batch must have landed or failed by then.
            _deciding.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }

    public void Dispose()
    {
        _assignment.Dispose();
        _consumer.Dispose();
        _decoder.Dispose();
    }

    private static TopicPartition PlaceOf(MergedPartition partition) => new(partition.Topic, partition.Number);

    private bool Fetch(TimeSpan wait)
    {
        int fetched = 0;
        for (
            long bytes = 0;
            fetched < SourceFeed.BatchRecords && bytes < SourceFeed.BatchBytes && Poll(fetched == 0 ? wait : TimeSpan.Zero) is { } found;
            fetched++
        )
        {
            var partition = _assignment[found.TopicPartition];
            if (found.IsPartitionEOF)
            {
                partition.Fetched = Math.Max(partition.Fetched, found.Offset);
                // The end may be of a later fetch, whose first message then takes this back.
                partition.DrainedAt = Math.Max(found.Offset, partition.End ?? 0);
            }
            else if (found.Offset >= partition.Fetched)
            {
                var (text, error, time) = _decoder.Decode(found);
                _merge.Add(partition, new(found.Offset, time ?? partition.LastTime, Now, text, error));
                (partition.DrainedAt, bytes) = (-1, bytes + text.Length);
            }
        }
        return fetched > 0;
    }

    private ConsumeResult<byte[]?, byte[]?>? Poll(TimeSpan wait)
    {
        try
        {
            return _consumer.Consume(wait);
        }
        catch (ConsumeException error)
        {
            // Starting again finds out what is missing, and reports it.
            throw new ConnectorException(
                $"cannot read {error.ConsumerRecord.Topic}, partition {error.ConsumerRecord.Partition.Value}: {error.Error.Reason}",
                error
            );
        }
    }

    /// <summary>Notes the partition's end, and holds its fetching back while it has its share of the memory.</summary>
    private void Watch(MergedPartition partition)
    {
        if (_consumer.GetWatermarkOffsets(PlaceOf(partition)).High is { IsSpecial: false } end)
            partition.End = Math.Max(partition.End ?? 0, end);
        long share = Math.Max(LeastPartitionBytes, WaitingBytes / _merge.Partitions.Count);
        if (partition.WaitingBytes > share && _paused.Add(partition))
            _consumer.Pause([PlaceOf(partition)]);
        else if (partition.WaitingBytes < share / 2 && _paused.Remove(partition))
            _consumer.Resume([PlaceOf(partition)]);
    }

    private Submission Gather()
    {
        var batch = _gathered;
        batch.Clear();
        foreach (var (partition, message) in _merge.Take(Now))
        {
            if (!_origins.TryGetValue(partition, out var origin))
            {
                _origins[partition] = origin = new(
                    _decoder.NameInPack(partition.Topic),
                    $"{partition.Topic}, partition {partition.Number}"
                );
            }

            string? fallbackId = _feed.Host.MayRepeat
                ? Intake.FallbackId($"{origin.At(message.Offset).Place} {System.IO.Hashing.XxHash3.HashToUInt64(message.Text.Span)}", 0)
                : null;
            batch.Add(message.Text.Span, origin, fallbackId, message.Error, message.Offset);
            if (SourceFeed.IsFull(batch))
                break;
        }
        batch.Positions.AddRange(
            _merge
                .Partitions.Where(partition => partition.Position != _sent.GetValueOrDefault(partition, -1))
                .Select(partition => new SourcePosition(KafkaAssignment.SourceOf(PlaceOf(partition)), partition.Position))
        );
        return batch;
    }

    private void Send(Submission batch)
    {
        _merge.Partitions.ForEach(partition => _sent[partition] = partition.Position);
        (_gathered, _decided) = (_decided, batch);
        _deciding = Task.Run(() => _feed.Send(batch));
    }

    /// <summary>Waits for the batch under way, and only then tells the group of it.</summary>
    private void Settle()
    {
        _deciding.GetAwaiter().GetResult();
        foreach (var (partition, position) in _sent.Where(sent => sent.Value != _stored.GetValueOrDefault(sent.Key, -1)))
        {
            try
            {
                _consumer.StoreOffset(new TopicPartitionOffset(PlaceOf(partition), position));
                _stored[partition] = position;
            }
            catch (KafkaException)
            {
                // The client has not finished taking the partition on. The group's offsets serve only for lag tools, and can wait.
            }
        }
        _status.Partitions = _merge.Partitions.ConvertAll(partition => new PartitionLag(
            partition.Topic,
            partition.Number,
            Math.Max(0, (partition.End ?? 0) - _sent.GetValueOrDefault(partition, partition.Position))
        ));
    }
}
