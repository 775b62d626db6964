using Weir.Language.Diagnostics;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Weir.Language.Yaml;

/// <summary>Builds <see cref="YamlNode"/>s from YamlDotNet's events, within the limits on depth and on what aliases may repeat.</summary>
internal sealed class YamlLoader
{
    private readonly SourceFile _file;
    private readonly DiagnosticBag _diagnostics;
    private readonly Parser _parser;
    private readonly Dictionary<string, (YamlNode Node, Size Size)> _anchors = [];
    private long _aliasedNodes,
        _aliasedChars;

    private YamlLoader(SourceFile file, DiagnosticBag diagnostics)
    {
        _file = file;
        _diagnostics = diagnostics;
        _parser = new Parser(new StringReader(file.Text));
    }

    /// <summary>Null when the file is not YAML; the reason is then among the diagnostics.</summary>
    public static YamlNode? Load(SourceFile file, DiagnosticBag diagnostics)
    {
        var loader = new YamlLoader(file, diagnostics);
        try
        {
            return loader.ReadDocument();
        }
        catch (YamlException error)
        {
            loader.ReportSyntax(
                loader.SpanOf(error.Start, error.End),
                error is LimitException ? null : "this is not valid YAML: ",
                error.Message
            );
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            // The scanner gives up in these ways on some unclosed brackets and bad escapes.
            var mark = loader._parser.Current?.End ?? Mark.Empty;
            loader.ReportSyntax(
                loader.SpanOf(mark, mark),
                "this is not valid YAML: ",
                "a bracket, quote or escape from here on is not complete"
            );
        }

        return null;
    }

    private void ReportSyntax(SourceSpan span, string? prefix, string message)
    {
        string line = _file.Locate(span.Start).LineText;
        int colon = line.IndexOf(": ", StringComparison.Ordinal);
        string value = colon < 0 ? "" : line[(colon + 2)..].TrimStart();
        string? fix =
            prefix is null ? null
            : line.AsSpan().TrimStart(' ').StartsWith('\t') ? "indent with spaces, not tabs"
            : value is ['{' or '@' or '"' or '[' or '%' or '!', ..] || value.Contains(": ", StringComparison.Ordinal)
                ? "if the value is one expression or text, put it all in single quotes"
            : "check the indentation, and that brackets and quotes are closed";
        _diagnostics.Error(span, prefix + char.ToLowerInvariant(message[0]) + message[1..].TrimEnd('.'), fix);
    }

    private YamlNode ReadDocument()
    {
        _parser.Consume<StreamStart>();
        if (!_parser.TryConsume<DocumentStart>(out _))
            return new YamlScalar(new(_file, 0, 0), "", IsPlain: true);
        var (root, _) = ReadNode(depth: 1);
        _parser.Consume<DocumentEnd>();
        if (_parser.TryConsume<DocumentStart>(out var second))
            _diagnostics.Error(SpanOf(second.Start, second.End), "a file holds one YAML document", "remove this `---`");
        return root;
    }

    private (YamlNode Node, Size Size) ReadNode(int depth)
    {
        if (_parser.TryConsume<AnchorAlias>(out var alias))
            return ReadAlias(alias, depth);

        var start = _parser.Consume<NodeEvent>();
        if (depth > Limits.YamlDepth)
            throw TooDeep(start);
        var span = SpanOf(start.Start, start.End);
        if (!start.Tag.IsEmpty && start.Tag.Value != "tag:yaml.org,2002:str")
        {
            _diagnostics.Error(
                span,
                "YAML reads a value that starts with `!` as a tag, and packs have none",
                "to negate a condition, write `not`"
            );
        }

        (YamlNode Node, Size Size) read = start switch
        {
            Scalar scalar => (
                new YamlScalar(span, scalar.Value, scalar.Style == ScalarStyle.Plain && scalar.Tag.IsEmpty),
                new(1, scalar.Value.Length, 1)
            ),
            SequenceStart => ReadSequence(span, depth),
            _ => ReadMap(span, depth),
        };
        if (!start.Anchor.IsEmpty)
            _anchors[start.Anchor.Value] = read;
        return read;
    }

    private (YamlNode, Size) ReadAlias(AnchorAlias alias, int depth)
    {
        if (!_anchors.TryGetValue(alias.Value.Value, out var target))
            throw new LimitException(alias, $"no anchor `&{alias.Value.Value}` is complete before this alias");
        if (depth + target.Size.Depth - 1 > Limits.YamlDepth)
            throw TooDeep(alias);
        _aliasedNodes += target.Size.Nodes;
        _aliasedChars += target.Size.Chars;
        if (_aliasedNodes > Limits.YamlAliasedNodes || _aliasedChars > Limits.YamlAliasedChars)
        {
            throw new LimitException(
                alias,
                $"aliases may repeat at most {Limits.YamlAliasedNodes:N0} values or {Limits.YamlAliasedChars:N0} characters"
            );
        }

        return target;
    }

    private (YamlNode, Size) ReadSequence(SourceSpan span, int depth)
    {
        List<YamlNode> items = [];
        var size = new Size(1, 0, 1);
        while (!_parser.TryConsume<SequenceEnd>(out _))
            items.Add(ReadChild(depth, ref size));
        return (new YamlSequence(span, items), size);
    }

    private (YamlNode, Size) ReadMap(SourceSpan span, int depth)
    {
        List<YamlEntry> entries = [],
            merged = [];
        HashSet<string> keys = [];
        var size = new Size(1, 0, 1);
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            YamlNode key = ReadChild(depth, ref size),
                value = ReadChild(depth, ref size);
            if (key is not YamlScalar name)
                _diagnostics.Error(key.Span, "a key must be a plain name", "put text that starts with `{` in quotes");
            else if (name is { Text: "<<", IsPlain: true })
                Merge(value, merged);
            else if (keys.Add(name.Text))
                entries.Add(new(name, value));
            else
                _diagnostics.Error(name.Span, $"`{name.Text}` is given twice", "remove or rename one");
        }

        return (new YamlMap(span, [.. merged.Where(entry => keys.Add(entry.Key.Text)), .. entries]), size);
    }

    private void Merge(YamlNode value, List<YamlEntry> merged)
    {
        foreach (var source in value is YamlSequence several ? several.Items : [value])
        {
            if (source is YamlMap map)
                merged.AddRange(map.Entries);
            else
                _diagnostics.Error(source.Span, "`<<` merges maps only");
        }
    }

    private YamlNode ReadChild(int depth, ref Size parent)
    {
        var (node, size) = ReadNode(depth + 1);
        parent = new(parent.Nodes + size.Nodes, parent.Chars + size.Chars, Math.Max(parent.Depth, size.Depth + 1));
        return node;
    }

    private SourceSpan SpanOf(Mark start, Mark end) =>
        new(_file, (int)Math.Min(start.Index, _file.Text.Length), (int)Math.Min(end.Index, _file.Text.Length));

    private static LimitException TooDeep(ParsingEvent at) => new(at, $"the file is nested more than {Limits.YamlDepth} levels deep");

    private readonly record struct Size(long Nodes, long Chars, int Depth);

    private sealed class LimitException(ParsingEvent at, string message) : YamlException(at.Start, at.End, message);
}
