using Weir.Storage.Hosting;
using Weir.Storage.Packs;

namespace Weir.Tests.Storage;

/// <summary>What a new version of a built-in pack does to the pack in force.</summary>
public sealed class StartPackTests : IAsyncLifetime
{
    private const string First = Packs.Pay + "params: {most: 5}\nfeatures: {n: count() per user}\n";

    /// <summary>Its new feature reads a field that <see cref="First"/> does not log.</summary>
    private static readonly string Second = First
        .Replace("device:", "city: \"text?\", device:", StringComparison.Ordinal)
        .Replace("{n:", "{cities: distinct(city) per user, devices: distinct(device) per user, n:", StringComparison.Ordinal);

    private Node _node = null!;

    public ValueTask InitializeAsync() => ValueTask.CompletedTask;

    public ValueTask DisposeAsync() => _node.DisposeAsync();

    [Fact]
    public async Task It_is_taken_though_the_log_lacks_a_field_and_names_what_starts_short()
    {
        await Serve(BuiltIn(First));
        var taken = await _node.AdoptStartPack(BuiltIn(Second));
        Assert.Equal(
            ["`cities` starts with part of its history, since earlier events were logged without `city`, or with another type"],
            taken!.Gaps
        );
        Assert.Null(await _node.AdoptStartPack(BuiltIn(Second)));
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public async Task The_same_change_to_or_from_a_team_s_own_pack_still_needs_force(bool wasBuiltIn, bool isBuiltIn)
    {
        await Serve(BuiltIn(First) with { IsBuiltIn = wasBuiltIn });
        await Assert.ThrowsAsync<PackRefusedException>(() => _node.AdoptStartPack(BuiltIn(Second) with { IsBuiltIn = isBuiltIn }));
    }

    [Fact]
    public async Task Params_that_were_set_over_the_API_are_carried_into_each_new_version()
    {
        await Serve(BuiltIn(First));
        await _node.Maintenance.Change(Proposal(First, most: "7"));
        foreach (string version in new[] { Second, Second + "# a third" })
        {
            await _node.AdoptStartPack(BuiltIn(version));
            Assert.Equal(Proposal(version, most: "7").Pack.Version, _node.Active.Version.Pack);
            Assert.Null(await _node.AdoptStartPack(BuiltIn(version)));
        }
    }

    [Fact]
    public async Task Rules_that_were_edited_over_the_API_stay_until_it_is_forced()
    {
        await Serve(BuiltIn(First));
        var edited = await _node.Maintenance.Change(Proposal(First + "rules: {own: {when: n > most, outcome: FLAG}}"));
        Assert.Null(await _node.AdoptStartPack(BuiltIn(Second)));
        Assert.Equal(edited.Version.Pack, _node.Active.Version.Pack);
        Assert.Equal(BuiltIn(Second).Pack.Version, await _node.Sequencer.Run(ledger => ledger.Journal.Facts.DeclinedPack));

        await _node.AdoptStartPack(BuiltIn(Second) with { IsForced = true });
        Assert.Equal(BuiltIn(Second).Pack.Version, _node.Active.Version.Pack);
    }

    [Fact]
    public async Task Other_params_on_the_command_line_replace_what_was_set_over_the_API_and_say_so()
    {
        await Serve(BuiltIn(First));
        await _node.Maintenance.Change(Proposal(First, most: "7"));
        var taken = await _node.AdoptStartPack(BuiltIn(First, most: "9"));
        Assert.Equal((Proposal(First, most: "9").Pack.Version, "most=7"), (_node.Active.Version.Pack, taken!.Undoes));
    }

    private static PackProposal Proposal(string yaml, string? most = null)
    {
        Dictionary<string, string> overrides = most is null ? [] : new Dictionary<string, string> { ["most"] = most };
        return PackProposal.Of(Packs.TryLoad(yaml, overrides), overrides, "test", isForced: false)!;
    }

    private static PackProposal BuiltIn(string yaml, string? most = null) => Proposal(yaml, most) with { IsBuiltIn = true };

    private async Task Serve(PackProposal first)
    {
        _node = Node.InMemory(new NodeOptions(), first);
        var submission = new Submission { Author = "test" };
        submission.Text.AppendUtf8(ServerRig.Pay("a"));
        submission.Records.Add(new() { Text = .., Line = 1 });
        await new Intake(() => _node.Sequencer).Decide(submission);
    }
}
