using Weir.Storage.Hosting;
using Weir.Storage.Records;

namespace Weir.Storage.Packs;

/// <summary>What a folder notes of the pack that a process was started with.</summary>
internal sealed record StartPack(string Version, BuiltInStart? BuiltIn)
{
    public FolderFacts NotedIn(FolderFacts facts) => facts with { StartPack = Version, BuiltInStart = BuiltIn, DeclinedPack = null };
}

/// <summary>Decides what the pack that a process was started with does to the one in force.</summary>
internal static class StartPacks
{
    /// <summary>The given pack, marked as an upgrade if it is a new version of the built-in pack that the last start named.</summary>
    public static PackProposal Replacing(Ledger ledger, PackProposal given)
    {
        var start = given.AsStartPack();
        var last = LastBuiltIn(ledger);
        bool hasOtherFiles = start.BuiltIn is not null && last is not null && start.BuiltIn.Files != last.Files;
        return given with { Start = start, IsUpgrade = hasOtherFiles && given.Pack.Name == ledger.Active.Pack.Name };
    }

    /// <summary>
    /// Like <see cref="Replacing"/>, but what has been changed over the API stands for as long as the command line is the same. A new
    /// version of a built-in pack takes changed params over, and does not replace changed text or models. Null leaves the pack in force.
    /// </summary>
    public static PackProposal? Sparing(Ledger ledger, PackProposal given)
    {
        var facts = ledger.Journal.Facts;
        if (facts.StartPack == given.Pack.Version)
            return null;

        var proposal = Replacing(ledger, given);
        if (ledger.Active.Version.Pack == facts.StartPack || ledger.Active.Version.Pack == given.Pack.Version)
            return proposal;

        var inForce = PackFiles.Read(ledger.Stores.Log, ledger.Active.Version.Number);
        var last = LastBuiltIn(ledger);
        if (!proposal.IsUpgrade || given.IsForced || last!.Settings != proposal.Start!.BuiltIn!.Settings)
            return proposal with { Undoes = DescribeUndone(inForce, given.Files) };
        if (BuiltInStart.Of(inForce).Files == last.Files && WithParamsOf(inForce, proposal) is { } merged)
            return merged;
        ledger.Journal.Facts = facts with { DeclinedPack = given.Pack.Version };
        return null;
    }

    private static BuiltInStart? LastBuiltIn(Ledger ledger) => BuiltInStart.Last(ledger.Journal.Facts, ledger.Active, ledger.Stores.Log);

    /// <summary>Null if the given pack has it all, as when the changes have been copied into its file.</summary>
    private static string? DescribeUndone(PackFiles inForce, PackFiles given)
    {
        List<string> undone = [.. inForce.Overrides.Except(given.Overrides).Select(pair => $"{pair.Key}={pair.Value}")];
        if (BuiltInStart.Of(inForce).Files != BuiltInStart.Of(given).Files)
            undone.Add("any edits of its text and models");
        return undone.Count == 0 ? null : string.Join(", ", undone);
    }

    /// <summary>Null if the new version does not take those values.</summary>
    private static PackProposal? WithParamsOf(PackFiles inForce, PackProposal upgrade)
    {
        var files = upgrade.Files with { Overrides = inForce.Overrides };
        return files.Load().Pack is { } pack
            ? upgrade with { Pack = pack, Files = files, Comment = "with the params that were set over the API" }
            : null;
    }
}
