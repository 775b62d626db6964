using System.Text;
using Weir.Language.Diagnostics;
using Weir.Language.Yaml;

namespace Weir.Language.Syntax;

/// <summary>Parses text with <c>{expression}</c> holes into its pieces. A doubled brace stands for itself.</summary>
internal static class TemplateParser
{
    public static IReadOnlyList<ExpressionSyntax>? Parse(YamlScalar? scalar, DiagnosticBag diagnostics) =>
        scalar is null ? null : ExpressionParser.Guard(scalar, diagnostics, () => Parse(scalar));

    private static List<ExpressionSyntax> Parse(YamlScalar scalar)
    {
        List<ExpressionSyntax> pieces = [];
        var literal = new StringBuilder();
        void EndLiteral()
        {
            if (literal.Length > 0)
                pieces.Add(new(SyntaxKind.Text, literal.ToString(), scalar.Span, []));
            literal.Clear();
        }

        string text = scalar.Text.TrimEnd('\n');
        for (int i = 0; i < text.Length; i++)
        {
            bool doubled = text.AsSpan(i) is ['{', '{', ..] or ['}', '}', ..];
            if (doubled || text[i] != '{')
            {
                literal.Append(text[doubled ? i++ : i]);
                continue;
            }

            EndLiteral();
            var parser = new ExpressionParser(scalar, i + 1);
            pieces.Add(parser.ParseExpression());
            if (!parser.Current.Is("}"))
                throw parser.Unexpected("`}`", "write `{{` for a brace that opens no hole");
            i = parser.Current.Start;
        }

        EndLiteral();
        return pieces;
    }
}
