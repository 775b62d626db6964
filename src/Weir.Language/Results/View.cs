using Weir.Language.Compilation;
using Weir.Language.Packs;

namespace Weir.Language.Results;

/// <summary>How one event type updates a view: its key's slot, and what it gives for each kept value, if anything.</summary>
internal sealed record ViewFeed(Evaluator? Where, int KeySlot, Evaluator?[] Values);

/// <summary>A feature that is worked out whenever the view is read: from its aggregation's state, or from other such values.</summary>
internal sealed record LiveValue(int Slot, Aggregation? Aggregation, Evaluator? Evaluate);

/// <summary>One current document for each key. Its values sit in the slots of <see cref="Frame.Row"/>.</summary>
internal sealed record View(string Name, string Per)
{
    /// <summary>What it remembers of its events: the latest value of each name that is not null. The first is its key.</summary>
    public required RowValue[] Kept { get; init; }

    /// <summary>Each after those that it reads.</summary>
    public required LiveValue[] Live { get; init; }

    public required DocumentTemplate Document { get; init; }

    /// <summary>By the index of an event type; null for one that does not update it.</summary>
    public required ViewFeed?[] Feeds { get; init; }

    public required long? ExpiresMicros { get; init; }

    public required string Signature { get; init; }

    /// <summary>The names that it reads from events.</summary>
    public required IReadOnlyList<string> Reads { get; init; }

    public int SlotCount => Kept.Length + Live.Length;
}
