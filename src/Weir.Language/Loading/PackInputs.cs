using System.Text.RegularExpressions;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Yaml;

namespace Weir.Language.Loading;

/// <summary>Reads a pack's files and variables, and remembers them: with the overrides, they are all that it takes to load it again.</summary>
internal sealed partial class PackInputs(PackSource source, DiagnosticBag diagnostics)
{
    public string MainFile => source.MainFile;
    public SortedDictionary<string, string> Files { get; } = new(StringComparer.Ordinal);
    public SortedDictionary<string, string?> Variables { get; } = new(StringComparer.Ordinal);

    public SourceFile Read(string path, int mostBytes)
    {
        var file = source.Read(path, mostBytes);
        Files[path] = file.Text;
        return file;
    }

    /// <summary>The text with each <c>${NAME:-default}</c> replaced by its default, and by its value. Null after an error.</summary>
    public (string Default, string Actual)? Expand(YamlScalar scalar)
    {
        int errorsBefore = diagnostics.ErrorCount;
        if (Variable().Replace(scalar.Text, "").Contains("${", StringComparison.Ordinal))
            diagnostics.Error(scalar.Span, "this is not a variable", "write `${NAME:-default}`");

        string Actual(Match match)
        {
            string name = match.Groups["name"].Value;
            Variables[name] = source.Variables(name);
            if (Variables[name] is { Length: > 0 } value)
                return value;
            if (!match.Groups["default"].Success)
                diagnostics.Error(scalar.Span, $"the variable {name} is not set", $"set it, or write `${{{name}:-default}}`");
            return match.Groups["default"].Value;
        }

        string actual = Variable().Replace(scalar.Text, Actual);
        string fallback = Variable()
            .Replace(scalar.Text, match =>
                match.Groups["default"] is { Success: true } given ? given.Value : Variables[match.Groups["name"].Value] ?? ""
            );
        return diagnostics.ErrorCount > errorsBefore ? null : (fallback, actual);
    }

    /// <summary>Null after an error.</summary>
    public string? ExpandTopic(YamlScalar scalar, bool mayBePattern = false)
    {
        string? topic = Expand(scalar)?.Actual;
        if (topic is null || Topics.IsName(mayBePattern ? topic.Replace('*', '_') : topic))
            return topic;
        diagnostics.Error(
            scalar.Span,
            $"`{Wording.Shorten(topic)}` cannot name a topic",
            $"use up to 249 ASCII letters, digits, `.`, `_` and `-`{(mayBePattern ? ", with `*` for any run of them" : "")}"
        );
        return null;
    }

    [GeneratedRegex(@"\$\{(?<name>[A-Za-z_][A-Za-z0-9_]*)(:-(?<default>[^}]*))?\}", RegexOptions.NonBacktracking)]
    private static partial Regex Variable();
}
