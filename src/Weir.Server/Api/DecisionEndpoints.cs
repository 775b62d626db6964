using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection;
using Weir.Engine.Features;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Server.Access;
using Weir.Server.Services;
using Weir.Storage.Hosting;
using Weir.Storage.Log;

namespace Weir.Server.Api;

internal sealed record SearchFilters(
    string? Key,
    string? Type,
    string? Outcome,
    string? Rule,
    string? From,
    string? To,
    int? Limit,
    string? Cursor
);

/// <summary><paramref name="AsOf"/> is the time at which the windows end.</summary>
internal sealed record FeaturesView(string AsOf, string Pack, JsonObject Features);

internal sealed class DecisionEndpoints(Node node, Intake intake)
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
                "`from` and `to` are event times, and `to` is exclusive. A page may be short or empty; there is more for as long as it has `next`."
            )
            .Produces<Page<DecisionSchema>>();
        app.MapGet("/v1/features", self.ReadFeatures)
            .For(Needs.Viewer, Tag, "Get a key's current features")
            .WithDescription(
                "Give each `per` field as a parameter, as in `?user_id=u1`. `as_of` is a time or `now`; the default is the time of the latest events."
            );
    }

    private static IResult Json(ByteBuffer text) => Results.Text(text.Written, EventHandling.OneEvent);

    private async Task<IResult> Find(HttpRequest request, string type, string id)
    {
        byte[] exact = Encoding.UTF8.GetBytes(Requests.PathFrom(request, segment: 3));
        byte[] decision = await node.Sequencer.Run(ledger =>
            ledger.Active.Shapes.Any(shape => shape.Type == type) ? ledger.Log.Find(type, exact).ToArray() : []
        );
        if (decision.Length == 0)
        {
            throw ApiException.NotFound(
                $"no `{Wording.Shorten(type)}` with the id \"{Wording.Shorten(id)}\" has been decided, or the log no longer has it"
            );
        }

        return Json(intake.Format(decision));
    }

    private async Task<IResult> Search(HttpRequest request, [AsParameters] SearchFilters filters)
    {
        Requests.AllowOnly(request, "key", "type", "outcome", "rule", "from", "to", "limit", "cursor");
        var active = node.Active;
        static string? Known(string what, string? name, IEnumerable<string> names) =>
            name is null || names.Contains(name)
                ? name
                : throw ApiException.BadRequest($"no {what} `{Wording.Shorten(name)}`; {Wording.Choose(name, [.. names.Distinct()])}");

        var query = new DecisionQuery(
            filters.Key is null ? null : node.AsStoredKey(filters.Type, filters.Key),
            Known("event type", filters.Type, active.Shapes.Select(shape => shape.Type)),
            Known("outcome", filters.Outcome, Outcomes.Names) is { } outcome ? (Outcome)Array.IndexOf(Outcomes.Names, outcome) : null,
            Known("rule", filters.Rule, active.Shapes.SelectMany(shape => shape.Rules).Select(rule => rule.Name)),
            Requests.Time("from", filters.From, active.Pack.Zone) ?? long.MinValue,
            Requests.Time("to", filters.To, active.Pack.Zone) ?? long.MaxValue,
            Requests.PageSize(filters.Limit),
            Requests.Cursor(filters.Cursor)
        );
        var search = await node.Sequencer.Run(ledger => new DecisionSearch(query, ledger.Stores, ledger.Log, ledger.Terms));
        var page = await Task.Run(search.Run);

        var text = new ByteBuffer();
        using var lease = intake.RentFormat();
        text.Append("{\"rows\":["u8);
        foreach (byte[] decision in page.Decisions)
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
        var keys = request
            .Query.Where(pair => pair.Key != AsOf)
            .ToDictionary(pair => pair.Key, pair => node.AsStored(pair.Key, pair.Value.ToString()));
        long? wanted = asOf == "now" ? node.Options.Now : Requests.Time(AsOf, asOf, pack.Zone);
        return node.Sequencer.Run(ledger =>
        {
            var (progress, heap, features) = (ledger.Engine.Progress, new TextHeap(), new JsonObject());
            long time = wanted ?? (Micros.IsTime(progress.Latest) ? progress.Latest : ledger.Now);
            foreach (var (name, value) in CurrentFeatures.Read(ledger.Active.Pack, ledger.Engine.State, keys, time, progress.Horizon, heap))
            {
                var json = new ByteBuffer();
                JsonText.AppendValue(json, value, heap);
                features[name] = JsonNode.Parse(json.Written);
            }

            return new FeaturesView(IsoTime.ToString(time), ledger.Active.Version.Pack, features);
        });
    }
}
