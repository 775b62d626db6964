using System.Diagnostics;
using Orleans.Runtime.Placement;
using Weir.Cluster.Database;
using Weir.Cluster.Deciding;
using Weir.Engine.State;
using Weir.Language.Values;
using Weir.Storage.Hosting;

namespace Weir.Cluster.Keeping;

/// <summary>
/// Hands out tickets and commits waves, for as long as one sequencer lives. A group holds nothing that is not in the log or in a wave
/// under way. So after any doubt the generation ends: its waves can no longer commit, a checkpoint is written, and new groups start from that.
/// </summary>
/// <remarks>All of its state belongs to the deciding lane.</remarks>
internal sealed class Generations(Node node, Member member)
{
    public const int EpochShift = 24;

    private readonly Sequencer _sequencer = node.Sequencer;
    private readonly WaveLog _log = new(node.Sequencer.Ledger, node.Counts);
    private readonly SortedDictionary<long, (long Horizon, long Since)> _open = [];
    private readonly Dictionary<long, long> _lentSince = [];
    private readonly HashSet<long> _ownDebts = [];
    private long _generation = ((PostgresStore)node.Stores.Log).Epoch << EpochShift;
    private long _nextTicket = 1,
        _savedBelow,
        _reserved,
        _savedAt;
    private (int Version, int Erasures) _startedWith;
    private Task _saving = Task.CompletedTask;

    /// <summary>Null while the groups serve.</summary>
    private string? _ended = "this node has become the keeper";

    /// <summary>Where each group is.</summary>
    public IReadOnlyList<SiloAddress> Places { get; private set; } = [];

    public long Number => _generation;

    private Ledger Ledger => _sequencer.Ledger;

    private bool IsServing =>
        (
            _ended ??=
                _startedWith.Version != Ledger.Active.Version.Number ? "the pack has changed"
                : _startedWith.Erasures != Ledger.Erasures ? "a person was erased"
                : null
        )
            is null;

    private Standing Standing =>
        new(_generation, Places.Count, Ledger.Active.Version.Number, Ledger.Journal.NextListChange, Ledger.Journal.NextAudit);

    public bool IsOf(Sequencer sequencer) => sequencer == _sequencer;

    public Task<Standing?> Ask(long spoilt) =>
        _sequencer.Run(_ =>
        {
            if (spoilt == _generation)
                _ended ??= "a node could not finish a wave";
            return IsServing ? Standing : null;
        });

    public Task<Ticket?> Open(long generation, int events, bool paysDebts) =>
        _sequencer.Run(ledger =>
        {
            if (!IsServing || generation != _generation)
                return new Ticket(Standing with { Generation = 0 }, 0, 0, 0, 0, []);
            if (!paysDebts && (_ownDebts.Count > 0 || ledger.Owed!.HasNew))
                return null;
            var (progress, saved) = (ledger.Engine.Progress, new ByteBuffer(96));
            // Assigned ids count the events, as on one machine. Waves that overlap get stretches of their own.
            long numbered = Math.Max(Math.Max(progress.Decided, ledger.Journal.Facts.Numbered), _open.Count == 0 ? 0 : _reserved);
            _reserved = numbered + events;
            progress.Save(saved, numbered);
            _open[_nextTicket] = (progress.Horizon, Stopwatch.GetTimestamp());
            return new Ticket(Standing, _nextTicket++, ledger.Now, _savedBelow, _open.First().Value.Horizon, saved.Written.ToArray());
        });

    public Task<Debt[]?> Commit(WaveResult wave) =>
        _sequencer.Run(ledger =>
        {
            // The groups have counted by the list as it was, and the keeper would count by the list as it is.
            if (
                wave.Ticket.Standing.NextListChange != ledger.Journal.NextListChange
                && wave.Ticket.Standing.Generation == _generation
                && ledger.Active.Pack.Aggregations.Any(aggregation => aggregation.NamesList)
            )
            {
                _ended ??= "a list has changed during a wave";
            }

            if (!IsServing || wave.Ticket.Standing.Generation != _generation || !_open.Remove(wave.Ticket.Number))
                return null;
            PayOwnDebts();
            foreach (long paid in wave.Paid)
            {
                _lentSince.Remove(paid);
                _ownDebts.Remove(paid);
            }
            _log.Append(wave);
            return Lend();
        });

