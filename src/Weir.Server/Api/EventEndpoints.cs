using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection;
using Weir.Server.Access;
using Weir.Server.Services;

namespace Weir.Server.Api;

internal static class EventEndpoints
{
    private const string Events = "Events",
        Rejected = "Rejected records";

    public static void Map(WebApplication app)
    {
        var events = app.Services.GetRequiredService<EventHandling>();
        MapIntake(app, events);
        app.MapPost("/v1/events/dry-run", (HttpContext context, Caller caller, string? type) =>
                events.Handle(context, caller, type, null, isDryRun: true)
            )
            .For(Needs.IngestOrAnalyst, Events, "Show what one event would get, and change nothing")
            .WithMetadata(new RawBody(EventHandling.OneEvent))
            .Produces<DecisionSchema>();

        var rejections = app.Services.GetRequiredService<RejectionService>();
        app.MapGet("/v1/rejected", (int? limit, string? cursor) => rejections.List(Requests.PageSize(limit), Requests.Cursor(cursor)))
            .For(Needs.Viewer, Rejected, "List rejected records, the latest first");
        app.MapPost("/v1/rejected/{number}/replay", (long number, Caller caller) => rejections.Replay(number, caller.Name))
            .For(Needs.Analyst, Rejected, "Send one rejected record again")
            .WithDescription("It is decided now, by the pack in force. If it gets a decision it leaves the list; otherwise it stays.");
        app.MapPost("/v1/rejected/replay", (Caller caller, int? limit, string? cursor) =>
                rejections.ReplayMany(Requests.PageSize(limit), Requests.Cursor(cursor), caller.Name)
            )
            .For(Needs.Analyst, Rejected, "Send a page of rejected records again, the oldest first");
        app.MapDelete("/v1/rejected/{number}", (long number, Caller caller) => rejections.Discard(number, caller.Name))
            .For(Needs.Analyst, Rejected, "Discard a rejected record");
    }

    public static void MapIntake(WebApplication app, EventHandling events) =>
        app.MapPost("/v1/events", (HttpContext context, Caller caller, string? type, [FromHeader(Name = "Idempotency-Key")] string? key) =>
                events.Handle(context, caller, type, key, isDryRun: false)
            )
            .For(Needs.Ingest, Events, "Decide one event, or one on each line", ServerLimits.BatchBytes)
            .WithDescription(
                "The answer leaves once the decision is on disk, and sending an event again gets the same decision. `type` pins the event type. "
                    + "With NDJSON the answer has one line for each record, in order: a decision, `{\"skipped\":true}`, or `{\"error\":…,\"status\":400}`."
            )
            .WithMetadata(new RawBody(EventHandling.OneEvent, EventHandling.ManyEvents))
            .Produces<DecisionSchema>(StatusCodes.Status200OK, EventHandling.OneEvent, EventHandling.ManyEvents)
            .Produces<SkippedSchema>(StatusCodes.Status202Accepted);
}
