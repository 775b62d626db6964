using System.Text;
using System.Text.Json.Nodes;
using Weir.Engine.Features;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Server.Api;
using Weir.Storage.Hosting;
using Weir.Storage.Log;

namespace Weir.Server.Services;

/// <summary>Finds stored decisions.</summary>
internal sealed class DecisionService(Node node)
{
    public async Task<FoundDecision> Find(string type, string id) =>
        await TryFind(type, id)
        ?? throw ApiException.NotFound(
            $"no `{Wording.Shorten(type)}` with the id \"{Wording.Shorten(id)}\" has been decided, or the log no longer has it"
        );

    public Task<FoundDecision?> TryFind(string type, string id) =>
        node.Sequencer.Run(ledger =>
            ledger.Active.Shapes.Any(shape => shape.Type == type)
            && ledger.Log.Find(type, Encoding.UTF8.GetBytes(id), out long position) is { IsEmpty: false } bytes
                ? new FoundDecision(position, bytes.ToArray())
                : null
        );

    public Task<DecisionPage> Search(SearchFilters filters)
    {
        var active = node.Active;
        static string? Known(string what, string? name, IEnumerable<string> names) =>
            name is null || names.Contains(name)
                ? name
                : throw ApiException.BadRequest($"no {what} `{Wording.Shorten(name)}`; {Wording.Choose(name, [.. names.Distinct()])}");
        var query = new DecisionQuery(
            filters.Key is null ? null
                : filters.Field is null ? node.AsStoredKey(filters.Type, filters.Key)
                : node.AsStored(filters.Field, filters.Key),
            Known("event type", filters.Type, active.Shapes.Select(shape => shape.Type)),
            null,
            Known("rule", filters.Rule, active.Shapes.SelectMany(shape => shape.Rules).Select(rule => rule.Name)),
            Requests.Time("from", filters.From, active.Pack.Zone) ?? long.MinValue,
            Requests.Time("to", filters.To, active.Pack.Zone) ?? long.MaxValue,
            Requests.PageSize(filters.Limit),
            Requests.Cursor(filters.Cursor)
        )
        {
            Field = Known("key or link", filters.Field, active.Pack.EntityFields),
        };
        var outcomes = filters
            .Outcome?.Split(',')
            .Distinct()
            .Select(name => (Outcome?)Array.IndexOf(Outcomes.Names, Known("outcome", name, Outcomes.Names)))
            ?? [null];
        return Search([.. outcomes.Select(outcome => query with { Outcome = outcome })]);
    }

    /// <summary>The decisions that fit any of the queries, which have one limit and one cursor.</summary>
    public async Task<DecisionPage> Search(params DecisionQuery[] queries)
    {
        var searches = await node.Sequencer.Run(ledger =>
            Array.ConvertAll(queries, query => new DecisionSearch(query, ledger.Stores, ledger.Log, ledger.Terms))
        );
        var pages = await Task.Run(() => Array.ConvertAll(searches, search => search.Run()));

        // Behind the place where any one has stopped, the merge would have holes.
        long? next = pages.Max(page => page.Next);
        List<FoundDecision> merged =
        [
            .. pages.SelectMany(page => page.Decisions).Where(found => !(found.Position < next)).OrderByDescending(found => found.Position),
        ];
        return merged.Count > queries[0].Limit ? new(merged[..queries[0].Limit], merged[queries[0].Limit - 1].Position) : new(merged, next);
    }

    /// <summary>Each aggregation whose <c>per</c> fields are given. Without a <paramref name="time"/>, as of the latest events.</summary>
    public Task<FeaturesView> Features(IEnumerable<(string Field, string Value)> given, long? time)
    {
        var keys = given.ToDictionary(pair => pair.Field, pair => node.AsStored(pair.Field, pair.Value));
        return node.Sequencer.Run(ledger =>
        {
            var (progress, heap, features) = (ledger.Engine.Progress, new TextHeap(), new JsonObject());
            long asOf = time ?? (Micros.IsTime(progress.Latest) ? progress.Latest : ledger.Now);
            foreach (var (name, value) in CurrentFeatures.Read(ledger.Active.Pack, ledger.Engine.State, keys, asOf, progress.Horizon, heap))
            {
                var json = new ByteBuffer();
                JsonText.AppendValue(json, value, heap);
                features[name] = JsonNode.Parse(json.Written);
            }

            return new FeaturesView(IsoTime.ToString(asOf), ledger.Active.Version.Pack, features);
        });
    }
}
