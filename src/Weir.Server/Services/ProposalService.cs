using Weir.Language.Values;
using Weir.Server.Access;
using Weir.Storage;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Server.Services;

/// <summary><paramref name="BasedOn"/> is the version that was in force. A list of proposals has no <paramref name="Text"/>.</summary>
internal sealed record ProposalView(
    long Number,
    string Pack,
    int BasedOn,
    string Author,
    string Time,
    string? Comment = null,
    string? Text = null,
    IReadOnlyDictionary<string, string>? Set = null
);

/// <summary>Changes of pack that wait for a second person.</summary>
internal sealed class ProposalService(Node node, PackService packs)
{
    private readonly Turns _turns = new();

    public List<ProposalView> List() => Stored().ConvertAll(View);

    public ProposalView Find(long number)
    {
        var found = Get(number);
        return View(found) with { Text = found.Files.Files[found.Files.MainFile], Set = found.Files.Overrides };
    }

    /// <summary>The files must be of a pack without errors.</summary>
    public Task<ProposalView> Propose(PackFiles files, string author, string? comment) =>
        _turns.Take(async () =>
        {
            PackService.CheckComment(comment);
            string pack = PackService.Valid(files.Load()).Pack!.Version;
            if (pack == node.Active.Version.Pack)
                throw ApiException.Conflict($"{pack} is in force already");
            if (Stored().Count >= ServerLimits.Proposals)
                throw ApiException.Conflict($"{ServerLimits.Proposals} proposals are waiting; approve or discard one first");
            return View(
                await node.Sequencer.Run(ledger =>
                {
                    var proposal = new StoredProposal(
                        ledger.Journal.Facts.NextProposal,
                        pack,
                        files,
                        ledger.Active.Version.Number,
                        author,
                        ledger.Now,
                        comment
                    );
                    ledger.Journal.Facts = ledger.Journal.Facts with { NextProposal = proposal.Number + 1 };
                    Shelves.Proposals.Put(ledger.Log.Writes, Shelves.Proposals.KeyOf(proposal.Number), proposal);
                    ledger.Journal.Audit(
                        author,
                        "proposal.create",
                        $"{proposal.Number}",
                        $"{pack}{(comment is null ? "" : $"; {comment}")}"
                    );
                    return proposal;
                })
            );
        });

    public Task<PackChange> Approve(long number, string approver, bool force) =>
        _turns.Take(async () =>
        {
            var proposal = Get(number);
            if (proposal.Author.Equals(approver, StringComparison.OrdinalIgnoreCase))
                throw ApiException.Forbidden("a proposal needs the approval of someone other than its author");
            var change = await packs.Adopt(
                proposal.Files,
                new($"{proposal.Author}, approved by {approver}", proposal.Comment, force) { BasedOn = proposal.BasedOn, IsApproved = true }
            );
            await Remove(number, approver, "proposal.approve");
            return change;
        });

    /// <summary>An analyst may discard only their own.</summary>
    public Task<ProposalView> Discard(long number, Caller caller) =>
        _turns.Take(async () =>
        {
            var proposal = Get(number);
            if (caller.Role != Role.Admin && proposal.Author != caller.Name)
                throw ApiException.Forbidden("only its author or an admin may discard a proposal");
            await Remove(number, caller.Name, "proposal.discard");
            return View(proposal);
        });

    private static ProposalView View(StoredProposal found) =>
        new(found.Number, found.Pack, found.BasedOn, found.Author, IsoTime.ToString(found.Time), found.Comment);

    private List<StoredProposal> Stored() => Shelves.Proposals.Read(node.Stores.Log);

    public StoredProposal Get(long number) =>
        Shelves.Proposals.Get(node.Stores.Log, Shelves.Proposals.KeyOf(number))
        ?? throw ApiException.NotFound($"no proposal {number} is waiting");

    private Task<bool> Remove(long number, string author, string action) =>
        node.Sequencer.Run(ledger =>
        {
            ledger.Log.Writes.Delete(Family.Records, Shelves.Proposals.KeyOf(number));
            ledger.Journal.Audit(author, action, $"{number}");
            return true;
        });
}
