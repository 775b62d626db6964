namespace Weir.Language.Packs;

/// <summary>
/// A field's <c>from</c>: one column or dotted path, or a template that joins several. A template has one more
/// literal than paths, and they alternate; a plain path has no literals, and nor has a list of paths, of which the first
/// that has a value counts.
/// </summary>
internal sealed record FieldSource(IReadOnlyList<string> Paths, IReadOnlyList<string> Literals)
{
    /// <summary>A name without its case, spaces and underscores, for when no name matches exactly.</summary>
    public static string Loose(string name) => string.Concat(name.Where(c => c != '_' && !char.IsWhiteSpace(c))).ToUpperInvariant();

    public static FieldSource Of(string path) => new([path], []);

    /// <summary>Null when a brace is not closed or a hole is empty.</summary>
    public static FieldSource? Parse(string text)
    {
        if (!text.Contains('{', StringComparison.Ordinal))
            return text.Length == 0 ? null : Of(text);
        string[] pieces = text.Split('{');
        List<string> paths = [],
            literals = [pieces[0]];
        foreach (string piece in pieces.Skip(1))
        {
            int close = piece.IndexOf('}', StringComparison.Ordinal);
            if (close <= 0)
                return null;
            paths.Add(piece[..close]);
            literals.Add(piece[(close + 1)..]);
        }

        return new(paths, literals);
    }
}
