using System.Text;
using Weir.Language.Values;
using Weir.Storage.Checkpoints;
using Weir.Storage.Log;
using Weir.Storage.Stores;

namespace Weir.Tests.Storage;

public class CheckpointWriteTests
{
    [Theory]
    [InlineData(300, false)]
    [InlineData(40_000, true)]
    public void Sorted_writes_replace_and_delete_earlier_rows_and_last(int count, bool makesTableFile)
    {
        using var folder = new TempFolder();
        var (random, expected) = (new Random(count), new SortedDictionary<string, string>(StringComparer.Ordinal));
        List<WriteSet> Changes(int writes) =>
            [
                .. Enumerable
                    .Range(0, count)
                    .OrderBy(_ => random.Next())
                    .Take(writes)
                    .Chunk(100)
                    .Select(numbers =>
                    {
                        var set = new WriteSet();
                        foreach (int number in numbers)
                        {
                            string key = $"{(number % 2 == 0 ? "" : "keys that all start alike ")}{number}",
                                value = random.GetHexString(random.Next(200));
                            if (random.Next(10) == 0 && expected.Remove(key))
                                set.Delete(Family.State, Encoding.UTF8.GetBytes(key));
                            else
                                set.Put(Family.State, Encoding.UTF8.GetBytes(key), Encoding.UTF8.GetBytes(expected[key] = value));
                        }

                        return set;
                    }),
            ];

        using var data = new DataFolder(folder.Root, mayCreate: true);
        using (var stores = data.OpenStores(1 << 20))
        {
            stores.State.Write(Changes(100));
            stores.State.Write(SortedWrites.Of(Family.State, Changes(count * 3 / 4)));
            stores.State.Write(SortedWrites.Of(Family.State, Changes(count * 3 / 4)));
            stores.State.Write(Changes(100));
            Assert.Equal(makesTableFile, Directory.GetFiles(data[DataFolder.StateFolder], "*.sst").Length > 0);
        }

        using var reopened = data.OpenStores(1 << 20);
        List<KeyValuePair<string, string>> found = [];
        reopened.State.Scan(Family.State, [], Keys.Last, backwards: false, (key, value) =>
        {
            found.Add(new(Encoding.UTF8.GetString(key), Encoding.UTF8.GetString(value)));
            return true;
        });
        Assert.Equal([.. expected], found);
    }

    [Fact]
    public void A_table_file_that_a_crash_left_half_written_is_removed()
    {
        using var folder = new TempFolder();
        using var data = new DataFolder(folder.Root, mayCreate: true);
        data.OpenStores(1 << 20).Dispose();
        string leftover = folder.Write("state/1.incoming", "a key");
        data.OpenStores(1 << 20).Dispose();
        Assert.False(File.Exists(leftover));
    }

    [Fact]
    public void Retention_spares_the_log_that_is_indexed_but_not_checkpointed()
    {
        using var stores = new StorePair(new MemoryStore(), new MemoryStore());
        stores.State.Write(new SortedWrites(Family.Postings, 0, new LogSpan(0, 5, 0, 0, 0, 0).Save));

        _ = new Retention(stores, new(stores.State, 64), new(long.MaxValue, long.MaxValue, 0, [])).Steps().Count();

        Assert.Equal((0, 0), (Checkpoint.ReadLast(stores.State).Block, Retention.StartOf(stores.Log).Block));
    }

    [Fact]
    public void The_ids_of_a_tail_are_found_and_saved_in_order_with_their_latest_positions()
    {
        var (random, ids) = (new Random(1), new TailIds());
        foreach (int count in (int[])[20_000, 500])
        {
            var latest = new SortedDictionary<UInt128, long>();
            ids.Clear();
            for (long position = 0; position < count; position++)
            {
                // Many share their highest bits, and some belong at the very end of the table.
                ulong high = random.Next(50) == 0 ? uint.MaxValue : (uint)random.Next(4000) << 20;
                var id = new Value(high << 32 | (uint)random.Next(1, 3), (ulong)random.Next(3));
                Assert.Equal(latest.TryGetValue(new(id.Head, id.Tail), out long known) ? known : null, ids.Find(id));
                ids.Add(id, latest[new(id.Head, id.Tail)] = position);
            }

            List<KeyValuePair<UInt128, long>> visited = [];
            ids.VisitInOrder((id, position) => visited.Add(new(new(id.Head, id.Tail), position)));
            Assert.Equal([.. latest], visited);
        }
    }
}
