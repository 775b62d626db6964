using Weir.Language.Binding;
using Weir.Language.Syntax;
using Weir.Language.Yaml;

namespace Weir.Language.Packs;

/// <summary>A rule as its author wrote it.</summary>
internal sealed record RuleText(string When, string? Score, string? Outcome);

/// <summary>Parts of a pack as text, by their names, for explaining a decision. A param is its value in force.</summary>
internal sealed record PackTexts(
    IReadOnlyDictionary<string, string> Params,
    IReadOnlyDictionary<string, string> Features,
    IReadOnlyDictionary<string, RuleText> Rules
)
{
    public static PackTexts Of(YamlSection root, PackScope pack) =>
        new(
            pack.Params.ToDictionary(param => param.Key, param => Spell(param.Value)),
            Entries(root.Node("features")).ToDictionary(entry => entry.Key, entry => TextOf(entry.Value) ?? ""),
            Entries(root.Node("rules")).ToDictionary(entry => entry.Key, entry => Rule(Entries(entry.Value)))
        );

    public static string Spell(ExpressionSyntax? literal) =>
        literal is { Kind: SyntaxKind.List } ? $"[{string.Join(", ", literal.Operands.Select(Spell))}]" : literal?.Text ?? "";

    private static RuleText Rule(Dictionary<string, YamlNode> parts) =>
        new(
            TextOf(parts.GetValueOrDefault("when")) ?? "",
            TextOf(parts.GetValueOrDefault("score")),
            TextOf(parts.GetValueOrDefault("outcome"))
        );

    private static string? TextOf(YamlNode? node) => (node as YamlScalar)?.Text.Trim();

    private static Dictionary<string, YamlNode> Entries(YamlNode? node) =>
        ((node as YamlMap)?.Entries ?? []).DistinctBy(entry => entry.Key.Text).ToDictionary(entry => entry.Key.Text, entry => entry.Value);
}
