using Weir.Engine;
using Weir.Engine.Reports;
using Weir.Engine.Results;
using Weir.Engine.State;
using Weir.Engine.Views;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Values;
using Weir.Storage.Checkpoints;
using Weir.Storage.Stores;

namespace Weir.Storage.Erasing;

/// <summary>Finds a person's keys in the saved state of features, reports and views, and empties them through the engine.</summary>
internal sealed class StateEraser(IStore store, Pack pack, EngineSetup setup, Person person, ErasureResult result)
{
    private readonly List<(int Table, byte[] Key, int[] Spared)> _found = [];
    private readonly TextHeap _heap = new();

    private delegate bool KeyTest(ReadOnlySpan<byte> key, ReadOnlySpan<byte> state);

    /// <summary>It changes nothing, and sees only what a checkpoint has saved.</summary>
    public void Find()
    {
        foreach (var stores in setup.Layout.GroupBy(plan => plan.Table))
        {
            var per = stores.First().Members[0].Per;
            int[] spared = [.. stores.Where(plan => plan.Members.Any(IsSpared)).Select(plan => plan.Id)];
            if (per.Any(person.Names.Contains))
                result.Removed.FeatureKeys += Find(stores.Key, spared, (key, state) => HasOthers(state, spared) && IsTheirs(per, key));
        }

        foreach (var report in pack.Reports.Where(report => report.Per.Any(per => person.Names.Contains(per.Name))))
            result.Removed.OpenReportKeys += Find(setup.ResultTables[ResultRunner.TableOf(report)], [], (key, _) => IsTheirs(report, key));
        foreach (var view in pack.Views.Where(view => view.Kept.Any(kept => person.Names.Contains(kept.Name))))
        {
            bool isErasable = pack.Types.Any(type => type.IsErasable && view.Feeds[type.Index] is not null);
            long left = 0;
            result.Removed.ViewDocuments += Find(setup.ResultTables[ResultRunner.TableOf(view)], [], (key, state) =>
            {
                bool goes = isErasable && person.Has(view.Per, key);
                left += !goes && Mentions(view, state) ? 1 : 0;
                return goes;
            });
            if (left > 0)
            {
                result.Kept.Add(
                    $"the value in {Wording.Count(left, "document")} of `{view.Name}`, {(isErasable ? $"whose `{view.Per}` others may share; erase by that field too if it is theirs alone" : "since its events are not erasable")}"
                );
            }
        }
    }

    /// <summary>On the deciding thread. The next checkpoint deletes the rows.</summary>
    public void Erase(FeatureState state)
    {
        foreach (var (table, key, spared) in _found)
        {
            _heap.Clear();
            Array.Find(state.Tables, known => known.Id == table)!.Erase(state.Pool.Borrow(_heap.Add(key), _heap), spared);
            state.Pool.ReleaseBorrowed();
        }
    }

    private static bool HasOthers(ReadOnlySpan<byte> state, int[] spared)
    {
        for (var sections = new ByteReader(state); !sections.AtEnd; sections.ReadWithLength())
        {
            if (!spared.Contains(sections.ReadCount()))
                return true;
        }

        return false;
    }

    private bool IsSpared(Aggregation aggregation) =>
        pack.Types.Any(type =>
            !type.IsErasable && type.Features.Any(feature => feature.Use is { Feeds: true } use && use.Aggregation == aggregation)
        );

    private int Find(int table, int[] spared, KeyTest isTheirs)
    {
        int before = _found.Count;
        new StateRows(store).Scan(table, (key, state) =>
        {
            _heap.Clear();
            if (isTheirs(key, state))
                _found.Add((table, key.ToArray(), spared));
        });
        return _found.Count - before;
    }

    private bool IsTheirs(IReadOnlyList<string> per, ReadOnlySpan<byte> key)
    {
        var parts = new ByteReader(key);
        foreach (string name in per)
        {
            if (person.Has(name, per.Count == 1 ? key : parts.ReadWithLength()))
                return true;
        }

        return false;
    }

    private bool IsTheirs(Report report, ReadOnlySpan<byte> key)
    {
        var values = new ByteReader(key);
        foreach (var per in ReportRunner.IsGroup(key) ? report.Per : [])
        {
            if (person.Has(per.Name, ValueCodec.Read(ref values, _heap), _heap))
                return true;
        }

        return false;
    }

    private bool Mentions(View view, ReadOnlySpan<byte> state) =>
        view
            .Kept.Zip(ViewRunner.ValuesIn(KeyTable.OnlySection(state), _heap))
            .Any(kept => kept.First.Name == person.Field && person.Has(kept.First.Name, kept.Second, _heap));
}
