using System.Buffers.Text;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Storage.Documents;

namespace Weir.Server.Api;

/// <summary>The parameters that reports, outputs and views share. They describe the routes; <see cref="DocumentQueries"/> reads them.</summary>
internal sealed record DocumentParameters(string? From, string? To, string? Order, string? Format, int? Limit, string? Cursor);

/// <summary>Reads a query for documents from a request. Every other parameter is a filter on a member.</summary>
internal static class DocumentQueries
{
    public const string Help =
        "Any other parameter filters on a member, by its dotted path: `city=Pune`, `min.total=100`, `max.total=500`, or `eq.from=a` for "
        + "a member that has a parameter's name. `to` is exclusive. `format=csv` gives every page at once.";

    private const int MostFilters = 20;
    private static readonly string[] Own = ["from", "to", "order", "format", "limit", "cursor"];

    /// <summary>Without <paramref name="columns"/>, a filter may name any member.</summary>
    public static DocumentQuery Read(HttpRequest request, DocumentParameters given, string name, IReadOnlyList<string>? columns, Pack pack)
    {
        if (request.Query.FirstOrDefault(pair => pair.Value.Count > 1).Key is { } repeated)
            throw ApiException.BadRequest($"`{Wording.Shorten(repeated)}` is given more than once");
        List<MemberFilter> filters =
        [
            .. request.Query.Where(pair => !Own.Contains(pair.Key)).Select(pair => ReadFilter(pair.Key, pair.Value.ToString(), columns)),
        ];
        if (filters.Count > MostFilters)
            throw ApiException.BadRequest($"a query has at most {MostFilters} filters");
        if (given.Cursor is not null && !Base64Url.IsValid(given.Cursor))
            throw ApiException.BadRequest("`cursor` takes the `next` of the page before");
        return new(
            name,
            Requests.Time("from", given.From, pack.Zone) ?? long.MinValue,
            Requests.Time("to", given.To, pack.Zone) ?? long.MaxValue,
            filters,
            Choice("order", given.Order, "asc", "desc") == "desc",
            Requests.PageSize(given.Limit),
            given.Cursor is null ? null : Base64Url.DecodeFromChars(given.Cursor)
        );
    }

    public static bool WantsCsv(HttpRequest request, DocumentParameters given) =>
        (
            Choice("format", given.Format, "json", "csv")
            ?? (request.Headers.Accept.ToString().StartsWith("text/csv", StringComparison.Ordinal) ? "csv" : "")
        ) == "csv";

    private static string? Choice(string name, string? text, params string[] choices) =>
        text is null || choices.Contains(text) ? text : throw ApiException.BadRequest($"`{name}` is {Wording.List(choices, "or")}");

    private static MemberFilter ReadFilter(string name, string text, IReadOnlyList<string>? columns)
    {
        var filter = MemberFilter.Parse(name, text);
        string path = filter.Path;
        // A misspelt filter would otherwise match nothing, and that be taken for an answer. A path may go on into a map.
        if (columns?.Any(column => (path + ".").StartsWith(column + ".", StringComparison.Ordinal)) == false)
        {
            throw ApiException.BadRequest(
                $"no member or parameter `{Wording.Shorten(path)}`; {Wording.Choose(path, [.. columns, .. Own])}"
            );
        }

        return filter;
    }
}
