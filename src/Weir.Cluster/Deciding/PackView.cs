using System.Text;
using Weir.Cluster.Keeping;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Storage;
using Weir.Storage.Hosting;
using Weir.Storage.Lists;
using Weir.Storage.Log;
using Weir.Storage.Packs;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Cluster.Deciding;

/// <summary>The pack in force and its lists, as a node has read them from PostgreSQL. It never changes, so threads share it.</summary>
internal sealed record PackView(
    Standing Standing,
    ActivePack Active,
    Pack Pack,
    DistantPlan Plan,
    Screen Screen,
    long HashSeed,
    byte[]? MaskKey
)
{
    /// <summary>Reads what has changed since <paramref name="old"/>.</summary>
    public static PackView Read(IStore log, Standing standing, PackView? old, byte[]? givenMaskKey)
    {
        if (old?.Standing.Version == standing.Version)
        {
            return old with
            {
                Standing = standing,
                Pack = old.Standing.NextListChange == standing.NextListChange ? old.Pack : WithEdits(old.Active.Pack, log),
            };
        }

        var loaded = Shelves.PackFiles.Get(log, Shelves.PackFiles.KeyOf(standing.Version))!.Load();
        var active = new ActivePack(
            loaded.Pack ?? throw new StorageException($"the cluster's pack does not load on this node: {loaded.Diagnostics[0].Message}"),
            Shelves.Versions.Read(log)[..standing.Version]
        );
        var (facts, plan) = (Shelves.Facts.Get(log, Shelves.Facts.First)!, new DistantPlan(active));
        return new(
            standing,
            active,
            WithEdits(active.Pack, log),
            plan,
            new(active, plan),
            facts.HashSeed,
            MaskKeys.Of(facts, givenMaskKey)
        );
    }

    public void LendLists(Frame frame)
    {
        foreach (var list in Pack.Lists)
            frame.Lists[list.Index] = list;
    }

    public List<Flight> FlightsOf(List<Submission> submissions)
    {
        var (frame, terms) = (NewFrame(), new Terms(HashSeed));
        return
        [
            .. submissions.SelectMany(submission =>
                submission
                    .Records.Index()
                    .Where(record => record.Item.Fate == Fate.Waiting)
                    .Select(record => new Flight(
                        submission.Events.Written[record.Item.Event].ToArray(),
                        record.Item.FallbackId is { } id ? Encoding.UTF8.GetBytes(id) : null,
                        this,
                        frame,
                        terms
                    )
                    {
                        Submission = submission,
                        Record = record.Index,
                    })
            ),
        ];
    }

    public List<Flight> FlightsOf(Debt[] debts)
    {
        if (debts.Length == 0)
            return [];
        var (frame, terms) = (NewFrame(), new Terms(HashSeed));
        return
        [
            .. debts.Select(debt => new Flight(debt.Event, debt.Id, this, frame, terms) { Debt = debt, Deferred = debt.ReadDeferred() }),
        ];
    }

    private static Pack WithEdits(Pack pack, IStore log) => new EditedLists(pack, Shelves.ListEdits.Read(log)).Pack;

    private Frame NewFrame() => new(Pack.Types.Max(type => type.Fields.Length), new(Pack.Zone), []);
}
