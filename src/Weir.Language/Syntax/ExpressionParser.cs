using Weir.Language.Diagnostics;
using Weir.Language.Yaml;

namespace Weir.Language.Syntax;

/// <summary>Recursive descent over one YAML scalar, with one method for each level of precedence.</summary>
internal sealed class ExpressionParser
{
    private static readonly string[] Comparisons = ["==", "!=", "<", "<=", ">", ">="];

    private readonly YamlScalar _scalar;
    private readonly Lexer _lexer;
    private int _depth;

    public ExpressionParser(YamlScalar scalar, int start = 0)
    {
        _scalar = scalar;
        _lexer = new Lexer(scalar.Text, start);
        Current = _lexer.Next();
    }

    public Token Current { get; private set; }

    /// <summary>Parses a scalar that is one whole expression. Null after a syntax error.</summary>
    public static ExpressionSyntax? Parse(YamlScalar? scalar, DiagnosticBag diagnostics) =>
        scalar is null ? null : Guard(scalar, diagnostics, () => new ExpressionParser(scalar).ParseToEnd());

    /// <summary>Runs a parse, and reports its syntax error if it has one.</summary>
    public static T? Guard<T>(YamlScalar scalar, DiagnosticBag diagnostics, Func<T> parse)
        where T : class
    {
        try
        {
            return parse();
        }
        catch (SyntaxException error)
        {
            diagnostics.Error(scalar.SpanOf(error.Start, error.End), error.Message, error.Fix);
            return null;
        }
    }

    public ExpressionSyntax ParseToEnd()
    {
        var expression = ParseExpression();
        return Current.Kind == TokenKind.End ? expression : throw Unexpected("an operator or the end");
    }

    public ExpressionSyntax ParseExpression() =>
        Nested(() =>
        {
            if (!Current.Is("if"))
                return ParseChain(ParseAnd, "or");
            var start = SpanOf(Take());
            var condition = ParseExpression();
            Expect("then");
            var whenTrue = ParseExpression();
            Expect("else");
            var whenFalse = ParseExpression();
            return Node(SyntaxKind.If, "if", start.To(whenFalse.Span), condition, whenTrue, whenFalse);
        });

    public ExpressionSyntax ParsePrimary()
    {
        var token = Current;
        if (token.Is("if"))
            return ParseExpression();
        if (token.Is("("))
            return ParseParentheses();
        if (token.Is("["))
            return ParseOperands(SyntaxKind.List, Take(), "]");
        var kind = token.Kind switch
        {
            TokenKind.Number => SyntaxKind.Number,
            TokenKind.Duration => SyntaxKind.Duration,
            TokenKind.Text => SyntaxKind.Text,
            TokenKind.ListName => SyntaxKind.ListName,
            TokenKind.Name when token.Text is "true" or "false" or "null" => SyntaxKind.Keyword,
            TokenKind.Name when !Lexer.Keywords.Contains(token.Text) => SyntaxKind.Name,
            _ => throw Unexpected("a value"),
        };
        Take();
        return kind == SyntaxKind.Name && Accept("(") ? ParseOperands(SyntaxKind.Call, token, ")") : Node(kind, token.Text, SpanOf(token));
    }

    public Token Take()
    {
        var taken = Current;
        Current = _lexer.Next();
        return taken;
    }

    public bool Accept(string word)
    {
        if (!Current.Is(word))
            return false;
        Take();
        return true;
    }

    public SourceSpan SpanOf(Token token) => _scalar.SpanOf(token.Start, token.End);

    public SyntaxException Unexpected(string wanted, string? fix = null)
    {
        string found = Current.Kind == TokenKind.End ? "the end" : $"`{_scalar.Text[Current.Start..Current.End]}`";
        if (Current.Kind == TokenKind.Name)
        {
            fix ??= FeatureParser.Clauses.Contains(Current.Text)
                ? "an aggregation must be a feature of its own, which other expressions then read by name"
                : Wording.DidYouMean(Current.Text, Lexer.Keywords.Except([Current.Text]));
        }

        return new(Current.Start, Current.End, $"expected {wanted}, but found {found}", fix);
    }

