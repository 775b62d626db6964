using Weir.Language.Diagnostics;

namespace Weir.Language.Yaml;

/// <summary>A map with a fixed set of keys. Unknown keys and values of the wrong shape are reported as they are met.</summary>
internal sealed class YamlSection
{
    private readonly IReadOnlyList<YamlEntry> _entries;
    private readonly SourceSpan _span;
    private readonly string _what;
    private readonly DiagnosticBag _diagnostics;
    private readonly HashSet<string> _explained = [];

    /// <summary><paramref name="what"/> names the map in messages, as in "rule `velocity`", and <paramref name="span"/> is where that name stands.</summary>
    public YamlSection(YamlNode node, SourceSpan span, string what, string[] keys, DiagnosticBag diagnostics)
    {
        (_span, _what, _diagnostics) = (span, what, diagnostics);
        _entries = (node as YamlMap)?.Entries ?? [];
        if (node is not (YamlMap or YamlScalar { IsNull: true }))
        {
            diagnostics.Error(node.Span, $"{what} must be a map", $"its keys are {Wording.List(keys)}");
            _explained.UnionWith(keys);
        }

        foreach (var (key, _) in _entries.Where(entry => !keys.Contains(entry.Key.Text)))
        {
            diagnostics.Error(key.Span, $"{what} has an unknown key `{key.Text}`", Wording.Choose(key.Text, keys));
            // The key that was meant is missing too, but one message is enough.
            if (Wording.Nearest(key.Text, keys) is { } meant)
                _explained.Add(meant);
        }
    }

    public YamlEntry? Entry(string key) => _entries.FirstOrDefault(entry => entry.Key.Text == key);

    public YamlNode? Node(string key) => Entry(key)?.Value;

    /// <summary>Reports a key that must be there and is not.</summary>
    public void Require(string key, string fix)
    {
        if (Node(key) is null && !_explained.Contains(key))
            _diagnostics.Error(_span, $"{_what} has no `{key}`", fix);
    }

    public YamlScalar? Scalar(string key) => Entry(key) is { } entry ? ScalarOf(entry, _diagnostics) : null;

    /// <summary>One value, or a list of them.</summary>
    public IReadOnlyList<YamlScalar> Scalars(string key) => Entry(key) is { } entry ? ScalarsOf(entry, _diagnostics) : [];

    public bool? Flag(string key)
    {
        if (Scalar(key) is not { } scalar)
            return null;
        if (bool.TryParse(scalar.Text, out bool flag))
            return flag;
        _diagnostics.Error(scalar.Span, $"`{key}` cannot be `{scalar.Text}`", "use `true` or `false`");
        return null;
    }

    /// <summary>The position of the key's value among the choices.</summary>
    public int? Choice(string key, params string[] choices)
    {
        if (Scalar(key) is not { } scalar)
            return null;
        if (Array.IndexOf(choices, scalar.Text) is >= 0 and var index)
            return index;
        _diagnostics.Error(scalar.Span, $"`{key}` cannot be `{scalar.Text}`", Wording.Choose(scalar.Text, choices));
        return null;
    }

    /// <summary>The entries of a map whose keys the author chooses.</summary>
    public IReadOnlyList<YamlEntry> Entries(string key, int most = int.MaxValue)
    {
        if (Entry(key) is not { } entry || entry.Value is YamlScalar { IsNull: true })
            return [];
        if (entry.Value is not YamlMap map)
        {
            _diagnostics.Error(entry.Value.Span, $"`{key}` must be a map", "write each entry as `name: value`");
            return [];
        }

        if (map.Entries.Count <= most)
            return map.Entries;
        _diagnostics.Error(entry.Key.Span, $"`{key}` has {map.Entries.Count:N0} entries, and the limit is {most:N0}");
        return [.. map.Entries.Take(most)];
    }

    public static YamlScalar? ScalarOf(YamlEntry entry, DiagnosticBag diagnostics)
    {
        if (entry.Value is YamlScalar { Text: "", IsPlain: true })
        {
            diagnostics.Error(entry.Key.Span, $"`{entry.Key.Text}` has no value");
        }
        else if (entry.Value is YamlScalar scalar)
        {
            return scalar;
        }
        else
        {
            diagnostics.Error(
                entry.Value.Span,
                $"`{entry.Key.Text}` must be a single value",
                "put text that starts with `{` or `[` in quotes"
            );
        }

        return null;
    }

    public static IReadOnlyList<YamlScalar> ScalarsOf(YamlEntry entry, DiagnosticBag diagnostics) =>
        [
            .. (entry.Value is YamlSequence list ? list.Items : [entry.Value])
                .Select(item => ScalarOf(entry with { Value = item }, diagnostics))
                .OfType<YamlScalar>(),
        ];
}