    /// <summary>Does what is due. A failure shows in the sequencer or ends the generation, and the next call goes on from there.</summary>
    public Task Tend() =>
        _sequencer
            .Lanes.Decide.Run(async () =>
            {
                var nodes = member.LiveNodes;
                if (!nodes.SequenceEqual(Places.Distinct()))
                    _ended ??= "a node has joined or left";
                if (
                    _open
                        .Values.Select(ticket => ticket.Since)
                        .Concat(_lentSince.Values)
                        .Any(since => Stopwatch.GetElapsedTime(since) > ClusterLimits.Abandoned)
                )
                {
                    _ended ??= "a node has gone silent in a wave";
                }

                if (!IsServing)
                    await Begin(nodes);
                else
                    PayOwnDebts();
                if (
                    _saving.IsCompleted
                    && _savedBelow < _nextTicket
                    && Stopwatch.GetElapsedTime(_savedAt).TotalMicroseconds > node.Options.CheckpointMicros
                )
                {
                    _saving = NoteSaved();
                }
            })
            .Unwrap();

    private async Task NoteSaved()
    {
        long below = _open.Count == 0 ? _nextTicket : _open.Keys.First();
        _savedAt = Stopwatch.GetTimestamp();
        await _sequencer.Checkpoint();
        _savedBelow = below;
    }

    private async Task Begin(List<SiloAddress> nodes)
    {
        var started = (Ledger.Active.Version.Number, Ledger.Erasures);
        _generation++;
        _open.Clear();
        _lentSince.Clear();
        _ownDebts.Clear();
        await _sequencer.Checkpoint();
        await _sequencer.Sync();
        // Whatever was lent is owed again.
        Ledger.Owed!.Recall();
        Places =
        [
            .. Enumerable
                .Range(0, Math.Min(KeyGroups.Count, ClusterLimits.GroupsPerNode * nodes.Count))
                .Select(group => nodes[group % nodes.Count]),
        ];
        var standing = Standing;
        // The groups read the pack and the lists that it names from PostgreSQL.
        await _sequencer.Sync();
        var starting = Task.WhenAll(
            Places.Select(
                (place, group) =>
                    Task.Run(() =>
                    {
                        RequestContext.Set(IPlacementDirector.PlacementHintKey, place);
                        return member.Group(standing, group).Start(standing);
                    })
            )
        );
        while (await Task.WhenAny(starting, Task.Delay(ClusterLimits.Heartbeat)) != starting)
        {
            if (nodes.Except(member.LiveNodes).Any())
                return;
        }
        await starting;
        ClusterLog.Regrouped(member.Log, Places.Count, nodes.Count, _ended!);
        (_ended, _startedWith) = (null, started);
        PayOwnDebts();
    }

    private Debt[] Lend()
    {
        Debt[] debts = [.. Ledger.Owed!.TakeNew().Select(Debt.Of)];
        foreach (var debt in debts)
            _lentSince[debt.Number] = Stopwatch.GetTimestamp();
        return debts;
    }

    /// <summary>Those of labels, of idle windows, and of an earlier generation, which no wave is waiting for.</summary>
    private void PayOwnDebts()
    {
        if (Lend() is not { Length: > 0 } debts)
            return;
        _ownDebts.UnionWith(debts.Select(debt => debt.Number));
        var standing = Standing;
        _ = _sequencer
            .Run(_ => true)
            .ContinueWith(
                _ => new Exchange(member).Pay(standing, debts),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnRanToCompletion,
                TaskScheduler.Default
            );
    }
}
