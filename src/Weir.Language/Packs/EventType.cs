using Weir.Language.Compilation;
using Weir.Language.Models;

namespace Weir.Language.Packs;

/// <summary>One kind of event. Its values sit in numbered slots: the fields, and then the features that it can read.</summary>
internal sealed record EventType(int Index, string Name, Field[] Fields)
{
    /// <summary>-1 where the type has none.</summary>
    public required int IdSlot { get; init; }

    /// <summary>-1 where the type has none.</summary>
    public required int TimeSlot { get; init; }

    public required int KeySlot { get; init; }
    public required IReadOnlyList<MatchCondition> Match { get; init; }
    public required IReadOnlyList<string> Topics { get; init; }

    /// <summary>They are not among its <see cref="Fields"/>.</summary>
    public Field[] Secrets { get; init; } = [];

    /// <summary>Something passes its record through, which then follows the fields' values as one more.</summary>
    public bool KeepsRecord { get; init; }

    /// <summary>False if erasing a person leaves their events of this type.</summary>
    public bool IsErasable { get; init; } = true;

    /// <summary>Updates and deletes of rows are events too, so an id may come again with other values.</summary>
    public bool TakesChanges { get; init; }

    /// <summary>The index of the type whose verdicts are this one's events.</summary>
    public int? Labels { get; init; }

    /// <summary>The field with the money at stake, or -1.</summary>
    public int AmountSlot { get; init; } = -1;

    /// <summary>The fields that people may share, such as a device, in order. Decisions can be found by them.</summary>
    public int[] LinkSlots { get; init; } = [];
    public Requirement? Require { get; init; }
    public ModelUse[] Models { get; init; } = [];

    /// <summary>The thresholds, where an experiment varies them.</summary>
    public (Evaluator? Flag, Evaluator? Block) Thresholds { get; init; }

    /// <summary>In the pack's order.</summary>
    public Feature[] Features { get; init; } = [];

    /// <summary>The same features, each after those that it reads.</summary>
    public Feature[] EvaluationOrder { get; init; } = [];

    public Rule[] Rules { get; init; } = [];

    public int SlotCount => Fields.Length + Features.Length;

    /// <summary>-1 for a name that is none of its fields.</summary>
    public int SlotOf(string field) => Array.FindIndex(Fields, candidate => candidate.Name == field);
}

/// <summary>Holds when the record has one of the values at the path.</summary>
internal sealed record MatchCondition(string Path, IReadOnlyList<string> Values);

/// <summary>A type's <c>require</c>. <paramref name="Reads"/> are the names and slots that a rejection quotes.</summary>
internal sealed record Requirement(string Text, Evaluator Holds, (string Name, int Slot)[] Reads)
{
    private readonly int _lastSlot = Reads.Select(read => read.Slot).DefaultIfEmpty(-1).Max();

    /// <summary>Whether it reads this slot or a later one.</summary>
    public bool ReadsFrom(int slot) => _lastSlot >= slot;
}
