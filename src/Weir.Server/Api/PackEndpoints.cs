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
        app.MapGet("/v1/pack", packs.Status)
            .For(Needs.Viewer, Tag, "Get the pack in force, and any change that is under way or was refused");
        app.MapPut("/v1/pack", async (HttpRequest request, Caller caller, bool? force, string? comment, [FromQuery] string[] set) =>
                Answer(await packs.Replace(await Requests.ReadYaml(request), set, caller.Name, comment, force ?? false))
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
                return Answer(await packs.ReplaceModel(name, onnx.Written.ToArray(), caller.Name, comment, force ?? false));
            })
            .For(Needs.Admin, Tag, "Replace a model's file with the ONNX in the body, as a new version of the pack", Limits.ModelFileBytes)
            .WithDescription(HowItEnds)
            .WithMetadata(new RawBody("application/octet-stream"))
            .Produces<PackChange>();
        app.MapGet("/v1/pack/versions", packs.Versions).For(Needs.Viewer, Tag, "List every version that has served, the latest first");
        app.MapGet("/v1/pack/versions/{number}", packs.Version).For(Needs.Viewer, Tag, "Get one version with its text");
        app.MapPost("/v1/pack/versions/{number}/restore", async (int number, Caller caller, bool? force, string? comment) =>
                Answer(await packs.Restore(number, caller.Name, comment, force ?? false))
            )
            .For(Needs.Admin, Tag, "Put an earlier version back in force, as a new one")
            .WithDescription(HowItEnds)
            .Produces<PackChange>();
    }
}
