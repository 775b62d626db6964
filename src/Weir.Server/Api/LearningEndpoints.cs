using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection;
using Weir.Language.Values;
using Weir.Server.Access;
using Weir.Server.Services;

namespace Weir.Server.Api;

internal static class LearningEndpoints
{
    private const string Labels = "Labels",
        Trials = "Backtests and experiments",
        Yaml = "application/yaml";
    private const string OfThePeriod =
        "`from` and `to` are event times; the default is the 30 days up to the latest events. `unlabelled` is `legitimate`, the default, or `ignored`.";

    public static void Map(WebApplication app)
    {
        MapLabels(app, app.Services.GetRequiredService<LabelService>());
        MapTrials(app, app.Services.GetRequiredService<AnalysisService>(), app.Services.GetRequiredService<PackService>());
        MapChallenger(app, app.Services.GetRequiredService<ChallengerService>(), app.Services.GetRequiredService<PackService>());
    }

    private static void MapLabels(WebApplication app, LabelService labels)
    {
        app.MapPost("/v1/labels", async (HttpRequest request, Caller caller, string? type) =>
            {
                var body = new ByteBuffer();
                await Requests.ReadBody(request, body);
                return await labels.Add(body.Written.ToArray(), type, caller.Name);
            })
            .For(Needs.IngestOrAnalyst, Labels, "Attach verdicts to decisions", ServerLimits.BatchBytes)
            .WithDescription(
                "One object, an array, JSON Lines or CSV. Each label has `id` and `label`, and may have `type` and `labelled_at`. A later verdict replaces an earlier one, and sending one again changes nothing."
            )
            .WithMetadata(new RawBody(EventHandling.OneEvent, EventHandling.ManyEvents, "text/csv"));
        app.MapGet("/v1/labels", (int? limit, string? cursor) => labels.List(Requests.PageSize(limit), Requests.Cursor(cursor)))
            .For(Needs.Viewer, Labels, "List every verdict, the latest given first");
        app.MapGet("/v1/labels/{type}/{**id}", async (HttpRequest request, string type, string id) =>
                await labels.Find(type, Requests.PathFrom(request, segment: 3)) ?? throw ApiException.NotFound("the decision has no label")
            )
            .For(Needs.Viewer, Labels, "Get the label of a decision");
    }

    private static void MapTrials(WebApplication app, AnalysisService analyses, PackService packs)
    {
        app.MapGet("/v1/performance", (string? from, string? to, string? type, string? unlabelled, CancellationToken stop) =>
                analyses.Performance(new(from, to, type, unlabelled), stop)
            )
            .For(Needs.Viewer, Labels, "Measure the decisions that were given against their labels, in all and by rule")
            .WithDescription(OfThePeriod);
        app.MapPost(
                "/v1/backtest",
                async (
                    HttpRequest request,
                    string? from,
                    string? to,
                    string? type,
                    string? unlabelled,
                    [FromQuery(Name = "warm_up")] string? warmUp,
                    [FromQuery] string[] set,
                    CancellationToken stop
                ) =>
                    await analyses.Backtest(
                        packs.Draft(await Requests.ReadYaml(request), set).Loaded.Pack!,
                        new(from, to, type, unlabelled),
                        warmUp is null ? null
                            : Micros.TryParseDuration(warmUp, out long micros) ? micros
                            : throw ApiException.BadRequest("`warm_up` is a duration such as `30d`"),
                        stop
                    )
            )
            .For(Needs.Analyst, Trials, "Decide logged events again under the YAML in the body, and compare with what was answered")
            .WithDescription($"{OfThePeriod} All earlier events warm the features up, unless `warm_up` gives a shorter time.")
            .WithMetadata(new RawBody(Yaml));
        app.MapGet("/v1/experiments", () => new Page<ExperimentView>(analyses.Experiments()))
            .For(Needs.Viewer, Trials, "List the pack's experiments");
        app.MapGet(
                "/v1/experiments/{name}",
                (string name, string? from, string? to, string? type, string? unlabelled, CancellationToken stop) =>
                    analyses.Experiment(name, new(from, to, type, unlabelled), stop)
            )
            .For(Needs.Viewer, Trials, "Compare the variants of an experiment")
            .WithDescription(OfThePeriod);
    }

    private static void MapChallenger(WebApplication app, ChallengerService challenger, PackService packs)
    {
        app.MapGet("/v1/challenger", (int? limit) => challenger.Status(Requests.PageSize(limit)))
            .For(Needs.Viewer, Trials, "Compare the pack in shadow with the live one, with the latest decisions that differ");
        app.MapPut("/v1/challenger", async (HttpRequest request, Caller caller, [FromQuery] string[] set) =>
            {
                var (loaded, files) = packs.Draft(await Requests.ReadYaml(request), set);
                await challenger.Set(loaded.Pack!, files, caller.Name);
                return await challenger.Status(ServerLimits.DefaultPageRows);
            })
            .For(Needs.Analyst, Trials, "Run the YAML in the body in shadow, in place of any other challenger")
            .WithMetadata(new RawBody(Yaml));
        app.MapDelete("/v1/challenger", async (Caller caller) =>
            {
                await challenger.Remove(caller.Name);
                return TypedResults.NoContent();
            })
            .For(Needs.Analyst, Trials, "Stop the challenger");
        app.MapPost("/v1/challenger/promote", async (Caller caller, bool? force, string? comment) =>
            {
                var change = await packs.Adopt(challenger.Stored.Files, new(caller.Name, comment ?? "was the challenger", force ?? false));
                if (change.Pending is null)
                    await challenger.Remove(caller.Name);
                return PackEndpoints.Answer(change);
            })
            .For(Needs.Admin, Trials, "Put the challenger in force")
            .Produces<PackChange>();
    }
}
