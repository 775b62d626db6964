using Microsoft.AspNetCore.Http;

namespace Weir.Web.Common;

/// <summary>The console's addresses. Ids and keys go in the query, where any text can stand.</summary>
internal static class Links
{
    public static string Decision(string type, string id) => With("/decision", ("type", type), ("id", id));

    public static string Entity(string field, string value) => With("/entity", ("field", field), ("value", value));

    public static string HitsOf(string rule) => With("/decisions", ("rule", rule));

    public static string With(string path, params (string Name, string? Value)[] query) =>
        path
        + QueryString.Create(
            query.Where(pair => !string.IsNullOrEmpty(pair.Value)).Select(pair => KeyValuePair.Create(pair.Name, pair.Value))
        );

    /// <summary>The path, if it cannot lead to another site, and otherwise the first page.</summary>
    public static string Local(string? path) => path is ['/', not ('/' or '\\'), ..] && path.All(c => c is > ' ' and < '\x7F') ? path : "/";
}
