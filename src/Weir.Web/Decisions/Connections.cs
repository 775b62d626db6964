using Weir.Language.Packs;
using Weir.Server.Services;
using Weir.Storage.Hosting;
using Weir.Storage.Log;

namespace Weir.Web.Decisions;

/// <summary>Another key that has used something, with how often and the worst that it got.</summary>
internal sealed record Sharer(string Field, string Key, int Decisions, Outcome Worst, bool HadFraud);

/// <summary>A device, card or address, and who else has used it. <paramref name="HasMore"/> if only its latest uses were read.</summary>
internal sealed record Connection(string Field, string Value, List<Sharer> Sharers, bool HasMore);

/// <summary>Finds who shares a device, a card or an address.</summary>
internal static class Connections
{
    /// <summary>For a key: each link of its latest decisions, with the other keys that have it. For a link: itself, with all its keys.</summary>
    public static async Task<List<Connection>> Of(
        string field,
        string value,
        List<DecisionRow> latest,
        DecisionService decisions,
        Node node
    )
    {
        bool isKey = latest.Exists(row => row.KeyField == field);
        var links = isKey
            ? latest.SelectMany(row => row.Entities.Skip(1)).Distinct().Take(ConsoleLimits.LinksFollowed)
            : [(Field: field, Value: value)];
        List<Connection> found = [];
        foreach (var link in links)
        {
            var page = await decisions.Search(
                new DecisionQuery(link.Value, null, null, null, long.MinValue, long.MaxValue, ConsoleLimits.DecisionsPerLink, null)
                {
                    Field = link.Field,
                    NotOf = isKey ? value : null,
                }
            );
            var sharers = DecisionRow
                .Of(page.Decisions, node)
                .GroupBy(
                    row => (row.KeyField, row.Decision.Key),
                    (who, rows) =>
                        new Sharer(
                            who.KeyField,
                            who.Key,
                            rows.Count(),
                            rows.Max(row => row.Decision.Outcome),
                            rows.Any(row => row.Label?.IsFraud == true)
                        )
                );
            found.Add(
                new(
                    link.Field,
                    link.Value,
                    [.. sharers.OrderByDescending(sharer => (sharer.HadFraud, sharer.Worst))],
                    page.Next is not null
                )
            );
        }

        return [.. found.OrderByDescending(link => link.Sharers.Count)];
    }
}
