using System.Collections.Concurrent;
using System.Text.RegularExpressions;

namespace Weir.Language.Binding;

/// <summary>Compiles the patterns of <c>matches</c>. That takes milliseconds, and an editor loads a pack again at every change.</summary>
internal static class Patterns
{
    private const int MostKept = 64;
    private const RegexOptions Options = RegexOptions.NonBacktracking | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    private static readonly ConcurrentDictionary<string, Regex> Kept = new(StringComparer.Ordinal);

    /// <exception cref="RegexParseException">It is no regular expression.</exception>
    /// <exception cref="NotSupportedException">It cannot be matched in linear time.</exception>
    public static Regex Compile(string pattern)
    {
        if (Kept.Count >= MostKept)
            Kept.Clear();
        return Kept.GetOrAdd(pattern, source => new Regex(source, Options));
    }
}
