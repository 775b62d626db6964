using Weir.Language.Loading;
using Weir.Language.Packs;
using Weir.Scoring;
using Weir.Storage.Packs;

namespace Weir.Tests.Support;

internal static class Packs
{
    /// <summary>The start of most test packs: three lines, with one event type.</summary>
    public const string Pay = """
        name: test
        events:
          pay: {id: id, time: at, key: user, fields: {id: text, at: time, user: text, amount: "decimal?", device: "text?"}}

        """;

    public static LoadedPack TryLoad(
        string yaml,
        Dictionary<string, string>? set = null,
        Dictionary<string, string>? files = null,
        Dictionary<string, string?>? variables = null
    ) =>
        PackLoader.Load(
            PackSource.InMemory("pack.yaml", new Dictionary<string, string>(files ?? []) { ["pack.yaml"] = yaml }, variables),
            Scorers.Open,
            set
        );

    public static Pack Load(
        string yaml,
        Dictionary<string, string>? set = null,
        Dictionary<string, string>? files = null,
        Dictionary<string, string?>? variables = null
    )
    {
        var loaded = TryLoad(yaml, set, files, variables);
        Assert.True(loaded.Pack is not null, string.Join('\n', loaded.Diagnostics));
        return loaded.Pack;
    }

    public static PackProposal Propose(string yaml) =>
        new(Load(yaml), PackFiles.Of(TryLoad(yaml), new Dictionary<string, string>()), "test", null, IsForced: false);
}
