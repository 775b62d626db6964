using System.Text;
using Weir.Language.Diagnostics;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Loading;

/// <summary>Turns each param into the literal that it stands for. An override must be of the same kind as the default.</summary>
internal sealed class ParamReader(PackInputs inputs, IReadOnlyDictionary<string, string> overrides, DiagnosticBag diagnostics)
{
    /// <summary>The kind of literal that unquoted text is. Digits with a leading zero are a code, and so text.</summary>
    public static SyntaxKind KindOf(string text)
    {
        if (text is "true" or "false")
            return SyntaxKind.Keyword;
        if (Micros.TryParseDuration(text, out _))
            return SyntaxKind.Duration;
        bool isNumber =
            text is not ['0', >= '0' and <= '9', ..] and not ['+' or '_', ..]
            && NumberText.ParseDecimal(Encoding.UTF8.GetBytes(WithoutGrouping(text)), out _) != NumberProblem.NotANumber;
        return isNumber ? SyntaxKind.Number : SyntaxKind.Text;
    }

    public static string WithoutGrouping(string number) => number.Replace("_", "", StringComparison.Ordinal);

    /// <summary>The literal as text, for the pack's version.</summary>
    public static string Describe(ExpressionSyntax literal) =>
        $"{(int)literal.Kind}:{literal.Text.Length}:{literal.Text}[{string.Concat(literal.Operands.Select(Describe))}]";

    /// <summary>Null after an error.</summary>
    public ExpressionSyntax? Read(YamlEntry entry)
    {
        string? given = overrides.GetValueOrDefault(entry.Key.Text);
        if (entry.Value is not YamlSequence)
            return YamlSection.ScalarOf(entry, diagnostics) is { } scalar ? Read(entry, scalar, given) : null;

        var items = YamlSection.ScalarsOf(entry, diagnostics).Select(item => Read(entry, item, null)).ToList();
        if (given is not null)
        {
            var texts = given
                .Trim()
                .TrimStart('[')
                .TrimEnd(']')
                .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
            var kind = items.FirstOrDefault()?.Kind ?? SyntaxKind.Text;
            items = [.. texts.Select(text => Literal(entry, kind, text))];
        }

        return items.Contains(null) ? null : new(SyntaxKind.List, "[", entry.Value.Span, [.. items.OfType<ExpressionSyntax>()]);
    }

    private ExpressionSyntax? Read(YamlEntry entry, YamlScalar scalar, string? given)
    {
        if (scalar.IsNull)
            return Literal(entry, given is null ? SyntaxKind.Keyword : KindOf(given), given ?? "null", check: false);
        if (inputs.Expand(scalar) is not var (fallback, actual))
            return null;
        if (
            scalar.IsPlain
            && fallback is [_, .., 'd' or 'h' or 'm' or 's']
            && fallback[..^1].All(char.IsAsciiDigit)
            && KindOf(fallback) == SyntaxKind.Text
        )
        {
            diagnostics.Error(scalar.Span, $"a duration may be at most {Limits.DurationDays}d", "put it in quotes if it is text");
        }
        // A variable has to be quoted inside brackets, so quotes around one do not make it text.
        return Literal(entry, scalar.IsPlain || fallback != scalar.Text ? KindOf(fallback) : SyntaxKind.Text, given ?? actual);
    }

    private ExpressionSyntax? Literal(YamlEntry entry, SyntaxKind kind, string text, bool check = true)
    {
        if (!check || kind == SyntaxKind.Text || KindOf(text) == kind)
            return new(kind, kind == SyntaxKind.Number ? WithoutGrouping(text) : text, entry.Value.Span, []);
        string wanted = kind switch
        {
            SyntaxKind.Number => "a number",
            SyntaxKind.Duration => "a duration such as `5m`",
            _ => "`true` or `false`",
        };
        diagnostics.Error(entry.Key.Span, $"the param `{entry.Key.Text}` cannot be set to `{Wording.Shorten(text)}`", $"give it {wanted}");
        return null;
    }
}
