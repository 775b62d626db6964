namespace Weir.Language.Packs;

/// <summary>
/// A field's <c>from</c>: one column or dotted path, or a template that joins several. A template has one more
/// literal than paths, and they alternate; a plain path has no literals.
/// </summary>
internal sealed record FieldSource(IReadOnlyList<string> Paths, IReadOnlyList<string> Literals)
{
    public bool IsTemplate => Literals.Count > 0;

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
