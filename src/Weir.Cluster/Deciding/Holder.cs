using Weir.Cluster.Keeping;
using Weir.Engine.State;
using Weir.Storage.Hosting;

namespace Weir.Cluster.Deciding;

/// <summary>An exchange's claims on keys and ids, over all groups.</summary>
internal sealed class Holder(Member member, Standing standing)
{
    private readonly Guid _id = Guid.NewGuid();
    private HashSet<int> _groups = [];

    /// <summary>Gives those that may go now: with their key and id held, and behind no event of their key that has to wait.</summary>
    public async Task<List<Flight>> Claim(List<Flight> flights)
    {
        var keys = flights.Select(flight => flight.Key).Distinct().ToLookup(key => Member.GroupOf(standing, key));
        var ids = flights.Select(flight => flight.IdHash).OfType<UInt128>().ToLookup(GroupOf);
        int[] groups = [.. keys.Select(group => group.Key).Union(ids.Select(group => group.Key))];
        _groups.UnionWith(groups);
        var answers = await Task.WhenAll(
            groups.Select(group => member.Group(standing, group).Claim(_id, new([.. keys[group]]), new([.. ids[group]])))
        );

        HashSet<string> busy = [];
        Dictionary<UInt128, byte[]?> earlier = [];
        foreach (var (group, granted) in groups.Zip(answers))
        {
            busy.UnionWith(keys[group].Where((_, index) => !granted.Keys[index]));
            foreach (var (index, id) in ids[group].Index().Where(id => granted.Ids[id.Index]))
                earlier[id] = granted.Earlier[index];
        }
        return flights.FindAll(flight =>
        {
            byte[]? decision = null;
            if (flight.IdHash is { } id && !earlier.TryGetValue(id, out decision))
                busy.Add(flight.Key);
            flight.Now = new(decision);
            return !busy.Contains(flight.Key);
        });
    }

    public async Task Release(Ticket? ticket, IEnumerable<Flight> logged, IEnumerable<string> keptKeys)
    {
        var decided = logged
            .Where(flight => flight is { IdHash: not null, Now.Fate: Fate.Decided })
            .ToLookup(flight => GroupOf(flight.IdHash!.Value), flight => (flight.IdHash!.Value, flight.Now.Decision!));
        var kept = keptKeys.ToLookup(key => Member.GroupOf(standing, key));
        await Task.WhenAll(
            _groups.Select(group => member.Group(standing, group).Release(_id, ticket, new([.. decided[group]]), new([.. kept[group]])))
        );
        _groups = [.. kept.Select(group => group.Key)];
    }

    private int GroupOf(UInt128 id) => (int)((ulong)id % KeyGroups.Count) % standing.Groups;
}
