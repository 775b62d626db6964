namespace Weir.Cluster.Groups;

/// <summary>The groups on this node, so that those of an ended generation give their memory back.</summary>
internal sealed class HostedGroups
{
    private readonly List<(long Generation, IGrainContext Grain, GroupState State)> _groups = [];

    public long CachedKeys
    {
        get
        {
            lock (_groups)
                return _groups.Sum(group => group.State.CachedKeys);
        }
    }

    public void Add(long generation, IGrainContext grain, GroupState state)
    {
        lock (_groups)
            _groups.Add((generation, grain, state));
        EndBefore(generation);
    }

    public void EndBefore(long generation)
    {
        lock (_groups)
        {
            foreach (var group in _groups.Where(group => group.Generation < generation))
                group.Grain.Deactivate(new(DeactivationReasonCode.ApplicationRequested, "its generation has ended"));
            _groups.RemoveAll(group => group.Generation < generation);
        }
    }
}
