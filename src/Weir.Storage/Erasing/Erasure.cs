using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Storage.Hosting;
using Weir.Storage.Stores;

namespace Weir.Storage.Erasing;

/// <summary>
/// Removes what is kept about one person, of all that was decided before it began. The log goes last, since it is what tells
/// their documents from others', so an erasure that was cut short is completed by running it again.
/// </summary>
internal sealed class Erasure(Sequencer sequencer, Person person, bool isDryRun)
{
    private readonly ErasureResult _result = new(person.Field, isDryRun, new(), []);

    private Ledger Ledger => sequencer.Ledger;

    /// <summary>On the deciding lane, while neither retention nor a change of pack runs.</summary>
    public async Task<ErasureResult> Run(string author)
    {
        await sequencer.Checkpoint();
        var (stores, pack, endBlock) = (Ledger.Stores, Ledger.Active.Pack, Ledger.Log.Tail.Span.FirstBlock);
        var log = new LogEraser(stores.Log, Ledger.Active, person, _result);
        var state = new StateEraser(stores.State, pack, Ledger.Engine.Setup, person, _result);
        var records = new RecordEraser(stores.Log, pack, person, _result);
        await sequencer.Lanes.Chores.Run(() => log.Find(endBlock));
        await sequencer.Lanes.Chores.Run(state.Find);
        if (!isDryRun)
            await EraseState(state);
        await sequencer.Lanes.Chores.Run(records.EraseDocuments);
        await sequencer.Lanes.Chores.Run(records.EraseRejected);
        await sequencer.Lanes.Chores.Run(records.EraseSetAside);
        NoteWhatIsShared(pack, log.Types);

        // In one turn, or a case could be opened again from a decision that is about to go.
        await Ledger.CaseTurns.Take(async () =>
        {
            await sequencer.Lanes.Chores.Run(() => CaseEraser.Erase(stores.Log, Ledger.Active, person, log.Positions, _result));
            if (!isDryRun)
                await sequencer.Lanes.Chores.Run(log.Erase);
            return true;
        });
        if (isDryRun)
            return _result;

        Ledger.Log.ForgetLastRead();
        Ledger.BeginBatch();
        Ledger.Journal.Audit(author, "erase", person.Field, Wording.Count(_result.Removed.Decisions, "decision"));
        await sequencer.Sync();
        // A store keeps what was deleted until it rewrites its files. All of them, in case an earlier try ended just before this.
        foreach (
            var (store, family) in new[]
            {
                (stores.Log, Family.Blocks),
                (stores.Log, Family.Documents),
                (stores.Log, Family.Records),
                (stores.State, Family.State),
            }
        )
        {
            await sequencer.Lanes.Chores.Run(() => store.Reclaim(family, [], Keys.Last));
        }

        return _result;
    }

    /// <summary>Nothing is decided until the rows are gone from the store too, or a key could be loaded from there again.</summary>
    private async Task EraseState(StateEraser state)
    {
        sequencer.IsPaused = true;
        try
        {
            await sequencer.Checkpoint();
            state.Erase(Ledger.Engine.State);
            await sequencer.Checkpoint();
        }
        finally
        {
            sequencer.IsPaused = false;
        }
    }

    private void NoteWhatIsShared(Pack pack, HashSet<EventType> types)
    {
        void Note(IEnumerable<string> names, Func<string, string> sentence)
        {
            if (names.Distinct().ToList() is { Count: > 0 } found)
                _result.Kept.Add(sentence(Wording.List(found)));
        }

        var shared = types
            .SelectMany(type => type.Features)
            .Where(feature => feature.Use is { Feeds: true } use && !use.Aggregation.Per.Any(person.Names.Contains))
            .ToLookup(feature => feature.Reads.Contains(person.Field));
        Note(shared[true].Select(feature => feature.Name), names =>
            $"the value in {names}, under keys that others share, until those windows have passed"
        );
        Note(shared[false].SelectMany(feature => feature.Use!.Aggregation.Per), names =>
            $"what their events added to features per {names}; erase by those fields too where a key is theirs alone"
        );
        Note(
            pack.Reports.Where(report =>
                    (report.KeepsMembers || report.Holds.Contains(person.Field)) && !report.Per.Any(per => per.Name == person.Field)
                )
                .Select(report => report.Name),
            names =>
                $"the value in any open window of {names}, which may emit it once more; when those have closed, erase again by the events' key"
        );
        Note(
            Ledger.Lists.Pack.Lists.Where(list => person.Values.Any(value => list.TryGet(value, out _))).Select(list => list.Name),
            names => $"the entry in the list {names}, since a rule relies on it; remove it there if it should go"
        );
        _result.Kept.Add(
            "their share of totals over many people, and any mention in other people's decisions and cases, the audit trail or the pack's versions"
        );
        _result.Kept.Add("copies outside the data folder: backups, the server's own log, and all that callers and sinks have been sent");
    }
}
