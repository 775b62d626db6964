using Confluent.Kafka;
using Weir.Storage.Records;

namespace Weir.Connectors.Kafka;

/// <summary>Finds the partitions to read and where each starts, and notices when the brokers are gone.</summary>
internal sealed class KafkaAssignment(
    KafkaSettings settings,
    IConsumer<byte[]?, byte[]?> consumer,
    SourceFeed feed,
    PartitionMerge merge,
    ConnectorStatus status
) : IDisposable
{
    // Stored once the first partitions have their starts. One that appears later is new, and is read from its beginning.
    private const string Begun = "kafka begun";

    // Their answering is a part of its own, since it does not show that reading works.
    private const string Brokers = "brokers";
    private const int RetryMillis = 1000;

    private readonly IAdminClient _admin = new DependentAdminClientBuilder(consumer.Handle).Build();
    private readonly Dictionary<TopicPartition, MergedPartition> _known = [];
    private long _dueAt;
    private string? _lastError;

    public MergedPartition this[TopicPartition place] => _known[place];

    public static string SourceOf(TopicPartition place) => $"kafka {place.Topic} {place.Partition.Value}";

    /// <summary>The client has reported an error. It often gets over one by itself, so the brokers are asked.</summary>
    public void Doubt(Error error) =>
        (_lastError, _dueAt) = (
            error.Code == ErrorCode.Local_AllBrokersDown ? _lastError : error.Reason,
            Math.Min(_dueAt, Environment.TickCount64 + (merge.IsCutOff ? RetryMillis : 0))
        );

    public void RefreshIfDue()
    {
        if (Environment.TickCount64 < _dueAt)
            return;
        try
        {
            Refresh();
            (merge.IsCutOff, _dueAt) = (
                false,
                Environment.TickCount64 + (_known.Count == 0 ? RetryMillis : (long)settings.Discovery.TotalMilliseconds)
            );
            status.Works(Brokers);
        }
        catch (KafkaException error)
        {
            (merge.IsCutOff, _dueAt) = (true, Environment.TickCount64 + RetryMillis);
            status.Fails(error.Error.IsLocalError ? KafkaCluster.Unreachable(settings, _lastError) : error.Error.Reason, Brokers);
        }
    }

    public void Dispose() => _admin.Dispose();

    private static T Wait<T>(Task<T> task) => task.GetAwaiter().GetResult();

    /// <summary>By number alone, so that topics which are partitioned alike keep a key on one reader.</summary>
    private bool IsOwn(TopicPartition place) => place.Partition.Value % feed.Share.Among == feed.Share.Place;

    private void Refresh()
    {
        var topics = KafkaSource.InputTopics(_admin.GetMetadata(KafkaSettings.Patience), settings, feed.Active.Pack);
        status.Note("topics", KafkaSource.DescribeMissing(topics, settings, feed.Active.Pack));
        var places = topics
            .SelectMany(topic =>
                topic.Partitions.Select(partition =>
                    (Place: new TopicPartition(topic.Topic, partition.PartitionId), HasLeader: partition.Leader >= 0)
                )
            )
            .ToList();
        // What was written meanwhile is a backlog, and all of it must be known before any is decided.
        foreach (var (place, _) in places.Where(found => merge.IsCutOff && found.HasLeader && _known.ContainsKey(found.Place)))
            _known[place].End = BoundsOf(place)?.High.Value;

        bool isFirst = _known.Count == 0 && Wait(feed.PositionOf(Begun)) is null;
        List<(TopicPartition Place, long Start, long? End)> added = [];
        foreach (var (place, hasLeader) in places.Where(found => !_known.ContainsKey(found.Place) && (isFirst || IsOwn(found.Place))))
        {
            var (stored, bounds) = (Wait(feed.PositionOf(SourceOf(place))), hasLeader ? BoundsOf(place) : null);
            if (stored is not null)
            {
                added.Add((place, bounds is null ? stored.Value : Resume(place, stored.Value, bounds), bounds?.High.Value));
            }
            else if (bounds is not null)
            {
                added.Add((place, isFirst && !settings.HasFoundNoTopic ? FirstStart(place, bounds) : bounds.Low, bounds.High));
            }
            else if (isFirst)
            {
                throw new KafkaException(
                    new Error(ErrorCode.LeaderNotAvailable, $"{place.Topic}, partition {place.Partition.Value}, has no leader")
                );
            }
        }
        // A start that finds nothing may have had a wrong name, so `start` still holds for the next.
        settings.HasFoundNoTopic |= isFirst && added.Count == 0;
        if (added.Count == 0)
            return;
        feed.Store([.. added.Select(one => new SourcePosition(SourceOf(one.Place), one.Start)), new(Begun, 1)]).GetAwaiter().GetResult();
        added.RemoveAll(one => !IsOwn(one.Place));
        consumer.IncrementalAssign(added.Select(one => new TopicPartitionOffset(one.Place, one.Start)));
        foreach (var (place, start, end) in added)
            merge.Partitions.Add(_known[place] = new(place.Topic, place.Partition, start) { End = end });
    }

    /// <summary>Null if its leader does not answer, which must not stop the other partitions.</summary>
    private WatermarkOffsets? BoundsOf(TopicPartition place)
    {
        try
        {
            return consumer.QueryWatermarkOffsets(place, KafkaSettings.Patience);
        }
        catch (KafkaException error) when (error.Error.Code != ErrorCode.TopicAuthorizationFailed)
        {
            return null;
        }
    }

    private long FirstStart(TopicPartition place, WatermarkOffsets bounds)
    {
        long start = settings switch
        {
            { StartTime: { } time } => consumer.OffsetsForTimes([new(place, new Timestamp(time))], KafkaSettings.Patience)[0].Offset
                is { IsSpecial: false } first
                ? first
                : bounds.High,
            { Start: "committed" } => consumer.Committed([place], KafkaSettings.Patience)[0].Offset is { IsSpecial: false } committed
                ? committed
                : bounds.Low,
            { Start: "latest" } => bounds.High,
            _ => bounds.Low,
        };
        return Resume(place, start, bounds);
    }

    private long Resume(TopicPartition place, long position, WatermarkOffsets bounds)
    {
        if (position >= bounds.Low && position <= bounds.High)
            return position;
        string what =
            position < bounds.Low
                ? $"offsets {position} to {bounds.Low - 1} were removed before Weir had read them"
                : $"it ends at offset {bounds.High.Value}, before Weir's position {position}, so it was made anew or cut short";
        feed.ReportGap($"{place.Topic}, partition {place.Partition.Value}: {what}; reading goes on from offset {bounds.Low.Value}")
            .GetAwaiter()
            .GetResult();
        return bounds.Low;
    }
}
