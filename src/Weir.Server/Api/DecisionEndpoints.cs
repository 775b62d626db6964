using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection;
using Weir.Language.Values;
using Weir.Server.Access;
using Weir.Server.Services;
using Weir.Storage.Hosting;

namespace Weir.Server.Api;

internal sealed record SearchFilters(
    string? Key = null,
    string? Type = null,
    string? Outcome = null,
    string? Rule = null,
    string? From = null,
    string? To = null,
    int? Limit = null,
    string? Cursor = null,
    string? Field = null
);

/// <summary><paramref name="AsOf"/> is the time at which the windows end.</summary>
internal sealed record FeaturesView(string AsOf, string Pack, JsonObject Features);

internal sealed class DecisionEndpoints(Node node, Intake intake, DecisionService decisions)
{
    private const string Tag = "Decisions",
        AsOf = "as_of";

    public static void Map(WebApplication app)
    {
        var self = ActivatorUtilities.CreateInstance<DecisionEndpoints>(app.Services);
        app.MapGet("/v1/decisions/{type}/{**id}", self.Find)
            .For(Needs.Viewer, Tag, "Get the stored decision of an event")
            .Produces<DecisionSchema>();
        app.MapGet("/v1/decisions", self.Search)
            .For(Needs.Viewer, Tag, "Search decisions, the latest decided first")
            .WithDescription(
                "`from` and `to` are event times, and `to` is exclusive. `outcome` may name several, with commas. With `field`, `key` is a value of that key or link. A page may be short or empty; there is more for as long as it has `next`."
            )
            .Produces<Page<DecisionSchema>>();
        app.MapGet("/v1/features", self.ReadFeatures)
            .For(Needs.Viewer, Tag, "Get a key's current features")
            .WithDescription(
                "Give each `per` field as a parameter, as in `?user_id=u1`. `as_of` is a time or `now`; the default is the time of the latest events."
            );
    }

    private static IResult Json(ByteBuffer text) => Results.Text(text.Written, EventHandling.OneEvent);

    private async Task<IResult> Find(HttpRequest request, string type, string id) =>
        Json(intake.Format((await decisions.Find(type, Requests.PathFrom(request, segment: 3))).Bytes));

    private async Task<IResult> Search(HttpRequest request, [AsParameters] SearchFilters filters)
    {
        Requests.AllowOnly(request, "key", "field", "type", "outcome", "rule", "from", "to", "limit", "cursor");
        var page = await decisions.Search(filters);
        var text = new ByteBuffer();
        using var lease = intake.RentFormat();
        text.Append("{\"rows\":["u8);
        foreach (var (_, decision) in page.Decisions)
        {
            lease.Format.WriteLine(new(decision), text);
            text.Written[^1] = (byte)',';
        }

        text.Length -= Math.Min(page.Decisions.Count, 1);
        text.AppendUtf8(page.Next is { } next ? $"],\"next\":\"{next}\"}}" : "]}");
        return Json(text);
    }

    private Task<FeaturesView> ReadFeatures(HttpRequest request, [FromQuery(Name = AsOf)] string? asOf)
    {
        var pack = node.Active.Pack;
        Requests.AllowOnly(request, [.. pack.Aggregations.SelectMany(aggregation => aggregation.Per).Distinct(), AsOf]);
        return decisions.Features(
            request.Query.Where(pair => pair.Key != AsOf).Select(pair => (pair.Key, pair.Value.ToString())),
            asOf == "now" ? node.Options.Now : Requests.Time(AsOf, asOf, pack.Zone)
        );
    }
}
