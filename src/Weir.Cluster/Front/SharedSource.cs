using Weir.Connectors;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Storage.Stores;

namespace Weir.Cluster.Front;

/// <summary>Lets this node read its share of Kafka's partitions. The shares follow the membership, and an overlap only makes duplicates.</summary>
internal sealed class SharedSource(Member member) : ISourceHost, IDecider
{
    public IDecider Decider => member.Standing is null ? throw new UnavailableException(member.Trouble) : this;

    public NodeOptions Options => member.Program.Options;

    public ActivePack Active => member.View.Active;

    public byte[]? MaskKey => member.View.MaskKey;

    public bool MayRepeat => true;

    public (int Place, int Among) Share =>
        member.LiveNodes is var nodes
            ? (nodes.FindIndex(node => node.Endpoint.Equals(member.Settings.Address)), Math.Max(1, nodes.Count))
            : default;

    public Task<bool> Decide(Submission submission) => member.Dispatcher.Decide(submission);

    public Task<IStore> SettledLog() => Task.FromResult<IStore>(member.Database.Reader);

    public Task Audit(string author, string action, string subject, string detail) => member.Keeper.Audit(author, action, subject, detail);
}