    private ExpressionSyntax ParseAnd() => ParseChain(ParseNot, "and");

    private ExpressionSyntax ParseNot() => Current.Is("not") ? ParsePrefix(ParseNot) : ParseComparison();

    private ExpressionSyntax ParseComparison()
    {
        var left = ParseCoalesce();
        if (Accept("is"))
        {
            string test = Accept("not") ? "is not null" : "is null";
            return Node(SyntaxKind.Unary, test, left.Span.To(SpanOf(Expect("null"))), left);
        }

        string comparison;
        if (Accept("not"))
            comparison = "not " + Expect("in").Text;
        else if (Current.Is("in") || Comparisons.Any(Current.Is))
            comparison = Take().Text;
        else
            return left;

        var right = ParseCoalesce();
        if (Comparisons.Any(Current.Is))
            throw new SyntaxException(Current.Start, Current.End, "comparisons cannot be chained", "write `a < b and b < c`");
        return Node(SyntaxKind.Binary, comparison, left.Span.To(right.Span), left, right);
    }

    private ExpressionSyntax ParseCoalesce() => ParseChain(ParseSum, "??");

    private ExpressionSyntax ParseSum() => ParseChain(ParseProduct, "+", "-");

    private ExpressionSyntax ParseProduct() => ParseChain(ParseNegation, "*", "/", "%");

    private ExpressionSyntax ParseNegation() => Current.Is("-") ? ParsePrefix(ParseNegation) : ParsePrimary();

    private ExpressionSyntax ParsePrefix(Func<ExpressionSyntax> parseOperand)
    {
        var prefix = Take();
        var operand = Nested(parseOperand);
        return Node(SyntaxKind.Unary, prefix.Text, SpanOf(prefix).To(operand.Span), operand);
    }

    private ExpressionSyntax ParseChain(Func<ExpressionSyntax> parseOperand, params string[] operators)
    {
        var left = parseOperand();
        while (operators.Any(Current.Is))
        {
            string symbol = Take().Text;
            var right = parseOperand();
            left = Node(SyntaxKind.Binary, symbol, left.Span.To(right.Span), left, right);
        }

        return left;
    }

    private ExpressionSyntax ParseParentheses()
    {
        var open = Take();
        var inner = ParseExpression();
        if (Current.Is(","))
            throw Unexpected("`)`", "write a list in square brackets");
        return inner with { Span = SpanOf(open).To(SpanOf(Expect(")"))) };
    }

    private ExpressionSyntax ParseOperands(SyntaxKind kind, Token start, string close)
    {
        List<ExpressionSyntax> operands = [];
        if (start.Text == "count" && Current.Is("*"))
            throw Unexpected("`)`", "write `count()`");
        while (!Current.Is(close))
        {
            operands.Add(ParseExpression());
            if (!Accept(","))
                break;
        }

        return Node(kind, start.Text, SpanOf(start).To(SpanOf(Expect(close))), [.. operands]);
    }

    private Token Expect(string word) => Current.Is(word) ? Take() : throw Unexpected($"`{word}`");

    private ExpressionSyntax Nested(Func<ExpressionSyntax> parse)
    {
        if (++_depth > Limits.ExpressionDepth)
            throw TooDeep();
        var parsed = parse();
        _depth--;
        return parsed;
    }

    private ExpressionSyntax Node(SyntaxKind kind, string text, SourceSpan span, params ExpressionSyntax[] operands)
    {
        var node = new ExpressionSyntax(kind, text, span, operands);
        return node.Depth <= Limits.ExpressionDepth ? node : throw TooDeep();
    }

    private SyntaxException TooDeep() =>
        new(
            Current.Start,
            Current.End,
            $"the expression is nested more than {Limits.ExpressionDepth} levels deep",
            "split it into features, or use a list"
        );
}
