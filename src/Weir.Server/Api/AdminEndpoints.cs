using Microsoft.Extensions.DependencyInjection;
using Weir.Language.Values;
using Weir.Server.Access;
using Weir.Server.Operations;
using Weir.Server.Services;
using Weir.Storage.Hosting;
using Weir.Storage.Records;

namespace Weir.Server.Api;

internal sealed record AuditView(long Number, string Time, string Author, string Action, string Subject, string? Detail = null);

internal sealed record Health(string Status);

internal static class AdminEndpoints
{
    private const string Access = "Access",
        Operations = "Operations";

    public static Page<AuditView> Audit(Node node, int limit, long? before) =>
        Requests.PageOf(
            Shelves.Audit.ReadBack(node.Stores.Log, before, limit),
            entry => entry.Number,
            entry => new AuditView(entry.Number, IsoTime.ToString(entry.Time), entry.Author, entry.Action, entry.Subject, entry.Detail),
            number => number > 1
        );

    public static void Map(WebApplication app)
    {
        var (node, keys) = (app.Services.GetRequiredService<Node>(), app.Services.GetRequiredService<KeyRing>());
        app.MapGet("/v1/keys", () => new Page<KeyView>(keys.List())).For(Needs.Admin, Access, "List the API keys, without their secrets");
        app.MapPost("/v1/keys", async (NewKey wanted, Caller caller) =>
                TypedResults.Created((string?)null, await keys.Create(wanted, caller.Name))
            )
            .For(Needs.Admin, Access, "Create an API key")
            .WithDescription("`role` is `ingest`, `viewer`, `analyst` or `admin`. The secret is in this answer and nowhere else.");
        app.MapDelete("/v1/keys/{id}", (string id, Caller caller) => keys.Revoke(id, caller.Name))
            .For(Needs.Admin, Access, "Revoke an API key");
        MapUsers(app, app.Services.GetRequiredService<Accounts>());
        app.MapGet("/v1/audit", (int? limit, string? cursor) => Audit(node, Requests.PageSize(limit), Requests.Cursor(cursor)))
            .For(Needs.Admin, Access, "Read the audit trail, the latest first");

        app.MapPost("/v1/erase", async (ErasureRequest request, Caller caller) =>
            {
                var result = await ErasureService.Erase(node, request, caller.Name);
                if (!result.DryRun)
                    app.Services.GetRequiredService<ChallengerService>().Forget();
                return result;
            })
            .For(Needs.Admin, Operations, "Remove what is kept about one person, and say what was not removed")
            .WithDescription("It reads and rewrites all stored data, so it may take long. Events are decided meanwhile.");

        MapHealth(app, () => node.Trouble is null ? null : "Weir cannot store decisions; its log has the cause");
        var inner = app.Services.GetRequiredService<ServerOptions>().Inner;
        app.MapGet("/v1/cluster", () => inner?.Cluster() ?? throw ApiException.NotFound("this server runs alone"))
            .For(Needs.Viewer, Operations, "List a cluster's nodes and their key groups");
        app.MapPrometheusScrapingEndpoint().WithMetadata(Needs.Viewer);
        app.MapPost("/v1/backup", (HttpResponse response, Caller caller) =>
            {
                if (inner is not null)
                    throw ApiException.Conflict("a cluster's data is all in PostgreSQL; back it up with pg_dump or a base backup");
                response.ContentType = LiveBackup.MediaType;
                return LiveBackup.Write(node, response.Body, caller.Name, response.HttpContext.RequestAborted);
            })
            .For(Needs.Admin, Operations, "Download a backup, for `weir restore`")
            .Produces<Stream>(StatusCodes.Status200OK, LiveBackup.MediaType);
    }

    /// <summary>Both are open to anyone, so <paramref name="trouble"/> must name no path or address.</summary>
    public static void MapHealth(WebApplication app, Func<string?> trouble)
    {
        app.MapGet("/healthz", () => new Health("alive")).For(Needs.NoKey, Operations, "Say that the process is alive");
        app.MapGet("/readyz", () =>
                (trouble() ?? (app.Lifetime.ApplicationStopping.IsCancellationRequested ? "Weir is shutting down" : null)) is { } cause
                    ? throw new ApiException(StatusCodes.Status503ServiceUnavailable, cause)
                    : new Health("ready")
            )
            .For(Needs.NoKey, Operations, "Say whether events are being decided");
    }

    private static void MapUsers(WebApplication app, Accounts accounts)
    {
        const string OfTheLink = "`link` is a path on this server, at which they choose a password. It works once, within three days.";
        app.MapGet("/v1/users", () => new Page<UserView>(accounts.List())).For(Needs.Admin, Access, "List the console's users");
        app.MapPost("/v1/users", async (NewUser wanted, Caller caller) =>
                TypedResults.Created((string?)null, await accounts.Invite(wanted, caller.Name))
            )
            .For(Needs.Admin, Access, "Invite a user as `viewer`, `analyst` or `admin`")
            .WithDescription(OfTheLink);
        app.MapPost("/v1/users/{name}/reset", (string name, Caller caller) => accounts.Reset(name, caller.Name))
            .For(Needs.Admin, Access, "End a user's password and sessions")
            .WithDescription(OfTheLink);
        app.MapPut("/v1/users/{name}", (string name, UserRole wanted, Caller caller) => accounts.SetRole(name, wanted.Role, caller.Name))
            .For(Needs.Admin, Access, "Change a user's role");
        app.MapDelete("/v1/users/{name}", (string name, Caller caller) => accounts.Remove(name, caller.Name))
            .For(Needs.Admin, Access, "Remove a user");
    }
}
