using Weir.Engine.Records;
using Weir.Language.Values;

namespace Weir;

/// <summary>What is to be done with an event.</summary>
public enum RiskOutcome
{
    /// <summary>Let it through.</summary>
    Allow,

    /// <summary>Have someone look at it.</summary>
    Flag,

    /// <summary>Refuse it.</summary>
    Block,
}

/// <summary>A rule that fired.</summary>
public sealed class RiskReason
{
    internal RiskReason(FiredRule fired) => (Rule, Score, Text) = (fired.Rule.Name, Numbers.ToDecimal(fired.Score), fired.Text);

    /// <summary>The rule's name.</summary>
    public string Rule { get; }

    /// <summary>What it scored.</summary>
    public decimal Score { get; }

    /// <summary>Its reason, with the values filled in.</summary>
    public string Text { get; }
}

/// <summary>The answer to one event.</summary>
public sealed class RiskDecision
{
    private readonly Decision _decision;
    private readonly Func<string> _json;

    internal RiskDecision(Decision decision, Func<string> json) => (_decision, _json) = (decision, json);

    /// <summary>The event's id, or the one that it was given.</summary>
    public string Id => _decision.Id;

    /// <summary>Whom the decision is about.</summary>
    public string Key => _decision.Key;

    /// <summary>What is to be done.</summary>
    public RiskOutcome Outcome => (RiskOutcome)_decision.Outcome;

    /// <summary>The combined score of the rules that fired.</summary>
    public decimal Score => Numbers.ToDecimal(_decision.Score);

    /// <summary>The rules that fired, in the pack's order and without shadow rules.</summary>
    public IReadOnlyList<RiskReason> Reasons => [.. _decision.Reasons.Select(fired => new RiskReason(fired))];

    /// <summary>The event had been decided before, and this is that decision.</summary>
    public bool IsDuplicate => _decision.IsDuplicate;

    /// <summary>The event was further behind the stream than the pack's lateness.</summary>
    public bool IsLate => _decision.IsLate;

    /// <summary>The whole decision, features included, as the HTTP API gives it.</summary>
    public string ToJson() => _json();
}
