namespace Weir.Language.Diagnostics;

/// <summary>One file of a pack, under the name that messages give it. Its lines end in a line feed.</summary>
internal sealed class SourceFile(string name, string text)
{
    public string Name { get; } = name;
    public string Text { get; } = text;

    /// <summary>The line and column of an offset, both counted from 1, and that line's text.</summary>
    public (int Line, int Column, string LineText) Locate(int offset)
    {
        var before = Text.AsSpan(0, Math.Min(offset, Text.Length));
        int start = before.LastIndexOf('\n') + 1,
            end = Text.IndexOf('\n', start);
        return (before.Count('\n') + 1, before.Length - start + 1, Text[start..(end < 0 ? Text.Length : end)]);
    }
}

internal readonly record struct SourceSpan(SourceFile File, int Start, int End)
{
    public SourceSpan To(SourceSpan last) => this with { End = last.End };
}
