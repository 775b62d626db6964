namespace Weir.Language.Syntax;

internal enum TokenKind
{
    End,
    Name,
    ListName,
    Number,
    Duration,
    Text,
    Symbol,
}

/// <summary>Start and End count characters of the scalar that holds the expression.</summary>
internal readonly record struct Token(TokenKind Kind, string Text, int Start, int End)
{
    public bool Is(string word) => Kind is TokenKind.Name or TokenKind.Symbol && Text == word;
}

/// <summary>Ends the parse of one expression. The pack's other expressions are still checked.</summary>
internal sealed class SyntaxException(int start, int end, string message, string? fix = null) : Exception(message)
{
    public int Start { get; } = start;
    public int End { get; } = end;
    public string? Fix { get; } = fix;
}
