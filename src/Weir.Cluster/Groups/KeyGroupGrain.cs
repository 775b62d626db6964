using Orleans.Concurrency;
using Orleans.Placement;
using Weir.Cluster.Keeping;
using Weir.Storage.Hosting;

namespace Weir.Cluster.Groups;

[KeepAlive, Immovable]
internal sealed class KeyGroupGrain(Member member) : Grain, IKeyGroup
{
    private (GroupState State, Claims Claims)? _life;

    private (GroupState State, Claims Claims) Life
    {
        get
        {
            if (_life is { } life)
                return life;
            DeactivateOnIdle();
            throw new UnavailableException("a key group has ended, or has lost its memory");
        }
    }

    public async Task Start(Standing standing)
    {
        var view = await member.ViewFor(standing);
        var state = new GroupState(view, member.Database.Reader, member.Program.Options.FeatureBytes / ClusterLimits.GroupsPerNode);
        _life = (state, new(member.Database.Reader));
        member.Hosted.Add(standing.Generation, GrainContext, state);
    }

    public Task<Granted> Claim(Guid holder, Immutable<string[]> keys, Immutable<UInt128[]> ids) =>
        Life.Claims.Take(holder, keys.Value, ids.Value);

    public async Task<Immutable<byte[]?[]>> Run(Ticket ticket, Immutable<Errand[]> errands) =>
        new(await Life.State.Run(ticket, errands.Value));

    public async Task<Immutable<HomeAnswer?[]>> Decide(Ticket ticket, Immutable<HomeEvent[]> events) =>
        new(await Life.State.Decide(ticket, await member.ViewFor(ticket.Standing), events.Value));

    public Task Release(Guid holder, Ticket? ticket, Immutable<(UInt128 Id, byte[] Decision)[]> decided, Immutable<string[]> kept)
    {
        Life.Claims.Release(holder, ticket, decided.Value, kept.Value);
        return Task.CompletedTask;
    }
}
