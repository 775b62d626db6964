using Weir.Storage.Hosting;
using Weir.Storage.Stores;

namespace Weir.Connectors;

/// <summary>What a source feeds: one node, or a cluster.</summary>
internal interface ISourceHost
{
    IDecider Decider { get; }

    NodeOptions Options { get; }

    /// <summary>Whether records can be decided before their position is stored, so that even those without an id need one.</summary>
    bool MayRepeat { get; }

    /// <summary>This reader's place among those that share the partitions.</summary>
    (int Place, int Among) Share { get; }

    /// <summary>Has all that was sent before.</summary>
    Task<IStore> SettledLog();

    Task Audit(string author, string action, string subject, string detail);
}

/// <summary>One life of a node's sequencer. Positions are read from the store, so nothing may go on into the next.</summary>
internal sealed class NodeSource(Node node) : ISourceHost
{
    private readonly Sequencer _sequencer = node.Sequencer;

    public IDecider Decider => _sequencer;

    public NodeOptions Options => node.Options;

    public bool MayRepeat => node.Options.Decider is not null;

    public (int Place, int Among) Share => (0, 1);

    public Task<IStore> SettledLog() => _sequencer.Run(ledger => ledger.Stores.Log);

    public Task Audit(string author, string action, string subject, string detail) =>
        _sequencer.Run(ledger =>
        {
            ledger.Journal.Audit(author, action, subject, detail);
            return true;
        });
}
