using System.Collections.Concurrent;
using Weir.Engine.Records;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Scoring;
using Weir.Server.Services;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Web.Common;

namespace Weir.Web.Decisions;

/// <summary>A stretch of a condition's text. One that is a name has its <paramref name="Value"/>.</summary>
internal sealed record Piece(string Text, string? Value = null);

/// <summary><paramref name="Hit"/> is null for a rule that did not fire. <paramref name="Features"/> are those that it reads.</summary>
internal sealed record ExplainedRule(RuleName Name, FiredRule? Hit, RuleText? Text, List<Piece> Condition, List<string> Features);

/// <summary>Sets a decision's values into the rules of the pack that made it.</summary>
internal sealed class Explainer(Node node, PackService packs)
{
    private const int PacksKept = 8;

    private readonly ConcurrentDictionary<string, Pack?> _earlier = [];

    /// <summary>The latest version of that name.</summary>
    public PackVersion VersionOf(DecisionShape shape) =>
        node.Active.Versions.Last(version => version.Shapes.Any(known => ReferenceEquals(known, shape) || known.Pack == shape.Pack));

    /// <summary>Null if this program can no longer load it.</summary>
    public Pack? PackOf(DecisionShape shape)
    {
        if (node.Active.Pack is var live && live.Version == shape.Pack)
            return live;
        if (_earlier.Count > PacksKept)
            _earlier.Clear();
        return _earlier.GetOrAdd(shape.Pack, _ => packs.FilesOf(VersionOf(shape).Number).Load(Scorers.None).Pack);
    }

    public static List<ExplainedRule> Explain(Decision decision, Pack? pack)
    {
        if (pack?.TypeNamed(decision.Shape.Type) is not { } type)
            return decision.Fired.ConvertAll(hit => new ExplainedRule(hit.Rule, hit, null, [], []));
        return
        [
            .. type.Rules.Select(rule => new ExplainedRule(
                rule.Name,
                decision.Fired.Find(hit => hit.Rule.Name == rule.Name.Name),
                pack.Texts.Rules[rule.Name.Name],
                Fill(pack.Texts.Rules[rule.Name.Name].When, name => ValueOf(name, decision, pack)),
                [.. decision.Features.Keys.Where(pack.RuleReads[rule.Name.Index].Contains)]
            )),
        ];
    }

    /// <summary>The expression must be of a pack that has loaded.</summary>
    public static List<Piece> Fill(string expression, Func<string, string?> valueOf)
    {
        var (pieces, lexer, at) = (new List<Piece>(), new Lexer(expression, 0), 0);
        for (var token = lexer.Next(); token.Kind != TokenKind.End; token = lexer.Next())
        {
            if (token.Kind != TokenKind.Name || expression.AsSpan(token.End) is ['(', ..] || valueOf(token.Text) is not { } value)
                continue;
            pieces.AddRange(new(expression[at..token.Start]), new(token.Text, value));
            at = token.End;
        }

        return [.. pieces, new(expression[at..])];
    }

    private static string? ValueOf(string name, Decision decision, Pack pack)
    {
        if (decision.Features.TryGetValue(name, out var value) || decision.Fields.TryGetValue(name, out value))
            return Wording.Shorten(Show.Value(value, decision.Text), 80);
        var varied = pack
            .Experiments.SelectMany(experiment =>
                experiment.Variants.Where(variant =>
                    variant.Name == ValueText.ToString(decision.Features.GetValueOrDefault(experiment.Name), decision.Text)
                )
            )
            .Select(variant => variant.Params.GetValueOrDefault(name))
            .FirstOrDefault(given => given is not null);
        return name switch
        {
            "event.late" => decision.IsLate ? "true" : "false",
            "event.delay" => ValueText.Duration(decision.DelayMicros),
            "event.type" => decision.Shape.Type,
            "event.time" => IsoTime.ToString(decision.Time),
            _ => varied is null ? pack.Texts.Params.GetValueOrDefault(name) : PackTexts.Spell(varied),
        };
    }
}
