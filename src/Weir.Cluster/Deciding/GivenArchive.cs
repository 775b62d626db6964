using Weir.Engine;
using Weir.Engine.Records;

namespace Weir.Cluster.Deciding;

/// <summary>The archive of an engine whose ids are looked up elsewhere. It knows only what it is told of the next event.</summary>
internal sealed class GivenArchive : IDecisionArchive
{
    public byte[]? Earlier { get; set; }

    // An erased decision has no id any more, and its event is new again.
    public ReadOnlySpan<byte> Find(string type, ReadOnlySpan<byte> id) =>
        Earlier is not null && new DecisionRecord(Earlier).Id.SequenceEqual(id) ? Earlier : default;

    public void Keep(string type, ReadOnlySpan<byte> id, ReadOnlySpan<byte> decision, long? forgetAt, long clock) => Earlier = null;

    public void Expect(string type, ReadOnlySpan<byte> id) { }

    public void Fetch() { }
}
