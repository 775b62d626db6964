using System.Text;
using Weir.Language.Compilation;
using Weir.Language.Diagnostics;
using Weir.Language.Syntax;
using Weir.Language.Values;

namespace Weir.Language.Binding.Results;

/// <summary>The names that exist once an event is decided, and so in reports, outputs and views.</summary>
internal sealed class DecisionNames(PackScope pack, TypeScope type, bool hasRule = false)
{
    private const string RulesPrefix = "rules.";
    private static readonly string[] RuleParts = ["fired", "score", "reason"];

    /// <summary>Whether the name is one of these, or is meant to be.</summary>
    public static bool Covers(string name) =>
        name is "event.record" or "decision.rule" or "decision.rules" or "decision.reasons" or "rule.name" or "rule.score" or "rule.reason"
        || name.StartsWith(RulesPrefix, StringComparison.Ordinal);

    public static ExpressionBinder BinderFor(PackScope pack, TypeScope type) =>
        new(pack, type, seesDecision: true, new DecisionNames(pack, type).TryBind);

    public Bound? TryBind(ExpressionSyntax syntax)
    {
        if (syntax.Kind != SyntaxKind.Name || !Covers(syntax.Text))
            return null;
        Bound Read(DataType result, Evaluator evaluate) => new(result, evaluate, Bound.Sign(syntax.Text));
        type.KeepsRecord |= syntax.Text == "event.record";
        return syntax.Text switch
        {
            "event.record" => Read(DataType.Document, frame => frame.Record),
            "decision.rule" => Read(DataType.Text, frame =>
                frame.Fired.Find(hit => !hit.Rule.IsShadow).Rule is { } first ? frame.Text.Add(first.Name) : Value.Null
            ),
            "decision.rules" => Read(DataType.List, frame => ListOf(frame, names: true)),
            "decision.reasons" => Read(DataType.List, frame => ListOf(frame, names: false)),
            "rule.name" when hasRule => Read(DataType.Text, frame => frame.Text.Add(frame.Rule.Rule.Name)),
            "rule.score" when hasRule => Read(DataType.Decimal, frame => Numbers.Widen(frame.Rule.Score, DataType.Decimal)),
            "rule.reason" when hasRule => Read(DataType.Text, frame => frame.Rule.Reason),
            ['r', 'u', 'l', 'e', '.', ..] => Fail(
                syntax,
                $"`{syntax.Text}` has no rule to stand for here",
                "add `each: rule` to the output"
            ),
            _ => BindRule(syntax),
        };
    }

    private static Value ListOf(Frame frame, bool names)
    {
        int start = frame.Text.Buffer.Length;
        foreach (var hit in frame.Fired)
        {
            var reason = hit.Reason;
            if (!hit.Rule.IsShadow)
                frame.Text.Buffer.AppendWithLength(names ? Encoding.UTF8.GetBytes(hit.Rule.Name) : frame.Text.Bytes(in reason));
        }

        return frame.Text.ListFrom(start);
    }

    private static RuleHit? Find(Frame frame, string rule)
    {
        foreach (var hit in frame.Fired)
        {
            if (hit.Rule.Name == rule)
                return hit;
        }

        return null;
    }

    private Bound BindRule(ExpressionSyntax syntax)
    {
        string[] known = [.. pack.Types.SelectMany(scope => scope.Rules).Select(rule => rule.Name.Name).Distinct()];
        if (syntax.Text.Split('.') is not [_, var rule, var part] || !RuleParts.Contains(part))
            return Fail(syntax, $"`{syntax.Text}` is not part of a rule", "write `rules.NAME.fired`, `.score` or `.reason`");
        if (!known.Contains(rule))
            return Fail(syntax, $"no rule `{rule}`", Wording.Choose(rule, known));

        string signature = Bound.Sign(syntax.Text);
        return part switch
        {
            "fired" => new(DataType.Bool, frame => Value.Of(Find(frame, rule) is not null), signature),
            "score" => new(DataType.Decimal, frame => Numbers.Widen(Find(frame, rule)?.Score ?? Value.Of(0L), DataType.Decimal), signature),
            _ => new(DataType.Text, frame => Find(frame, rule)?.Reason ?? Value.Null, signature),
        };
    }

    private Bound Fail(ExpressionSyntax syntax, string message, string fix)
    {
        pack.Diagnostics.Error(syntax.Span, message, fix);
        return Bound.Error;
    }
}
