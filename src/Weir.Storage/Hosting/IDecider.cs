using Weir.Storage.Packs;

namespace Weir.Storage.Hosting;

/// <summary>What takes submissions: a node's sequencer, or a cluster.</summary>
internal interface IDecider
{
    ActivePack Active { get; }

    byte[]? MaskKey { get; }

    /// <summary>False if the events were read for a version that is no longer in force. Those that are not settled must then be read again.</summary>
    Task<bool> Decide(Submission submission);
}
