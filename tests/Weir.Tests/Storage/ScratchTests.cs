using System.Text;
using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Scratch;

namespace Weir.Tests.Storage;

public class ScratchTests
{
    [Theory]
    [InlineData(1 << 24, 1000, 0)]
    [InlineData(1 << 12, 1000, 0)]
    [InlineData(1 << 12, 1, 1)]
    [InlineData(1 << 12, 400, 1)]
    [InlineData(1 << 12, 3, -1)]
    public void Sorting_is_by_time_and_then_as_given_whatever_fits_in_memory(int memoryBytes, int spread, int trend)
    {
        var random = new Random(spread);
        var entries = Enumerable
            .Range(0, 20_000)
            .Select(i => (Time: (long)trend * i / 3 + random.Next(spread), Text: $"{i}".PadRight(i % 3001 == 0 ? 40_000 : 0)))
            .ToList();
        using var sorter = new TimeSorter(memoryBytes);
        foreach (var (time, text) in entries)
            sorter.Add(time, Encoding.UTF8.GetBytes(text));
        sorter.Sort();

        List<string> sorted = [];
        while (sorter.TryTake(out var entry))
            sorted.Add(Encoding.UTF8.GetString(entry));
        Assert.Equal(entries.OrderBy(entry => entry.Time).Select(entry => entry.Text), sorted);
    }

    [Fact]
    public void The_archive_finds_the_latest_decision_of_an_id_in_memory_or_on_disk()
    {
        var (random, latest) = (new Random(1), new Dictionary<(string, int), long>());
        using var archive = new ScratchArchive(idsPerGeneration: 3000, bufferBytes: 4096);
        for (long time = 0; time < 40_000; time++)
        {
            var (type, id) = (random.Next(2) == 0 ? "a" : "b", random.Next(15_000));
            var found = archive.Find(type, Encoding.UTF8.GetBytes($"{id}"));
            Assert.Equal(latest.GetValueOrDefault((type, id), -1), found.IsEmpty ? -1 : new DecisionRecord(found).Time);
            Keep(archive, type, id, latest[(type, id)] = time, forgetAt: long.MaxValue);
        }

        Assert.Equal(14, archive.Generations);
    }

    [Fact]
    public void The_archive_drops_generations_that_may_be_forgotten()
    {
        using var archive = new ScratchArchive(idsPerGeneration: 100);
        for (int time = 0; time < 5000; time++)
            Keep(archive, "a", time, time, forgetAt: time + 250);
        Assert.Equal((4, false, true), (archive.Generations, archive.Find("a", "4750"u8).IsEmpty, archive.Find("a", "4000"u8).IsEmpty));
    }

    private static void Keep(ScratchArchive archive, string type, int number, long time, long forgetAt)
    {
        var decision = new ByteBuffer();
        byte[] id = Encoding.UTF8.GetBytes($"{number}");
        DecisionRecord.WriteHead(decision, (0, Outcome.Allow, DecisionMarks.None, time, time), id, "key"u8, default, default);
        archive.Keep(type, id, decision.Written, forgetAt, time);
    }
}
