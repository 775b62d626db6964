using Orleans.Concurrency;
using Orleans.Placement;

namespace Weir.Cluster.Keeping;

/// <summary>Gives the <see cref="Keeper"/> a place in the cluster. Should Orleans ever have two, the epoch lets only the later one write.</summary>
[Reentrant, KeepAlive, RandomPlacement, Immovable]
internal sealed class KeeperGrain(Member member) : Grain, IKeeper, IDisposable
{
    private readonly CancellationTokenSource _leaving = new();
    private Keeper _keeper = null!;
    private Task _running = Task.CompletedTask;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        var context = GrainContext;
        _keeper = new(member);
        _running = Task.Run(
            async () =>
            {
                await _keeper.Run(_leaving.Token);
                context.Deactivate(new(DeactivationReasonCode.ApplicationRequested, "it no longer keeps the log"));
            },
            CancellationToken.None
        );
        return Task.CompletedTask;
    }

    public override async Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        await _leaving.CancelAsync();
        await _running.WaitAsync(cancellationToken);
    }

    public Task<string?> Admit(string pack) => _keeper.Admit(pack);

    public Task<Standing> Ask(long spoilt, NodeReport? report) => _keeper.Ask(spoilt, report);

    public Task<Ticket?> Open(long generation, int events, bool paysDebts) => _keeper.Generations.Open(generation, events, paysDebts);

    public Task<Debt[]?> Commit(WaveResult wave) => _keeper.Generations.Commit(wave);

    public Task Audit(string author, string action, string subject, string detail) => _keeper.Audit(author, action, subject, detail);

    public Task Connect(Guid tunnel) => _keeper.Tunnels.Connect(tunnel);

    public Task Send(Guid tunnel, Immutable<byte[]> bytes) => _keeper.Tunnels.Send(tunnel, bytes.Value);

    public async Task<Immutable<byte[]?>> Receive(Guid tunnel) => new(await _keeper.Tunnels.Receive(tunnel));

    public Task Disconnect(Guid tunnel)
    {
        _keeper.Tunnels.Disconnect(tunnel);
        return Task.CompletedTask;
    }

    public void Dispose() => _leaving.Cancel();
}
