using System.Text;
using Weir.Language.Values;

namespace Weir.Language.Syntax;

/// <summary>Cuts an expression into tokens, one at a time, so that it can stop at the end of a hole in a reason.</summary>
internal sealed class Lexer(string source, int position)
{
    private static readonly string[] Symbols =
    [
        "==",
        "!=",
        "<=",
        ">=",
        "??",
        "<",
        ">",
        "+",
        "-",
        "*",
        "/",
        "%",
        "(",
        ")",
        "[",
        "]",
        ",",
        "}",
    ];

    private static readonly (string Written, string Meant)[] ForeignSymbols =
    [
        ("&&", "and"),
        ("||", "or"),
        ("<>", "!="),
        ("=>", ">="),
        ("=<", "<="),
        ("===", "=="),
    ];

    private int _position = position;

    public static string[] Keywords { get; } = ["if", "then", "else", "or", "and", "not", "in", "is", "null", "true", "false"];

    public static bool IsName(string text) => text.Length > 0 && StartsName(text[0]) && text.All(ContinuesName);

    public Token Next()
    {
        SkipWhile(char.IsWhiteSpace);
        int start = _position;
        if (start == source.Length)
            return new(TokenKind.End, "", start, start);

        char first = source[start];
        if (char.IsAsciiDigit(first))
            return ReadNumber(start);
        if (first is '"' or '\'')
            return ReadText(start);
        if (StartsName(first))
        {
            SkipWhile(c => ContinuesName(c) || c == '.');
            return new(TokenKind.Name, source[start.._position], start, _position);
        }

        if (first != '@')
            return ReadSymbol(start);
        _position++;
        SkipWhile(ContinuesName);
        return new(TokenKind.ListName, source[(start + 1).._position], start, _position);
    }

    private static bool StartsName(char c) => char.IsLetter(c) || c == '_';

    private static bool ContinuesName(char c) => char.IsLetterOrDigit(c) || c == '_';

    private Token ReadSymbol(int start)
    {
        bool Ahead(string symbol) => source.AsSpan(start).StartsWith(symbol, StringComparison.Ordinal);

        foreach (var (written, meant) in ForeignSymbols.Where(symbol => Ahead(symbol.Written)))
            throw new SyntaxException(start, start + written.Length, $"`{written}` is not an operator", $"write `{meant}`");
        if (Array.Find(Symbols, Ahead) is { } found)
            return new(TokenKind.Symbol, found, start, _position += found.Length);

        string? fix = source[start] switch
        {
            '=' => "to compare, write `==`",
            '!' => "write `not`",
            '?' => "write `if … then … else …`",
            '.' => "start a number with a digit, as in `0.5`",
            '“' or '”' or '‘' or '’' => "use straight quotes",
            _ => null,
        };
        throw new SyntaxException(start, start + 1, $"unexpected `{source[start]}`", fix);
    }

    private Token ReadNumber(int start)
    {
        SkipWhile(c => char.IsAsciiDigit(c) || c is '.' or '_');
        if (source.AsSpan(_position) is ['e' or 'E', >= '0' and <= '9', ..] or ['e' or 'E', '+' or '-', >= '0' and <= '9', ..])
        {
            _position += 2;
            SkipWhile(char.IsAsciiDigit);
        }

        int numberEnd = _position;
        SkipWhile(ContinuesName);
        string text = source[start.._position].Replace("_", "", StringComparison.Ordinal);
        if (_position == numberEnd)
            return new(TokenKind.Number, text, start, _position);
        if (Micros.TryParseDuration(text, out _))
            return new(TokenKind.Duration, text, start, _position);
        throw new SyntaxException(
            start,
            _position,
            $"`{text}` is not a duration",
            $"write one number and one of `ms`, `s`, `m`, `h` or `d`, up to {Limits.DurationDays}d"
        );
    }

    private Token ReadText(int start)
    {
        var text = new StringBuilder();
        for (_position++; _position < source.Length; _position++)
        {
            char next = source[_position];
            if (next == source[start])
                return new(TokenKind.Text, text.ToString(), start, ++_position);
            // Any other backslash stays, so that a pattern such as "\d+" reads as it is written.
            if (next == '\\' && source.AsSpan(_position + 1) is ['"' or '\'' or '\\', ..])
                next = source[++_position];
            text.Append(next);
        }

        throw new SyntaxException(start, source.Length, "this text has no closing quote", $"end it with {source[start]}");
    }

    private void SkipWhile(Func<char, bool> wanted)
    {
        while (_position < source.Length && wanted(source[_position]))
            _position++;
    }
}
