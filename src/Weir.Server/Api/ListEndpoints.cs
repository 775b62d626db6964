using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection;
using Weir.Server.Access;
using Weir.Server.Services;

namespace Weir.Server.Api;

internal static class ListEndpoints
{
    private const string Tag = "Lists";
    private const int KeySegment = 3;

    public static void Map(WebApplication app)
    {
        var lists = app.Services.GetRequiredService<ListService>();
        app.MapGet("/v1/lists", lists.Summaries).For(Needs.Viewer, Tag, "List the pack's lists and tables");
        app.MapGet("/v1/lists/{name}", (string name, int? limit, string? cursor) => lists.Entries(name, Requests.PageSize(limit), cursor))
            .For(Needs.Viewer, Tag, "Get a list's entries, in text order");
        app.MapPost("/v1/lists/{name}", (string name, ListEdits edits, Caller caller) => lists.Edit(name, edits, caller.Name))
            .For(Needs.Analyst, Tag, "Add and remove many entries, all or none");

        app.MapPut(
                "/v1/lists/{name}/{**key}",
                (HttpRequest request, string name, string key, [FromBody] EntryDetails? details, Caller caller) =>
                    lists.Edit(
                        name,
                        new([new(Requests.PathFrom(request, KeySegment), details?.Value, details?.ExpiresAt, details?.ExpiresIn)]),
                        caller.Name
                    )
            )
            .For(Needs.Analyst, Tag, "Add or change one entry")
            .WithDescription(
                "The body may be left out. `expires_in` is a duration such as `24h`, and expiry follows the server's clock. A table's entry needs a `value`."
            );
        app.MapDelete("/v1/lists/{name}/{**key}", async (HttpRequest request, string name, string key, Caller caller) =>
                await lists.Edit(name, new(Remove: [Requests.PathFrom(request, KeySegment)]), caller.Name) is { Removed: > 0 } result
                    ? result
                    : throw ApiException.NotFound($"`{name}` has no such entry")
            )
            .For(Needs.Analyst, Tag, "Remove one entry, even one that the pack's files have");
    }
}
