using Weir.Language.Diagnostics;

namespace Weir.Language.Syntax;

internal enum SyntaxKind
{
    Number,
    Duration,
    Text,

    /// <summary><c>true</c>, <c>false</c> or <c>null</c>.</summary>
    Keyword,
    Name,
    ListName,
    List,
    Call,
    Unary,
    Binary,
    If,
}

/// <summary>A node of an expression. <paramref name="Text"/> is its literal, name, function or operator.</summary>
internal sealed record ExpressionSyntax(SyntaxKind Kind, string Text, SourceSpan Span, IReadOnlyList<ExpressionSyntax> Operands)
{
    public int Depth { get; } = 1 + (Operands.Count == 0 ? 0 : Operands.Max(operand => operand.Depth));

    /// <summary>Every field, feature, param and built-in name in it.</summary>
    public IEnumerable<ExpressionSyntax> Names() => Kind == SyntaxKind.Name ? [this] : Operands.SelectMany(operand => operand.Names());
}
