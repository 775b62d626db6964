using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Weir.Formats.Csv;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Server;
using Weir.Server.Api;
using Weir.Server.Services;
using Weir.Storage.Documents;
using Weir.Storage.Hosting;
using Weir.Web.Decisions;

namespace Weir.Web.Common;

/// <summary>The console's downloads, as CSV in which no cell can start a formula.</summary>
internal static class Exports
{
    public static void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/decisions.csv", Decisions);
        routes.MapGet("/list.csv", List);
        routes.MapGet("/report.csv", Report);
    }

    private static Task Decisions(HttpResponse response, [AsParameters] SearchFilters filters, DecisionService decisions, Node node)
    {
        int left = ConsoleLimits.ExportedDecisions;
        return Write(
            response,
            "decisions",
            ["time", "type", "id", "key", "outcome", "score", "amount", "rules", "reasons", "pack"],
            async (cursor, text) =>
            {
                var page = await decisions.Search(filters with { Limit = Math.Min(left, ServerLimits.PageRows), Cursor = cursor });
                foreach (var row in DecisionRow.Of(page.Decisions, node))
                {
                    var decision = row.Decision;
                    foreach (
                        string cell in new[]
                        {
                            IsoTime.ToString(decision.Time),
                            decision.Shape.Type,
                            decision.Id,
                            decision.Key,
                            decision.Outcome.Name(),
                        }
                    )
                    {
                        CsvCells.AppendText(text, cell);
                    }

                    CsvCells.AppendValue(text, decision.Score, decision.Text);
                    CsvCells.AppendValue(text, row.Amount, decision.Text);
                    AppendRow(
                        text,
                        [
                            string.Join("; ", decision.Reasons.Select(fired => fired.Rule.Name)),
                            string.Join("; ", decision.Reasons.Select(fired => fired.Text)),
                            decision.Shape.Pack,
                        ]
                    );
                }

                return (left -= page.Decisions.Count) > 0 ? page.Next?.ToString(CultureInfo.InvariantCulture) : null;
            }
        );
    }

    private static Task List(HttpResponse response, string name, ListService lists, Node node)
    {
        int columns = node.Active.Pack.Lists.Any(list => list.Name == name && list.ValueType is not null) ? 2 : 1;
        return Write(response, "list", columns == 1 ? ["entry"] : ["entry", "value"], async (cursor, text) =>
        {
            var page = await lists.Entries(name, ServerLimits.ListEditsPerRequest, cursor);
            foreach (var entry in page.Rows)
                AppendRow(text, new[] { entry.Key, entry.Value ?? "" }[..columns]);
            return page.Next;
        });
    }

    private static Task Report(HttpResponse response, string name, string? period, Node node)
    {
        var report = node.Active.Pack.Reports.FirstOrDefault(known => known.Name == name)
            ?? throw ApiException.NotFound("the pack has no such report");
        var source = new DocumentSource(report.Columns, query =>
            Task.Run(() => DocumentSearch.Run(node.Stores.Log, query, isReport: true))
        );
        return DocumentAnswers.WriteCsv(
            response,
            source,
            new(name, Stretch.Of(period, "3h", node).From, long.MaxValue, [], false, ServerLimits.PageRows, null),
            null
        );
    }

    private static void AppendRow(ByteBuffer text, string[] cells)
    {
        Array.ForEach(cells, cell => CsvCells.AppendText(text, cell));
        CsvCells.EndRow(text);
    }

    /// <summary><paramref name="appendPage"/> takes a cursor, and gives the next one.</summary>
    private static async Task Write(
        HttpResponse response,
        string name,
        string[] columns,
        Func<string?, ByteBuffer, Task<string?>> appendPage
    )
    {
        var text = new ByteBuffer();
        AppendRow(text, columns);
        string? cursor = await appendPage(null, text);
        (response.ContentType, response.Headers.ContentDisposition, response.Headers.CacheControl) = (
            "text/csv; charset=utf-8",
            $"attachment; filename=\"{name}.csv\"",
            "no-store"
        );
        for (; ; cursor = await appendPage(cursor, text))
        {
            await response.Body.WriteAsync(text.WrittenMemory, response.HttpContext.RequestAborted);
            text.Clear();
            if (cursor is null)
                return;
        }
    }
}
