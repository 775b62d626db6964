using Weir.Engine.Records;
using Weir.Engine.State;
using Weir.Language.Loading;
using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Scoring;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Packs;

/// <summary>All that it takes to load a pack again, without its folder or its environment.</summary>
internal sealed record PackFiles(
    string MainFile,
    Dictionary<string, string> Files,
    Dictionary<string, string?> Variables,
    Dictionary<string, string> Overrides
)
{
    /// <summary>The models' files.</summary>
    public Dictionary<string, byte[]> Binaries { get; init; } = [];

    public static PackFiles Of(LoadedPack loaded, IReadOnlyDictionary<string, string> overrides) =>
        new(loaded.Inputs.MainFile, new(loaded.Inputs.Files), new(loaded.Inputs.Variables), new(overrides))
        {
            Binaries = new(loaded.Inputs.Binaries),
        };

    /// <summary>Those of a version that has served.</summary>
    public static PackFiles Read(IStore log, int version) =>
        Shelves.PackFiles.Get(log, Shelves.PackFiles.KeyOf(version))
        ?? throw new StorageException($"the data is damaged: the files of version {version} of the pack are missing; restore a backup");

    public LoadedPack Load(ScorerOpener? open = null) =>
        PackLoader.Load(PackSource.InMemory(MainFile, Files, Variables, Binaries), open ?? Scorers.Open, Overrides);
}

/// <summary>A <see cref="StorePlan"/> as it is stored, with its aggregations by their signatures.</summary>
internal sealed record StoredPlan(int Id, int Table, bool HasValues, IReadOnlyList<string> Signatures)
{
    public static StoredPlan Of(StorePlan plan) =>
        new(plan.Id, plan.Table, plan.HasValues, [.. plan.Members.Select(member => member.Signature).Distinct()]);

    /// <summary>The stores that some aggregation of the pack still reads.</summary>
    public static List<StorePlan> Bind(IEnumerable<StoredPlan> layout, Pack pack) =>
        [
            .. layout
                .Select(plan => new StorePlan(
                    plan.Id,
                    plan.Table,
                    plan.HasValues,
                    [.. pack.Aggregations.Where(found => plan.Signatures.Contains(found.Signature))]
                ))
                .Where(plan => plan.Members.Count > 0),
        ];
}

/// <summary>A version of the pack that has served, from <paramref name="FirstBlock"/> of the log on. They are numbered from 1.</summary>
internal sealed record PackVersion(
    int Number,
    string Pack,
    string Author,
    long Time,
    string? Comment,
    long FirstBlock,
    IReadOnlyList<DecisionShape> Shapes,
    IReadOnlyList<StoredPlan> Layout,
    int NextTable
)
{
    /// <summary>The table of each report and view, by its name and signature.</summary>
    public IReadOnlyDictionary<string, int> ResultTables { get; init; } = new Dictionary<string, int>();

    public List<int> Tables() => [.. Layout.Select(plan => plan.Table).Union(ResultTables.Values)];
}

/// <summary>The version in force, for any thread. <paramref name="Pack"/> has the lists as its files give them.</summary>
internal sealed record ActivePack(Pack Pack, IReadOnlyList<PackVersion> Versions)
{
    public PackVersion Version => Versions[^1];

    /// <summary>Those of every version, as decisions number them.</summary>
    public IReadOnlyList<DecisionShape> Shapes { get; } = [.. Versions.SelectMany(version => version.Shapes)];
}

/// <summary>A pack that someone wants in force.</summary>
internal sealed record PackProposal(Pack Pack, PackFiles Files, string Author, string? Comment, bool IsForced)
{
    /// <summary>The number of the version that it is meant to replace, if that matters.</summary>
    public int? BasedOn { get; init; }

    public bool IsBuiltIn { get; init; }

    /// <summary>Set if it comes from the command line, which is noted once it is in force.</summary>
    public StartPack? Start { get; init; }

    /// <summary>It is a new version of a built-in pack, whose new features start with as much history as the log has.</summary>
    public bool IsUpgrade { get; init; }

    /// <summary>The changes made over the API that it replaces, in words, if it comes from the command line.</summary>
    public string? Undoes { get; init; }

    /// <summary>Null if the pack has errors.</summary>
    public static PackProposal? Of(LoadedPack loaded, IReadOnlyDictionary<string, string> overrides, string author, bool isForced) =>
        loaded.Pack is { } pack
            ? new PackProposal(pack, PackFiles.Of(loaded, overrides), author, null, isForced) { IsBuiltIn = loaded.Inputs.IsBuiltIn }
            : null;

    public StartPack AsStartPack() => new StartPack(Pack.Version, IsBuiltIn ? BuiltInStart.Of(Files) : null);
}

/// <summary>A valid pack cannot be put in force. The old one goes on serving.</summary>
internal sealed class PackRefusedException(string message) : Exception(message)
{
    public bool CanBeForced { get; init; }
}
