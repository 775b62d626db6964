using Microsoft.Extensions.DependencyInjection;
using Weir.Server.Access;
using Weir.Server.Api;

namespace Weir.Server.Review;

internal static class CaseEndpoints
{
    private const string Tag = "Cases",
        OfTheRevision = "`revision` is the one that you have read. If the case has another by now, the answer is 409.";

    public static void Map(WebApplication app)
    {
        var cases = app.Services.GetRequiredService<CaseService>();
        app.MapGet("/v1/cases", (HttpRequest request, [AsParameters] CaseFilters filters) =>
            {
                Requests.AllowOnly(request, "status", "assignee", "rule", "key", "field", "limit", "cursor");
                return cases.List(filters);
            })
            .For(Needs.Viewer, Tag, "List the open cases by priority and age, or the closed ones")
            .WithDescription("An empty `assignee` gives those that are nobody's. `key` gives that key's cases, open or closed.");
        app.MapGet("/v1/cases/{number}", cases.Find).For(Needs.Viewer, Tag, "Get a case, with its decisions and history");
        app.MapPost("/v1/cases/{number}/assign", (long number, CaseAssignment wanted, Caller caller) =>
                cases.Assign(number, wanted, caller.Name)
            )
            .For(Needs.Analyst, Tag, "Give a case to someone, or to nobody")
            .WithDescription(OfTheRevision);
        app.MapPost("/v1/cases/{number}/comments", (long number, CaseComment comment, Caller caller) =>
                cases.Comment(number, comment.Text, caller.Name)
            )
            .For(Needs.Analyst, Tag, "Comment on a case");
        app.MapPost("/v1/cases/{number}/close", (long number, CaseVerdict verdict, Caller caller) =>
                cases.Close(number, verdict, caller.Name)
            )
            .For(Needs.Analyst, Tag, "Close a case as `fraud` or `legitimate`, which labels its decisions")
            .WithDescription($"{OfTheRevision} With `decisions`, only that many are labelled, and later ones go on to a new case.");
        app.MapPost("/v1/cases/{number}/reopen", (long number, CaseRevision seen, Caller caller) =>
                cases.Reopen(number, seen.Revision, caller.Name)
            )
            .For(Needs.Analyst, Tag, "Reopen a case")
            .WithDescription(OfTheRevision);
    }
}
