using Weir.Language.Packs;

namespace Weir.Connectors.Kafka;

/// <summary>A message that waits for its turn. <paramref name="Time"/> is its event's, and <paramref name="FetchedAt"/> the merge's own.</summary>
internal readonly record struct WaitingMessage(long Offset, long Time, long FetchedAt, ReadOnlyMemory<byte> Text, string? Error);

internal sealed class MergedPartition(string topic, int number, long start)
{
    // Beside its text, a message takes this much, so that empty ones fill a queue too.
    public const int MessageOverheadBytes = 100;

    private const int LargestSlabBytes = 128 << 10;

    private Memory<byte> _room;

    public string Topic => topic;
    public int Number => number;
    public Queue<WaitingMessage> Waiting { get; } = [];
    public long WaitingBytes { get; set; }

    /// <summary>The offset after all that has been fetched.</summary>
    public long Fetched { get; set; } = start;

    /// <summary>The offset after the broker's last message, where that is known.</summary>
    public long? End { get; set; }

    /// <summary>What <see cref="End"/> was when the broker last had no more to give. An open transaction keeps that short of it.</summary>
    public long DrainedAt { get; set; } = -1;

    /// <summary>That of its latest event. A record without a time takes it.</summary>
    public long LastTime { get; set; } = long.MinValue;

    /// <summary>Since when the others have been waiting for it.</summary>
    public long? AwaitedSince { get; set; }

    /// <summary>The offset of the next message to decide.</summary>
    public long Position => Waiting.TryPeek(out var first) ? first.Offset : Fetched;

    public bool HasMoreAtBroker => End is not { } end || Fetched < end && DrainedAt < end;

    /// <summary>A backlog's texts share slabs, since the collector would otherwise move each of them twice while it waits.</summary>
    public ReadOnlyMemory<byte> Hold(ReadOnlyMemory<byte> text)
    {
        int slabBytes = (int)Math.Min(LargestSlabBytes, WaitingBytes);
        if (text.Length > _room.Length && text.Length > slabBytes / 8)
            return text;
        if (text.Length > _room.Length)
            _room = GC.AllocateUninitializedArray<byte>(slabBytes);
        var held = _room[..text.Length];
        text.CopyTo(held);
        _room = _room[text.Length..];
        return held;
    }
}

/// <summary>
/// Gives partitions' messages in the order of their events' times. It waits only for a partition whose next message the broker is
/// known to have, and not for longer than the policy says. Its own times are microseconds.
/// </summary>
internal sealed class PartitionMerge(MergePolicy policy)
{
    private readonly PriorityQueue<MergedPartition, Turn> _heads = new();

    public List<MergedPartition> Partitions { get; } = [];

    /// <summary>No broker answers. Giving up on one partition would then only put the others' backlog out of order.</summary>
    public bool IsCutOff { get; set; }

    public bool HasBacklog => IsCutOff || _heads.Count > 0 || Partitions.Exists(partition => partition.HasMoreAtBroker);

    public void Add(MergedPartition partition, WaitingMessage message)
    {
        if (partition.Waiting.Count == 0)
            _heads.Enqueue(partition, new(message.Time, partition));
        partition.Waiting.Enqueue(message with { Text = partition.Hold(message.Text) });
        partition.WaitingBytes += message.Text.Length + MergedPartition.MessageOverheadBytes;
        (partition.Fetched, partition.LastTime, partition.AwaitedSince) = (message.Offset + 1, message.Time, null);
    }

    /// <summary>Takes the messages whose turn it is, for as long as they are asked for.</summary>
    public IEnumerable<(MergedPartition Partition, WaitingMessage Message)> Take(long now)
    {
        long? awaitedSince = null;
        foreach (var partition in Partitions)
        {
            partition.AwaitedSince =
                partition is not { Waiting.Count: 0, HasMoreAtBroker: true } ? null
                : IsCutOff ? now
                : partition.AwaitedSince ?? now;
            if (now - partition.AwaitedSince < policy.IdleMicros)
                awaitedSince = Math.Max(awaitedSince ?? long.MinValue, partition.AwaitedSince!.Value);
        }
        while (
            _heads.TryPeek(out var partition, out _)
            && (awaitedSince is not { } since || now - Math.Max(since, partition.Waiting.Peek().FetchedAt) >= policy.WaitMicros)
        )
        {
            var message = partition.Waiting.Dequeue();
            partition.WaitingBytes -= message.Text.Length + MergedPartition.MessageOverheadBytes;
            if (partition.Waiting.TryPeek(out var next))
            {
                _heads.DequeueEnqueue(partition, new(next.Time, partition));
            }
            else
            {
                _heads.Dequeue();
                if (partition.HasMoreAtBroker)
                    awaitedSince = partition.AwaitedSince = now;
            }

            yield return (partition, message);
        }
    }

    private readonly record struct Turn(long Time, MergedPartition Partition) : IComparable<Turn>
    {
        public int CompareTo(Turn other) =>
            Time != other.Time ? Time.CompareTo(other.Time)
            : Partition.Topic != other.Partition.Topic ? string.CompareOrdinal(Partition.Topic, other.Partition.Topic)
            : Partition.Number - other.Partition.Number;
    }
}
