using System.IO.Hashing;
using System.Text.RegularExpressions;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Yaml;

namespace Weir.Language.Loading;

/// <summary>Reads a pack's files and variables, and remembers them: with the overrides, they are all that it takes to load it again.</summary>
internal sealed partial class PackInputs(PackSource source, DiagnosticBag diagnostics)
{
    private readonly List<string> _settings = [];

    public string MainFile => source.MainFile;
    public bool IsBuiltIn => source.IsBuiltIn;
    public SortedDictionary<string, string> Files { get; } = new(StringComparer.Ordinal);
    public SortedDictionary<string, byte[]> Binaries { get; } = new(StringComparer.Ordinal);
    public SortedDictionary<string, string?> Variables { get; } = new(StringComparer.Ordinal);

    public static string HashOf(byte[] bytes) => Convert.ToHexStringLower(XxHash128.Hash(bytes));

    /// <summary>What the pack's version stands for, beside its params.</summary>
    public IEnumerable<string> Contents() =>
        [
            Files[MainFile],
            .. Files.Where(file => file.Key != MainFile).Select(file => file.Value),
            .. Binaries.Values.Select(HashOf),
            .. _settings,
        ];

    public bool Has(string path) => source.Has(path);

    public byte[] ReadBinary(string path) => Binaries[path] = source.ReadBinary(path, Limits.ModelFileBytes);

    /// <summary>Expands a topic or an address. A variable that changes one makes another version, or a server would keep the old.</summary>
    public string? ExpandSetting(YamlScalar scalar)
    {
        if (Expand(scalar) is not var (_, actual))
            return null;
        if (Variable().Matches(scalar.Text).Any(match => Variables[match.Groups["name"].Value] is { Length: > 0 }))
            _settings.Add(actual);
        return actual;
    }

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
        string? topic = ExpandSetting(scalar);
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
