using Weir.Engine;
using Weir.Engine.History;
using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Engine.State;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Values;
using Weir.Storage.Checkpoints;
using Weir.Storage.Lists;
using Weir.Storage.Log;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Packs;

/// <summary>What the deciding thread knew when a change of pack began.</summary>
internal sealed record FillStart(ActivePack Active, IReadOnlyList<ListEdit> Edits, long NextListChange, long Horizon, bool HasDecided);

/// <summary>
/// Builds a new pack's new aggregations, reports and views from the log, in tables of their own, while the old pack serves. Those whose
/// definition is unchanged keep their stores. A report emits no row for a window that had closed by then.
/// </summary>
internal sealed class FeatureFill
{
    private const int BlocksPerStep = 64;

    private readonly StorePair _stores;
    private readonly PackProposal _proposal;
    private readonly FillStart _start;
    private readonly long _memoryBytes;
    private readonly FillTargets _targets;
    private readonly List<DecisionShape> _logged;
    private readonly FillPlan _plan;
    private readonly StateRows _rows;
    private readonly FeatureState _state;
    private readonly StreamProgress _progress = new();
    private readonly ListHistory _lists;
    private readonly Replayer _replayer;
    private readonly ResultRunner _results;
    private readonly string[][] _lacking;
    private long _unsavedEvents;

    /// <exception cref="PackRefusedException">The change would lose history, and is not forced.</exception>
    public FeatureFill(StorePair stores, PackProposal proposal, FillStart start, long memoryBytes)
    {
        (_stores, _proposal, _start, _memoryBytes, _rows) = (stores, proposal, start, memoryBytes, new(stores.State));
        var (old, logStart) = (start.Active, Retention.StartOf(stores.Log));
        var lists = new EditedLists(proposal.Pack, start.Edits);
        if (lists.FindMisfit() is { } misfit)
            Lose(misfit);
        CheckTypes(old.Pack);
        CheckRows(old.Pack);
        CheckLabels(old.Pack);

        _logged = old
            .Versions.Where(
                (_, i) =>
                    i + 1 == old.Versions.Count || old.Versions[i + 1].FirstBlock > Math.Max(logStart.Block, old.Versions[i].FirstBlock)
            )
            .SelectMany(version => version.Shapes)
            .ToList();
        _targets = FillTargets.Unknown(proposal.Pack, old.Pack);
        _plan = new(lists.Pack, _targets, _logged);
        CheckReach(logStart);
        if (_plan.RemoteModels.Count > 0 && start.HasDecided)
        {
            Lack($"{StartShort(_targets.Names)}, since the log lacks the answers of {Wording.List(_plan.RemoteModels)}");
        }

        var added = StateLayout.Of(_targets.Aggregations, old.Version.NextTable);
        var results = EngineSetup.NumberTables(_plan.Pack, StateLayout.NextTable(added, old.Version.NextTable));
        NextTable = StateLayout.NextTable(added, old.Version.NextTable) + results.Count;
        ResultTables = ResultRunner
            .TablesOf(proposal.Pack)
            .ToDictionary(table => table, table => results.TryGetValue(table, out int id) ? id : old.Version.ResultTables[table]);
        Layout = [.. StoredPlan.Bind(old.Version.Layout, proposal.Pack), .. added];
        // An earlier attempt may have left rows in the tables that are about to be used.
        StateRows.KeepOnly(stores.State, old.Version.Tables());
        var helpers = StateLayout.Of(_plan.Pack.Aggregations.Except(_targets.Aggregations), NextTable);
        var setup = new EngineSetup([.. added, .. helpers], old.Shapes, _rows, _progress) { ResultTables = results };
        _state = new(setup.Layout, new(proposal.Pack.Zone), _rows);
        _results = new(_plan.Pack, _state, setup);
        _replayer = new(_plan.Pack, _state, _results, setup, computes: true);
        _lacking = [.. old.Shapes.Select(shape => _plan.FieldsLackingIn(shape).ToArray())];
        NextBlock = logStart.Block;
        _lists = new(stores.Log, lists, start.NextListChange, NextBlock);
    }

    public IReadOnlyList<StorePlan> Layout { get; }
    public Dictionary<string, int> ResultTables { get; }

    public int NextTable { get; }
    public long NextBlock { get; private set; }
    public IReadOnlyList<string> Filled => _targets.Names;

    /// <summary>What history a forced change or an upgrade lacks.</summary>
    public List<string> Gaps { get; } = [];

    // A session has no longest length, so it takes all that the log has.
    private long NeededFrom =>
        _targets.Reports.Any(report => report.Window.GapMicros is not null) ? long.MinValue : _start.Horizon - _plan.ReachMicros;

    /// <summary>Reads some more of the log, which must be synced up to <paramref name="endBlock"/>. False once it is there.</summary>
    public bool Advance(long endBlock)
    {
        if (Filled.Count == 0)
            return false;
        _lists.ReadAhead();
        var (ticks, end) = (new TickHistory(_stores.Log, NextBlock, _results), Math.Clamp(endBlock, NextBlock, NextBlock + BlocksPerStep));
        LogBlock.Scan(_stores.Log, NextBlock, end, block =>
        {
            ticks.AdvanceTo(block.Number);
            Replay(block);
        });
        ticks.AdvanceTo(end);
        if (end == NextBlock)
            return false;
        NextBlock = end;
        if (_state.Caches.Sum(cache => cache.ChangedBytes) > _memoryBytes / 2 || _unsavedEvents > Hosting.Ledger.MostTailEvents)
            Save();
        _state.Evict(_memoryBytes);
        return true;
    }

