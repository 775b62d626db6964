using Weir.Language.Compilation;
using Weir.Language.Values;

namespace Weir.Language.Packs;

/// <summary>A feature as one event type computes it: from <see cref="Expression"/> or from <see cref="Use"/>.</summary>
internal sealed record Feature(string Name, int Slot, DataType Type, string Signature)
{
    /// <summary>The fields, features and params that its definition names.</summary>
    public IReadOnlyList<string> Reads { get; init; } = [];

    public Evaluator? Expression { get; init; }
    public AggregationUse? Use { get; init; }
}

/// <summary>
/// How one event type reads an aggregation and, if it <paramref name="Feeds"/> it, adds to it. <paramref name="Argument"/>
/// is null for <c>count()</c>, and for a type that needs no value of its own.
/// </summary>
internal sealed record AggregationUse(Aggregation Aggregation, int[] KeySlots, bool Feeds, Evaluator? Where, Evaluator? Argument);
