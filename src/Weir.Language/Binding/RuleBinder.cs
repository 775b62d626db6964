using Weir.Language.Compilation;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Binding;

/// <summary>Binds a pack's rules for their event types, and its <c>decision</c> section.</summary>
internal sealed class RuleBinder(PackScope pack)
{
    private const double LargestFloatScore = 1e20;

    private static readonly string[] RuleKeys = ["when", "of", "score", "outcome", "reason", "shadow"];

    private SourceSpan? _firstThatOnlyScores;

    public List<RuleName> Names { get; } = [];

    /// <summary>See <see cref="Pack.RuleReads"/>.</summary>
    public List<HashSet<string>> Reads { get; } = [];

    public void BindRule(YamlEntry entry)
    {
        string what = $"rule `{entry.Key.Text}`";
        var section = new YamlSection(entry.Value, entry.Key.Span, what, RuleKeys, pack.Diagnostics);
        section.Require("when", "add the condition on which it fires");
        var name = new RuleName(Names.Count, entry.Key.Text, section.Flag("shadow") ?? false);
        Names.Add(name);

        var when = ExpressionParser.Parse(section.Scalar("when"), pack.Diagnostics);
        var score = ExpressionParser.Parse(section.Scalar("score"), pack.Diagnostics);
        var outcome = (Outcome?)section.Choice("outcome", Outcomes.Names);
        var reason = TemplateParser.Parse(section.Scalar("reason"), pack.Diagnostics)
            ?? [new(SyntaxKind.Text, name.Name, entry.Key.Span, [])];
        var named = new[] { when, score }.SelectMany(syntax => syntax?.Names() ?? []).Select(read => read.Text);
        Reads.Add(Dependencies.Closure(named, read => pack.FeatureBodies.ContainsKey(read) ? pack.FeatureReads[read] : null));
        if (score is not null && outcome is null && !name.IsShadow)
            _firstThatOnlyScores ??= score.Span;
        if (entry.Value is not YamlMap)
            return;

        foreach (var type in pack.TypesOf(section, entry.Key.Span, what))
        {
            var binder = new ExpressionBinder(pack, type);
            var condition = when is null ? Bound.Error : binder.BindCondition(when);
            type.Rules.Add(
                new(name, condition.Evaluate, BindScore(binder, score), outcome, [.. reason.Select(piece => BindPiece(binder, piece))])
            );
        }
    }

    public DecisionPolicy BindPolicy(YamlEntry? entry)
    {
        var section = entry is null
            ? null
            : new YamlSection(entry.Value, entry.Key.Span, "`decision`", ["score", "flag", "block"], pack.Diagnostics);
        var (flag, flagByVariant) = BindThreshold(section?.Scalar("flag"));
        var (block, blockByVariant) = BindThreshold(section?.Scalar("block"));
        foreach (var type in pack.Types)
            type.Thresholds = (flagByVariant?.Invoke(type), blockByVariant?.Invoke(type));
        if (!flag.IsNull && !block.IsNull && Numbers.Compare(flag, block) > 0)
            pack.Diagnostics.Warning(section!.Node("flag")!.Span, "`flag` is above `block`, so no score gives FLAG");
        if (_firstThatOnlyScores is { } span && section?.Node("flag") is null && section?.Node("block") is null)
        {
            pack.Diagnostics.Warning(
                span,
                "no score can change an outcome",
                "add `decision: {flag: 40, block: 70}`, or give the rule an `outcome`"
            );
        }

        return new(section?.Choice("score", "sum", "max") == 1, flag, block);
    }

    private static Evaluator BindScore(ExpressionBinder binder, ExpressionSyntax? syntax)
    {
        if (syntax is null)
            return _ => Value.Of(0L);
        var evaluate = binder.BindNumeric(syntax).Evaluate;
        return frame => AsScore(evaluate(frame));
    }

    // Scores are added as decimals, so that 0.1 and 0.2 reach a threshold of 0.3 however they were computed.
    private static Value AsScore(Value number) =>
        number.Kind switch
        {
            ValueKind.Null => Value.Of(0L),
            ValueKind.Float => Value.Of((decimal)Math.Clamp(number.Float, -LargestFloatScore, LargestFloatScore)),
            _ => number,
        };

    private static ReasonPiece BindPiece(ExpressionBinder binder, ExpressionSyntax piece)
    {
        var bound = binder.Bind(piece);
        if (!bound.IsConstant)
            return new([], bound.Evaluate);
        var text = new ByteBuffer();
        ValueText.Append(text, binder.ValueOf(bound), binder.Heap);
        return new(text.Written.ToArray(), null);
    }

    // One that reads a varied param has no single value, and is bound for each type.
    private (Value Fixed, Func<TypeScope, Evaluator>? ByVariant) BindThreshold(YamlScalar? text)
    {
        const string Fix = "use a literal or a param";
        if (ExpressionParser.Parse(text, pack.Diagnostics) is not { } syntax)
            return default;
        if (
            syntax.Names().Any(name => pack.Varied.ContainsKey(name.Text)) && syntax.Names().All(name => pack.Params.ContainsKey(name.Text))
        )
        {
            return (Value.Null, type => new ExpressionBinder(pack, type).BindNumeric(syntax).Evaluate);
        }

        return (new ExpressionBinder(pack, null).BindConstant(syntax, "a number", Fix, DataType.Int, DataType.Decimal) ?? Value.Null, null);
    }
}
