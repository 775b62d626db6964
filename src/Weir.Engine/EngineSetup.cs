using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Engine.State;
using Weir.Language.Compilation;
using Weir.Language.Packs;

namespace Weir.Engine;

/// <summary>
/// What a host that outlives one version of a pack tells the engine. <paramref name="Shapes"/> are those of every version so
/// far, ending with this one's.
/// </summary>
internal sealed record EngineSetup(
    IReadOnlyList<StorePlan> Layout,
    IReadOnlyList<DecisionShape> Shapes,
    IStateBackend? Backend,
    StreamProgress Progress
)
{
    /// <summary>The number of each table in <see cref="ResultRunner.TablesOf"/>.</summary>
    public required IReadOnlyDictionary<string, int> ResultTables { get; init; }

    public IDocumentSink? Sink { get; init; }

    /// <summary>Called for an event that has been judged, while it may still throw <see cref="RejectionException"/>.</summary>
    public Action<EventType, Frame>? BeforeCommit { get; init; }

    public static EngineSetup InMemory(Pack pack, IDocumentSink? sink = null)
    {
        var layout = StateLayout.Of(pack.Aggregations);
        return new(layout, DecisionShape.Of(pack), null, new())
        {
            ResultTables = NumberTables(pack, StateLayout.NextTable(layout)),
            Sink = sink,
        };
    }

    public static Dictionary<string, int> NumberTables(Pack pack, int first) =>
        ResultRunner.TablesOf(pack).Index().ToDictionary(table => table.Item, table => first + table.Index);
}

/// <summary>How one event is to be decided, beyond what it says itself.</summary>
internal readonly ref struct DecideOptions
{
    /// <summary>Gives the decision, and changes nothing.</summary>
    public bool IsDryRun { get; init; }

    /// <summary>An import may be run again after any time, so an event that the archive still has is a duplicate even past <c>remember</c>.</summary>
    public bool IsImport { get; init; }

    /// <summary>A snapshot may be taken again too, and is known as an import is.</summary>
    public bool MayBeOldRepeat { get; init; }

    /// <summary>An output made the event, so it does not count for the stream clock.</summary>
    public bool IsFedBack { get; init; }

    /// <summary>It has been counted for the stream clock elsewhere.</summary>
    public bool IsClockGiven { get; init; }

    /// <summary>The host knows that no other event has its id, which is then neither looked for nor remembered.</summary>
    public bool IsOnlyOne { get; init; }

    /// <summary>The id of an event that has none of its own.</summary>
    public ReadOnlySpan<byte> FallbackId { get; init; }
}