    public void Save()
    {
        if (Filled.Count > 0)
            new Checkpoint(_state, _rows).Complete(_stores.State);
        _unsavedEvents = 0;
    }

    /// <summary>History and ids go by a type's name, so a renamed type would start with every limit unspent.</summary>
    private void CheckTypes(Pack old)
    {
        string[] before = [.. old.Types.Select(type => type.Name)],
            after = [.. _proposal.Pack.Types.Select(type => type.Name)];
        if (_start.HasDecided && before.Except(after).Any() && after.Except(before).Any())
        {
            Lose(
                $"the event type {Wording.List(after.Except(before))} would start without the history and ids of {Wording.List(before.Except(after))}"
            );
        }
    }

    /// <summary>Rows go by their report's name, so other windows or keys under it would count the same events twice.</summary>
    private void CheckRows(Pack old)
    {
        static object Shape(Report report) =>
            (report.Window with { GraceMicros = 0 }, string.Join(' ', report.Per.Select(per => per.Name)));
        foreach (var report in _start.HasDecided ? _proposal.Pack.Reports : [])
        {
            if (old.Reports.Any(before => before.Name == report.Name && !Shape(before).Equals(Shape(report))))
                Lose($"the report `{report.Name}` would mix rows of other windows or keys with its earlier ones, unless it is renamed");
        }
    }

    private void CheckReach(LogStart logStart)
    {
        if (logStart.RemovedThrough is not { } removed)
            return;
        List<string> Beyond(Pack pack, FillTargets targets) =>
            [
                .. targets
                    .OneByOne()
                    .Where(one => _start.Horizon - new FillPlan(pack, one, _logged).ReachMicros < removed)
                    .Where(one => !(_proposal.IsUpgrade && one.Aggregations.Any(found => EndsSoon(found.Window))))
                    .Select(one => one.Names[0]),
            ];
        string since = $"the log no longer has the events up to {IsoTime.ToString(removed)}";
        if (Beyond(_proposal.Pack, _targets) is { Count: > 0 } incomplete)
            Lack($"{StartShort(incomplete)}, since {since}");
        if (
            Beyond(_start.Active.Pack, new(FillTargets.Unknown(_start.Active.Pack, _proposal.Pack).Aggregations, [], [])) is
            { Count: > 0 } dropped
        )
        {
            Lack($"the history of {Wording.List(dropped)} {(_proposal.IsUpgrade ? "is" : "would be")} dropped for good, since {since}");
        }
    }

    /// <summary>Such a history has no longest length, but seldom outlasts the log. Naming it would bury the gaps that matter.</summary>
    private static bool EndsSoon(Window window) => window.Kind == WindowKind.Session || window.ExpiresMicros <= Micros.Day;

    private string StartShort(IReadOnlyList<string> names)
    {
        bool isOne = names.Count == 1;
        string verb = _proposal.IsUpgrade ? (isOne ? "starts" : "start") : "would start";
        return $"{Wording.List(names)} {verb} with part of {(isOne ? "its" : "their")} history";
    }

    private void CheckLabels(Pack old)
    {
        string[] added =
        [
            .. _proposal.Pack.Types.Where(type => type.Labels is not null && old.TypeNamed(type.Name) is null).Select(type => type.Name),
        ];
        if (added.Length > 0 && Shelves.Labels.Read(_stores.Log, most: 1).Count > 0)
            Lack($"{Wording.List(added)} would lack the labels given so far, until they are sent again");
    }

    private void Replay(LogBlock block)
    {
        _lists.AdvanceTo(block.Number);
        _progress.WallClock = block.WallClock;
        while (block.TryRead(out _, out var bytes))
        {
            var decision = new DecisionRecord(bytes);
            if (decision.KnownSince < NeededFrom || decision.Is(DecisionMarks.Erased))
            {
                _replayer.Pass(decision);
                continue;
            }

            _unsavedEvents++;
            if (_lacking[decision.Shape] is { Length: > 0 } fields)
            {
                string cause = $"earlier events were logged without {Wording.List(fields)}, or with another type";
                Lack($"{StartShort([.. TargetsLacking(decision.Shape)])}, since {cause}");
                _lacking[decision.Shape] = [];
            }

            if (!_replayer.Replay(bytes))
                Lack($"{Wording.List(Filled)} overflows on some logged events, which would be left out");
        }
    }

    /// <summary>Those of the new features, reports and views that read a field which decisions of a shape did not keep.</summary>
    private IEnumerable<string> TargetsLacking(int shape) =>
        _targets
            .OneByOne()
            .Where(one => new FillPlan(_proposal.Pack, one, _logged).FieldsLackingIn(_start.Active.Shapes[shape]).Any())
            .Select(one => one.Names[0]);

    /// <summary>For what would make state or rows wrong.</summary>
    private void Lose(string what) => AcceptIf(_proposal.IsForced, what);

    /// <summary>For what the log cannot give. Nobody chose an upgrade, and it must not wait for a past that will not come back.</summary>
    private void Lack(string what) => AcceptIf(_proposal.IsForced || _proposal.IsUpgrade, what);

    private void AcceptIf(bool isAccepted, string what)
    {
        if (!isAccepted)
            throw new PackRefusedException($"{what}; force the change to accept that") { CanBeForced = true };
        if (!Gaps.Contains(what))
            Gaps.Add(what);
    }
}
