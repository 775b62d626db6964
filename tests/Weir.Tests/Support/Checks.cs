using System.Globalization;
using System.Text.Json.Nodes;

namespace Weir.Tests.Support;

internal static class Checks
{
    /// <summary>The command ended with this status, and its messages have these words.</summary>
    public static void Ends(this Finished run, int status, string words = "") =>
        Assert.True(run.Status == status && run.Errors.Contains(words, StringComparison.Ordinal), $"status {run.Status}: {run.Errors}");

    /// <summary>Members by their dotted paths, joined by spaces. A number in a path is a place in an array.</summary>
    public static string At(this JsonNode json, string paths) =>
        string.Join(
            ' ',
            paths
                .Split(' ')
                .Select(path =>
                    path.Split('.')
                        .Aggregate((JsonNode?)json, (node, step) =>
                            node is JsonArray ? node[int.Parse(step, CultureInfo.InvariantCulture)] : node?[step]
                        )
                        ?.ToString()
                    ?? "-"
                )
        );
}
