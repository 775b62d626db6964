using System.Globalization;
using System.Text;

namespace Weir.Language.Diagnostics;

/// <summary>The shared pieces of messages.</summary>
internal static class Wording
{
    private const int ListedNames = 20;
    private const int QuotedChars = 60;

    /// <summary>"did you mean ...?" for the nearest candidate, or null when none is near.</summary>
    public static string? DidYouMean(string name, IEnumerable<string> candidates) =>
        Nearest(name, candidates) is { } nearest ? $"did you mean `{nearest}`?" : null;

    /// <summary>The nearest candidate if one is near, else all of them.</summary>
    public static string Choose(string name, IReadOnlyCollection<string> candidates) =>
        DidYouMean(name, candidates) ?? (candidates.Count == 0 ? "there are none" : $"use {List(candidates, "or")}");

    public static string? Nearest(string name, IEnumerable<string> candidates)
    {
        if (name.Length > 200)
            return null;
        string? best = null;
        int bestDistance = Math.Clamp(name.Length / 3, 1, 3) + 1;
        foreach (string candidate in candidates)
        {
            if (Math.Abs(candidate.Length - name.Length) >= bestDistance)
                continue;
            int distance = Distance(name.ToLowerInvariant(), candidate.ToLowerInvariant());
            if (distance < bestDistance && distance < name.Length)
                (best, bestDistance) = (candidate, distance);
        }

        return best;
    }

    public static string List(IEnumerable<string> names, string conjunction = "and")
    {
        string[] all = [.. names.Select(name => $"`{Shorten(name)}`")];
        if (all.Length > ListedNames)
            return $"{string.Join(", ", all[..ListedNames])} {conjunction} {all.Length - ListedNames} more";
        return all.Length < 2 ? string.Concat(all) : $"{string.Join(", ", all[..^1])} {conjunction} {all[^1]}";
    }

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    public static string Quote(ReadOnlySpan<byte> text) =>
        $"\"{Shorten(Encoding.UTF8.GetString(text[..Math.Min(text.Length, 4 * QuotedChars + 4)]))}\"";

    public static string Shorten(string text, int most = QuotedChars) =>
        text.Length <= most ? text : text[..(char.IsHighSurrogate(text[most - 1]) ? most - 1 : most)] + "…";

    /// <summary>Spells out control and direction characters, so that text from outside cannot steer a terminal or forge a line.</summary>
    public static string Printable(string text) =>
        text.Any(IsSteering) ? string.Concat(text.Select(c => IsSteering(c) ? $"\\u{(int)c:x4}" : c.ToString())) : text;

    private static bool IsSteering(char c) => char.IsControl(c) || c is >= '\u2028' and <= '\u202E' or >= '\u2066' and <= '\u2069';

    // Edits needed, where swapping two neighbours counts as one.
    private static int Distance(string a, string b)
    {
        var edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                int best =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1, edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    best = Math.Min(best, edits[i - 2, j - 2] + 1);
                edits[i, j] = best;
            }
        }

        return edits[a.Length, b.Length];
    }
}
