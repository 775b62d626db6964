using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Language.Compilation;

/// <summary>A compiled expression. It throws <see cref="OverflowException"/> when a result does not fit its type.</summary>
internal delegate Value Evaluator(Frame frame);

/// <summary>A rule that fired, with its score and the text of its reason.</summary>
internal readonly record struct RuleHit(RuleName Rule, Value Score, Value Reason);

/// <summary><paramref name="Cause"/> is one word, as in metrics, and <paramref name="Error"/> the message for the sender.</summary>
internal sealed record Rejection(string Cause, string Error)
{
    /// <summary>An event of the record's type has been decided under its id.</summary>
    public bool IsIdTaken { get; init; }
}

/// <summary>All that an expression can reach: one event, a row or a view's values, and the pack's lists and calendar.</summary>
internal sealed class Frame(int slotCount, LocalCalendar calendar, IReadOnlyList<PackList> lists)
{
    public Value[] Slots { get; } = new Value[slotCount];

    public TextHeap Text { get; } = new();

    public LocalCalendar Calendar { get; } = calendar;

    public PackList[] Lists { get; } = [.. lists];

    /// <summary>Set wherever features are worked out.</summary>
    public IModelHost? Models { get; set; }

    public Value EventId { get; set; }

    public long Time { get; set; }

    /// <summary>The stream clock once the event has counted for it. Windows <c>by arrival</c> and <c>event.delay</c> read it.</summary>
    public long Clock { get; set; }

    public bool IsLate { get; set; }

    public bool IsFedBack { get; set; }

    public Outcome Outcome { get; set; }

    public Value Score { get; set; }

    /// <summary>The event's record as JSON, where its type keeps that.</summary>
    public Value Record { get; set; }

    /// <summary>Filled only for reports, outputs and views. Shadow rules are among them.</summary>
    public List<RuleHit> Fired { get; } = [];

    /// <summary>The rule that a document is being made for.</summary>
    public RuleHit Rule { get; set; }

    /// <summary>Why the record that a document is being made for was rejected.</summary>
    public Rejection? Rejection { get; set; }

    public Value DocumentId { get; set; }

    /// <summary>The values of a report's row, or of a view.</summary>
    public Value[] Row { get; set; } = [];

    /// <summary>Where a nested document is built, since its members' own texts go to the heap meanwhile.</summary>
    public ByteBuffer Scratch { get; } = new(0);

    /// <summary>Set by <see cref="EvaluateOrNull"/>, and cleared by whoever wants to know.</summary>
    public bool HasOverflowed { get; set; }

    /// <summary>For what follows from a decision. That stands already, so an overflow cannot reject it.</summary>
    public Value EvaluateOrNull(Evaluator evaluate)
    {
        try
        {
            return evaluate(this);
        }
        catch (OverflowException)
        {
            HasOverflowed = true;
            return Value.Null;
        }
    }

    /// <summary>True where there is no condition.</summary>
    public bool Meets(Evaluator? condition) => condition is null || EvaluateOrNull(condition).IsTrue;
}
