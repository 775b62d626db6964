using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection;
using Weir.Language;
using Weir.Language.Values;
using Weir.Server.Access;
using Weir.Server.Services;

namespace Weir.Server.Api;

internal static class PackEndpoints
{
    private const string Tag = "Pack";
    private const string HowItEnds =
        "The answer is 200 once it is in force, or 202 if its new features are still being filled from the log after 20 s. "
        + "409 means that it would lose history; `force=true` accepts that.";

    public static IResult Answer(PackChange change) => change.Pending is null ? Results.Ok(change) : Results.Accepted("/v1/pack", change);

    public static void Map(WebApplication app)
    {
        var packs = app.Services.GetRequiredService<PackService>();
        MapProposals(app, packs, app.Services.GetRequiredService<ProposalService>());
        app.MapGet("/v1/pack", packs.Status)
            .For(Needs.Viewer, Tag, "Get the pack in force, and any change that is under way or was refused");
        app.MapPut("/v1/pack", async (HttpRequest request, Caller caller, bool? force, string? comment, [FromQuery] string[] set) =>
                Answer(await packs.Replace(await Requests.ReadYaml(request), set, new(caller.Name, comment, force ?? false)))
            )
            .For(Needs.Admin, Tag, "Replace the pack with the YAML in the body")
            .WithDescription(
                $"It may name only the files and variables that the pack in force does. Overridden params stay so, unless `set=PARAM=VALUE` changes one or `set=PARAM` clears it. {HowItEnds}"
            )
            .WithMetadata(new RawBody("application/yaml"))
            .Produces<PackChange>();
        app.MapPost("/v1/pack/check", async (HttpRequest request, [FromQuery] string[] set) =>
                packs.Check(await Requests.ReadYaml(request), set)
            )
            .For(Needs.Analyst, Tag, "Check the YAML in the body, and change nothing")
            .WithMetadata(new RawBody("application/yaml"));
        app.MapPut("/v1/pack/models/{name}", async (HttpRequest request, string name, Caller caller, bool? force, string? comment) =>
            {
                var onnx = new ByteBuffer();
                await Requests.ReadBody(request, onnx);
                return Answer(await packs.ReplaceModel(name, onnx.Written.ToArray(), new(caller.Name, comment, force ?? false)));
            })
            .For(Needs.Admin, Tag, "Replace a model's file with the ONNX in the body, as a new version of the pack", Limits.ModelFileBytes)
            .WithDescription(HowItEnds)
            .WithMetadata(new RawBody("application/octet-stream"))
            .Produces<PackChange>();
        app.MapGet("/v1/pack/versions", packs.Versions).For(Needs.Viewer, Tag, "List every version that has served, the latest first");
        app.MapGet("/v1/pack/versions/{number}", packs.Version).For(Needs.Viewer, Tag, "Get one version with its text");
        app.MapPost("/v1/pack/versions/{number}/restore", async (int number, Caller caller, bool? force, string? comment) =>
                Answer(await packs.Restore(number, new(caller.Name, comment, force ?? false)))
            )
            .For(Needs.Admin, Tag, "Put an earlier version back in force, as a new one")
            .WithDescription(HowItEnds)
            .Produces<PackChange>();
    }

    private static void MapProposals(WebApplication app, PackService packs, ProposalService proposals)
    {
        app.MapGet("/v1/pack/proposals", () => new Page<ProposalView>(proposals.List()))
            .For(Needs.Viewer, Tag, "List the changes that wait for approval");
        app.MapGet("/v1/pack/proposals/{number}", proposals.Find).For(Needs.Viewer, Tag, "Get one proposal with its text");
        app.MapPost("/v1/pack/proposals", async (HttpRequest request, Caller caller, string? comment, [FromQuery] string[] set) =>
                TypedResults.Created(
                    (string?)null,
                    await proposals.Propose(packs.Draft(await Requests.ReadYaml(request), set).Files, caller.Name, comment)
                )
            )
            .For(Needs.Analyst, Tag, "Propose the YAML in the body, for a second person to approve")
            .WithMetadata(new RawBody("application/yaml"));
        app.MapPost("/v1/pack/proposals/{number}/approve", async (long number, Caller caller, bool? force) =>
                Answer(await proposals.Approve(number, caller.Name, force ?? false))
            )
            .For(Needs.Admin, Tag, "Put someone else's proposal in force")
            .WithDescription($"It is refused if the pack has changed since it was made. {HowItEnds}")
            .Produces<PackChange>();
        app.MapDelete("/v1/pack/proposals/{number}", proposals.Discard)
            .For(Needs.Analyst, Tag, "Discard a proposal: your own, or as an admin any");
    }
}
