using Weir.Connectors.Kafka;

namespace Weir.Tests.Connectors;

public class PartitionMergeTests
{
    private readonly PartitionMerge _merge = new(new(WaitMicros: 5, IdleMicros: 60));
    private readonly MergedPartition _a = new("t", 0, 0) { End = 0 },
        _b = new("t", 1, 0) { End = 0 };

    public PartitionMergeTests() => _merge.Partitions.AddRange([_a, _b]);

    [Fact]
    public void With_no_backlog_nothing_waits()
    {
        Add(_a, now: 0, 7);
        Assert.Equal(("7", false), (Take(now: 0), _merge.HasBacklog));
    }

    [Fact]
    public void A_backlog_is_merged_by_time_however_it_is_fetched()
    {
        _b.End = 3;
        Add(_a, now: 0, 2, 4, 6);
        Assert.Equal("", Take(now: 4));
        Add(_b, now: 4, 1, 3);
        Assert.Equal("1 2 3", Take(now: 4));
        Assert.Equal("", Take(now: 8));
        Add(_b, now: 8, 5);
        Assert.Equal("4 5 6", Take(now: 8));
    }

    [Fact]
    public void A_lagging_partition_holds_each_message_for_the_wait_until_it_is_idle()
    {
        _b.End = 1;
        Add(_a, now: 0, 1);
        Assert.Equal(("", "", "1"), (Take(now: 0), Take(now: 4), Take(now: 5)));
        Add(_a, now: 50, 2);
        Assert.Equal(("", "2"), (Take(now: 54), Take(now: 55)));
        Add(_a, now: 60, 3);
        Assert.Equal(("3", true), (Take(now: 60), _merge.HasBacklog));
    }

    [Fact]
    public void An_outage_of_all_brokers_does_not_count_as_waiting()
    {
        (_b.End, _merge.IsCutOff) = (1, true);
        Add(_a, now: 0, 2);
        Assert.Equal(("", ""), (Take(now: 0), Take(now: 500)));
        _merge.IsCutOff = false;
        Assert.Equal(("", "2"), (Take(now: 504), Take(now: 505)));
    }

    [Fact]
    public void An_open_transaction_is_no_backlog()
    {
        (_b.End, _b.DrainedAt) = (9, 9);
        Add(_a, now: 0, 1);
        Assert.Equal("1", Take(now: 0));
    }

    [Fact]
    public void A_backlogs_texts_come_out_as_they_went_in()
    {
        var random = new Random(1);
        List<byte[]> texts =
        [
            .. Enumerable.Range(0, 5000).Select(i => random.GetItems("abc"u8, random.Next(i % 100 == 0 ? 200_000 : 300))),
        ];
        texts.ForEach(text => _merge.Add(_a, new(_a.Fetched, 0, 0, text.ToArray(), null)));
        Assert.Equal(texts, _merge.Take(0).Select(taken => taken.Message.Text.ToArray()).ToList());
    }

    private void Add(MergedPartition partition, long now, params long[] times)
    {
        foreach (long time in times)
            _merge.Add(partition, new(partition.Fetched, time, now, default, null));
        partition.End = Math.Max(partition.End!.Value, partition.Fetched);
    }

    private string Take(long now) => string.Join(' ', _merge.Take(now).Select(taken => taken.Message.Time));
}
