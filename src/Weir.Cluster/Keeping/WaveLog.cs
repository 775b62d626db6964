using System.Runtime.InteropServices;
using Weir.Cluster.Database;
using Weir.Engine;
using Weir.Engine.Features;
using Weir.Engine.History;
using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Cluster.Keeping;

/// <summary>Adds what the key groups have decided to the keeper's log, state and reports. Nothing is decided again.</summary>
internal sealed class WaveLog(Ledger ledger, NodeCounts counts)
{
    private readonly ByteBuffer _scratch = new();
    private (DecisionEngine Engine, Replayer Replayer, DecisionFrames Frames)? _tools;

    public void Append(WaveResult wave)
    {
        var engine = ledger.Engine;
        if (_tools?.Engine != engine)
        {
            _tools = (
                engine,
                new(ledger.Lists.Pack, engine.State, engine.Results, engine.Setup, computes: false),
                new(ledger.Lists.Pack, engine.Setup.Shapes, widens: false)
            );
        }

        ledger.Rows.Fetched = ColdKeysOf(wave.Decisions, engine, _tools.Value.Frames)
            .Fetch((PostgresStore)ledger.Stores.State)
            .GetAwaiter()
            .GetResult();
        foreach (byte[] decision in wave.Decisions)
        {
            ledger.Log.Keep("", default, decision, null, 0);
            if (
                !_tools.Value.Replayer.Replay(
                    decision,
                    new DecisionRecord(decision).Is(DecisionMarks.Imported) ? ResultMode.Import : ResultMode.Live
                )
            )
            {
                throw new UnavailableException(
                    "events of two waves together overflow a sum; neither was lost, and the later is rejected when it comes again"
                );
            }

            counts.Count(new(decision));
            ledger.DecideFedBack();
        }
        ledger.Rows.Fetched = null;
        AppendRecords(wave);
        foreach (var (fate, count) in wave.Fates.Index())
            counts.ByFate[fate] += count;
        foreach (var (model, cause) in wave.ModelErrors)
            counts.CountModelError(model, cause);
        counts.Latencies.Add(wave.Took, wave.Decisions.Length);
    }

    private void AppendRecords(WaveResult wave)
    {
        var (journal, writes) = (ledger.Journal, ledger.Log.Writes);
        if (wave.Numbered > Math.Max(journal.Facts.Numbered, ledger.Engine.Progress.Decided))
            journal.Facts = journal.Facts with { Numbered = wave.Numbered };
        foreach (byte[] rejected in wave.Rejected)
            ledger.Reject(Shelf<RejectedRecord>.Parse(rejected) with { Time = ledger.Now });
        foreach (long number in wave.Replayed)
            writes.Delete(Family.Records, Shelves.Rejected.KeyOf(number));
        foreach (long number in wave.Paid)
            writes.Delete(Family.Records, Shelves.Owed.KeyOf(number));
        foreach (var debt in wave.Deferred)
            ledger.Owed!.Add(new OwedEvent(0, 0, debt.Event, debt.Id) { IsImport = debt.IsImport, Deferred = debt.ReadDeferred() });
        foreach (var (source, position) in wave.Positions)
            Shelves.Positions.Put(writes, Shelves.Positions.KeyOf(source), new(source, position));
    }

    private ColdKeys ColdKeysOf(byte[][] decisions, DecisionEngine engine, DecisionFrames frames)
    {
        var (cold, frame) = (new ColdKeys(engine.State), frames.Frame);
        Dictionary<int, (KeyTable Table, int[] Slots)[]> fed = [];
        foreach (byte[] decision in decisions)
        {
            frame.Text.Clear();
            var type = frames.Fill(new(decision))!;
            var tables = CollectionsMarshal.GetValueRefOrAddDefault(fed, type.Index, out _) ??= [
                .. type
                    .Features.Select(feature => feature.Use)
                    .OfType<AggregationUse>()
                    .Where(use => use.Feeds)
                    .Select(use => (engine.State.PlaceOf(use.Aggregation).Table, use.KeySlots))
                    .DistinctBy(use => use.Table),
                .. engine
                    .Results.Views.Where(view => view.View.Feeds[type.Index] is not null)
                    .Select(view => (view.Table, new[] { view.View.Feeds[type.Index]!.KeySlot })),
            ];
            foreach (var (table, slots) in tables)
                cold.Note(table, KeyLookup.KeyOf(slots, frame, _scratch), frame.Text);
            foreach (var report in engine.Results.Reports)
                cold.Note(report.Table, report.KeyOf(type, frame), frame.Text);
        }
        return cold;
    }
}
