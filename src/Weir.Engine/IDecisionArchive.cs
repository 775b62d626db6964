using Weir.Engine.Records;

namespace Weir.Engine;

/// <summary>Where the engine keeps its decisions and finds them again, to tell duplicates. The host supplies it, since it may need a disk.</summary>
internal interface IDecisionArchive
{
    /// <summary>False while all that it has is in the processor's cache anyway.</summary>
    bool IsWorthExpecting => true;

    /// <summary>The latest <see cref="DecisionRecord"/> for an id, or nothing. The bytes are valid until the next call.</summary>
    ReadOnlySpan<byte> Find(string type, ReadOnlySpan<byte> id);

    /// <summary>
    /// Keeps a decision at least until the stream clock reaches <paramref name="forgetAt"/>. That is null for an event whose id
    /// was assigned or cannot repeat, which the engine will never look for.
    /// </summary>
    void Keep(string type, ReadOnlySpan<byte> id, ReadOnlySpan<byte> decision, long? forgetAt, long clock);

    /// <summary>Says that an id will soon be looked for. See <see cref="LookAhead"/>.</summary>
    void Expect(string type, ReadOnlySpan<byte> id);

    /// <summary>Gets ready for the ids that are expected.</summary>
    void Fetch();
}
