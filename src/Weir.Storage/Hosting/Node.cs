using Weir.Storage.Packs;
using Weir.Storage.Stores;

namespace Weir.Storage.Hosting;

/// <summary>Stores that have never had a pack were opened without one.</summary>
internal sealed class NoPackException() : Exception("there is no pack to serve");

/// <summary>
/// A durable engine on its threads. When its stores fail it refuses all work, and keeps trying to recover from them as a restart
/// would, so that freeing a full disk is all that it takes.
/// </summary>
internal sealed class Node : IAsyncDisposable
{
    private const int AttemptsPerReport = 30;

    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(200),
        RetryInterval = TimeSpan.FromSeconds(2);

    private readonly Func<StorePair> _openStores;
    private readonly DataFolder? _folder;
    private readonly Lanes _lanes = Lanes.OfThreads();
    private readonly CancellationTokenSource _closing = new();
    private readonly Task _watching;
    private volatile Running _running;

    private Node(Func<StorePair> openStores, DataFolder? folder, NodeOptions options, PackProposal? first)
    {
        (_openStores, _folder, Options) = (openStores, folder, options);
        try
        {
            _running = Recover(first);
        }
        catch
        {
            _lanes.Dispose();
            folder?.Dispose();
            throw;
        }

        _watching = Task.Run(Watch);
    }

    /// <summary>Raised with what stopped the node or one of its chores, and with null when it serves again.</summary>
    public event Action<Exception?>? Troubled;

    public NodeOptions Options { get; }
    public NodeCounts Counts { get; } = new();
    public Sequencer Sequencer => _running.Sequencer;
    public Maintenance Maintenance => _running.Maintenance;
    public ActivePack Active => Sequencer.Ledger.Active;
    public StorePair Stores => Sequencer.Ledger.Stores;
    public string? Folder => _folder?.Path;

    /// <summary>Why no work is taken, or null.</summary>
    public string? Trouble => Sequencer.Failure is { IsCompleted: true } failure ? failure.Result.Message : null;

    /// <summary>A folder that has never had a pack gets <paramref name="first"/>. Otherwise its stored pack is in force.</summary>
    public static Node Open(string path, NodeOptions options, PackProposal? first)
    {
        if (first is null && DataFolder.IsEmpty(path))
            throw new NoPackException();
        var folder = new DataFolder(path, mayCreate: true);
        return new(() => folder.OpenStores(options.BlockCacheBytes), folder, options, first);
    }

    public static Node Over(Func<StorePair> openStores, NodeOptions options, PackProposal first) => new(openStores, null, options, first);

    public static Node InMemory(NodeOptions options, PackProposal first)
    {
        var stores = new StorePair(new MemoryStore(), new MemoryStore());
        return new(() => stores, null, options, first);
    }

    /// <summary>
    /// Puts the pack that a process was started with in force, unless a change made over the API stands. Null in that case.
    /// See <see cref="StartPacks.Sparing"/>.
    /// </summary>
    public async Task<PackSwitch?> AdoptStartPack(PackProposal given) =>
        await Sequencer.Run(ledger => StartPacks.Sparing(ledger, given)) is { } proposal ? await Maintenance.Change(proposal) : null;

    /// <summary>Puts the pack that a process was started with in force, whatever has been changed since the last start.</summary>
    public async Task<PackSwitch> ImposeStartPack(PackProposal given)
    {
        var proposal = await Sequencer.Run(ledger => StartPacks.Replacing(ledger, given)).ConfigureAwait(false);
        return await Maintenance.Change(proposal).ConfigureAwait(false);
    }

    public async ValueTask DisposeAsync()
    {
        if (_closing.IsCancellationRequested)
            return;
        await _closing.CancelAsync().ConfigureAwait(false);
        await _watching.ConfigureAwait(false);
        await Maintenance.Close().ConfigureAwait(false);
        _folder?.Dispose();
        _lanes.Dispose();
    }

    private Running Recover(PackProposal? first)
    {
        var stores = _openStores();
        try
        {
            var sequencer = new Sequencer(Recovery.Open(stores, Options, Counts, first) ?? throw new NoPackException(), _lanes, Counts);
            // A wrong key must stop a server as it starts, and not at its first event.
            _ = Options.IsServing ? sequencer.Ledger.Journal.MaskKey : null;
            return new(sequencer, new(sequencer, Options));
        }
        catch
        {
            stores.Dispose();
            throw;
        }
    }

    private async Task Watch()
    {
        while (!_closing.IsCancellationRequested)
        {
            // Not awaited, since a round of retention must not hold up the checkpoints that later ticks begin.
            _ = Maintenance
                .Tick()
                .ContinueWith(
                    tick => Report(tick.Exception!.InnerException!),
                    CancellationToken.None,
                    TaskContinuationOptions.OnlyOnFaulted,
                    TaskScheduler.Default
                );
            await Task.WhenAny(Sequencer.Failure, Task.Delay(TickInterval, _closing.Token));
            if (Sequencer.Failure.IsCompleted)
                await Reopen(await Sequencer.Failure);
        }
    }

    private void Report(Exception choreFailure)
    {
        if (Trouble is null)
            Troubled?.Invoke(choreFailure);
    }

    private async Task Reopen(Exception failure)
    {
        Counts.StorageFailures++;
        Troubled?.Invoke(failure);
        await Maintenance.Close();
        for (int attempt = 0; ; attempt++)
        {
            await Task.Delay(RetryInterval, _closing.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (_closing.IsCancellationRequested)
                return;
            try
            {
                var running = Recover(null);
                await Prove(running);
                _running = running;
                Troubled?.Invoke(null);
                return;
            }
            catch (Exception error)
            {
                if (attempt % AttemptsPerReport == 0)
                    Troubled?.Invoke(error);
            }
        }
    }

    /// <summary>The node is ready again only once both stores have taken a write.</summary>
    private async Task Prove(Running running)
    {
        try
        {
            await running.Sequencer.Run(ledger => ledger.Journal.Facts = ledger.Journal.Facts);
            await _lanes.Decide.Run(running.Sequencer.Checkpoint).Unwrap();
        }
        catch
        {
            await running.Maintenance.Close();
            throw;
        }
    }

    private sealed record Running(Sequencer Sequencer, Maintenance Maintenance);
}
