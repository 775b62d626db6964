using Weir.Language.Diagnostics;

namespace Weir.Language.Yaml;

/// <summary>YAML with the place of every node kept, and every scalar left as it was written.</summary>
internal abstract record YamlNode(SourceSpan Span);

internal sealed record YamlSequence(SourceSpan Span, IReadOnlyList<YamlNode> Items) : YamlNode(Span);

internal sealed record YamlMap(SourceSpan Span, IReadOnlyList<YamlEntry> Entries) : YamlNode(Span);

internal sealed record YamlEntry(YamlScalar Key, YamlNode Value);

internal sealed record YamlScalar(SourceSpan Span, string Text, bool IsPlain) : YamlNode(Span)
{
    private int[]? _offsets;

    public bool IsNull => IsPlain && Text is "" or "~" or "null" or "Null" or "NULL";

    /// <summary>Where part of the text stands in the file, behind any quotes, escapes and folded lines.</summary>
    public SourceSpan SpanOf(int start, int end)
    {
        _offsets ??= Align();
        return Span with { Start = _offsets[start], End = end > start ? _offsets[end - 1] + 1 : _offsets[start] };
    }

    private int[] Align()
    {
        string source = Span.File.Text;
        var offsets = new int[Text.Length + 1];
        int at = Span.Start;
        if (!IsPlain && at < Span.End)
            at = source[at] is '|' or '>' ? Math.Max(at, source.IndexOf('\n', at)) : at + 1;
        for (int i = 0; i < Text.Length; i++)
        {
            // A character that an escape made is not in the source; it takes the place of its neighbour.
            int found = char.IsWhiteSpace(Text[i]) ? -1 : source.AsSpan(at, Math.Clamp(Span.End - at, 0, 256)).IndexOf(Text[i]);
            offsets[i] = at + Math.Max(found, 0);
            at += found + 1;
        }

        offsets[Text.Length] = at;
        return offsets;
    }
}
