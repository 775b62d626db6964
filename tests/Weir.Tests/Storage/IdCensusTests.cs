using Weir.Engine.Records;
using Weir.Language.Loading;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Scoring;
using Weir.Storage.Scratch;

namespace Weir.Tests.Storage;

public class IdCensusTests
{
    private const int Ids = 20_000;

    [Theory]
    [InlineData(Ids, Ids, 0.03)]
    [InlineData(100, Ids, 1)]
    [InlineData(Ids, 10, 1)]
    public void Every_repeated_id_may_repeat_however_full_the_census_is(int expectedIds, int mostRepeats, double mostMistaken)
    {
        var pack = Packs.Load(Packs.Pay);
        var census = Take(pack, new(pack, expectedIds, mostRepeats), Enumerable.Range(0, Ids).Concat(Enumerable.Range(0, 1000)));
        bool MayRepeat(int id) => census.MayRepeat(EventOf(pack.Types[0], id));

        Assert.Equal(1000, Enumerable.Range(0, 1000).Count(MayRepeat));
        Assert.InRange(Enumerable.Range(1000, Ids - 1000).Count(MayRepeat), 0, mostMistaken * Ids);
    }

    [Fact]
    public void An_id_that_an_output_could_feed_back_may_repeat()
    {
        var pack = PackLoader.Load(PackSource.Find("gambling"), Scorers.Open).Pack!;
        var census = Take(pack, new(pack), []);
        var fed = pack.Outputs.SelectMany(output => output.Sources).SelectMany(source => source.FeedsBack).ToList();

        Assert.NotEmpty(fed);
        Assert.All(fed, type => Assert.True(census.MayRepeat(EventOf(pack.Types[type], 1))));
        Assert.Contains(pack.Types, type => !census.MayRepeat(EventOf(type, 1)));
    }

    private static IdCensus Take(Pack pack, IdCensus census, IEnumerable<int> ids)
    {
        foreach (int id in ids)
            census.Add(EventOf(pack.Types[0], id));
        census.Close();
        return census;
    }

    private static EventRecord EventOf(EventType type, int id)
    {
        var input = new ByteBuffer();
        EventRecord.Write(input, type, [.. type.Fields.Select(_ => Value.Of(id))], new());
        return new(input.Written);
    }
}
