using System.Diagnostics;
using Microsoft.AspNetCore.Builder;
using Weir.Cluster.Database;
using Weir.Storage.Hosting;
using Weir.Storage.Stores;

namespace Weir.Cluster.Keeping;

/// <summary>
/// An ordinary node over PostgreSQL, whose events the key groups decide. So what must happen once in a cluster happens here as on
/// one machine: the log, the stream clock, reports, sinks, cases, and changes of pack.
/// </summary>
internal sealed class Keeper(Member member)
{
    /// <summary>After so long without the database, another node may have better luck.</summary>
    private static readonly TimeSpan LongestTrouble = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(50),
        LongestAsk = TimeSpan.FromSeconds(1);

    private readonly NodeRoll _roll = new(member);
    private volatile Serving? _serving;
    private volatile string _trouble = "the cluster is starting";
    private volatile bool _isFenced;
    private long? _epoch;

    public Generations Generations => Current.Generations;

    public Tunnels Tunnels => Current.Tunnels;

    private Serving Current => _serving ?? throw new UnavailableException(_trouble);

    /// <summary>Ends when it is told to, or when another node should keep the log.</summary>
    public async Task Run(CancellationToken stop)
    {
        try
        {
            await Keep(stop);
        }
        catch (Exception error)
        {
            if (stop.IsCancellationRequested)
                return;
            ClusterLog.GivesUp(member.Log, _trouble = error.Message);
            // Orleans makes the next keeper at once, and that must not become a busy loop.
            await Task.Delay(TimeSpan.FromSeconds(1), stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public Task<string?> Admit(string pack) =>
        Current.Node.Sequencer.Run(ledger => member.Refusal(pack, ledger.Active.Version.Pack, ledger.Journal.Facts));

    public async Task<Standing> Ask(long spoilt, NodeReport? report)
    {
        if (report is not null)
            _roll.Note(report, Current.App.Services);
        for (long started = Stopwatch.GetTimestamp(); ; await Task.Delay(Tick))
        {
            if (await Generations.Ask(spoilt) is { } standing)
                return standing;
            if (Stopwatch.GetElapsedTime(started) > LongestAsk)
                throw new UnavailableException("the key groups are being started");
        }
    }

    public Task Audit(string author, string action, string subject, string detail) =>
        Current.Node.Sequencer.Run(ledger =>
        {
            ledger.Journal.Audit(author, action, subject, detail);
            return true;
        });

    private async Task Keep(CancellationToken stop)
    {
        var program = member.Program;
        using var connectors = program.NewConnectors();
        connectors.IsKafkaReadElsewhere = member.SharesPartitions;
        var options = connectors.Adjust(program.Options) with
        {
            IsServing = true,
            CheckpointMicros = Math.Min(program.Options.CheckpointMicros, ClusterLimits.LongestCheckpointMicros),
            Decider = submission =>
                member.Dispatcher.Decide(submission, () =>
                    member.Epoch > _epoch ? new UnavailableException("the log has moved to another node") : null
                ),
        };
        await using var node = await Task.Factory.StartNew(
            () => Node.Over(OpenStores, options, program.Pack),
            stop,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        using var tunnels = new Tunnels();
        await using var app = await program.StartServer(
            node,
            connectors,
            new(tunnels.Socket, member.TakeLeaveToChangePack(), () => _roll.View(node, _serving?.Generations))
        );
        try
        {
            _serving = new(node, app, tunnels, new(node, member));
            connectors.Start(node);
            await Watch(node, stop);
        }
        finally
        {
            (_serving, _trouble) = (null, "the log is moving to another node");
            tunnels.Dispose();
            await Task.WhenAll(connectors.Stop(), app.StopAsync(new CancellationToken(canceled: true)))
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        ShowLife(node, isRunning: false);
    }

    private StorePair OpenStores()
    {
        try
        {
            var store = member.Database.BeginEpoch(_epoch).GetAwaiter().GetResult();
            _epoch = store.Epoch;
            ClusterLog.Keeping(member.Log, store.Epoch);
            return new(store, store);
        }
        catch (FencedException)
        {
            _isFenced = true;
            throw;
        }
    }

    private static void ShowLife(Node node, bool isRunning)
    {
        var sequencer = node.Sequencer;
        try
        {
            ((PostgresStore)sequencer.Ledger.Stores.Log).ShowLife(isRunning);
        }
        catch (StorageException error)
        {
            sequencer.Fail(error);
        }
    }

    private async Task Watch(Node node, CancellationToken stop)
    {
        var (showing, tending) = (Task.CompletedTask, Task.CompletedTask);
        for (
            long healthy = Stopwatch.GetTimestamp(), shown = healthy;
            !stop.IsCancellationRequested;
            await Task.Delay(Tick, CancellationToken.None)
        )
        {
            if (_isFenced || node.Sequencer.Failure is { IsCompleted: true, Result: FencedException })
                throw new FencedException();
            if (node.Trouble is { } trouble)
            {
                if (Stopwatch.GetElapsedTime(healthy) > LongestTrouble)
                    throw new UnavailableException(trouble);
                continue;
            }
            healthy = Stopwatch.GetTimestamp();
            if (!Generations.IsOf(node.Sequencer))
                _serving = Current with { Generations = new(node, member) };
            if (tending.IsCompleted)
                tending = Generations.Tend();
            if (!showing.IsCompleted || Stopwatch.GetElapsedTime(shown).TotalSeconds < 1)
                continue;
            (shown, showing) = (healthy, Task.Run(() => ShowLife(node, isRunning: true), CancellationToken.None));
            Tunnels.CloseAbandoned();
        }
        await showing;
    }

    private sealed record Serving(Node Node, WebApplication App, Tunnels Tunnels, Generations Generations);
}
