using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Server.Access;
using Weir.Server.Services;
using Weir.Storage.Documents;
using Weir.Storage.Hosting;

namespace Weir.Server.Api;

/// <summary><paramref name="LateEvents"/> came too late for a window of the report.</summary>
internal sealed record ResultSummary(string Name, IReadOnlyList<string> Columns, long? LateEvents = null);

internal sealed record OutputRow(string Id, string Time, string Key, JsonObject Document);

internal sealed class ResultEndpoints(Node node)
{
    private const string Tag = "Reports, outputs and views",
        Csv = "text/csv";

    private Pack Pack => node.Active.Pack;

    public static void Map(WebApplication app)
    {
        var self = ActivatorUtilities.CreateInstance<ResultEndpoints>(app.Services);
        app.MapGet("/v1/reports", self.ListReports).For(Needs.Viewer, Tag, "List the reports, with their columns and late events");
        app.MapGet("/v1/reports/{name}", self.ReadReport)
            .For(Needs.Viewer, Tag, "Get a report's rows, each in its latest revision")
            .WithDescription("`from` and `to` apply to `window_start`. " + DocumentQueries.Help)
            .Produces<Page<JsonObject>>(StatusCodes.Status200OK, EventHandling.OneEvent, Csv);
        app.MapGet("/v1/outputs", () =>
                new Page<ResultSummary>([.. self.Pack.Outputs.Select(output => new ResultSummary(output.Name, output.Columns))])
            )
            .For(Needs.Viewer, Tag, "List the outputs");
        app.MapGet("/v1/outputs/{name}", self.ReadOutput)
            .For(Needs.Viewer, Tag, "Get an output's documents, in the order they were made")
            .WithDescription("`from` and `to` apply to the time of a document's event or window. " + DocumentQueries.Help)
            .Produces<Page<OutputRow>>(StatusCodes.Status200OK, EventHandling.OneEvent, Csv);
        app.MapGet("/v1/views", () =>
                new Page<ResultSummary>([.. self.Pack.Views.Select(view => new ResultSummary(view.Name, [.. view.Document.Columns]))])
            )
            .For(Needs.Viewer, Tag, "List the views");
        app.MapGet("/v1/views/{name}", self.ReadView)
            .For(Needs.Viewer, Tag, "Get a view's current documents, in a stable order")
            .WithDescription("`from` and `to` apply to the time of a key's latest event. " + DocumentQueries.Help)
            .Produces<Page<JsonObject>>(StatusCodes.Status200OK, EventHandling.OneEvent, Csv);
        app.MapGet("/v1/views/{name}/{**key:minlength(1)}", self.FindInView)
            .For(Needs.Viewer, Tag, "Get one key's current document")
            .Produces<JsonObject>();
    }

    private static T Named<T>(string kind, string name, IReadOnlyList<T> all, Func<T, string> nameOf) =>
        all.FirstOrDefault(found => nameOf(found) == name)
        ?? throw ApiException.NotFound($"no {kind} `{Wording.Shorten(name)}`; {Wording.Choose(name, [.. all.Select(nameOf)])}");

    private Task<Page<ResultSummary>> ListReports() =>
        node.Sequencer.Run(ledger => new Page<ResultSummary>([
            .. ledger.Engine.Results.Reports.Select(runner => new ResultSummary(
                runner.Report.Name,
                runner.Report.Columns,
                runner.Late.Count
            )),
        ]));

    private Task ReadReport(HttpRequest request, string name, [AsParameters] DocumentParameters given) =>
        Answer(
            request,
            name,
            given,
            new(Named("report", name, Pack.Reports, report => report.Name).Columns, query => Search(query, isReport: true))
        );

    private Task ReadOutput(HttpRequest request, string name, [AsParameters] DocumentParameters given)
    {
        var output = Named("output", name, Pack.Outputs, known => known.Name);
        return Answer(
            request,
            name,
            given,
            new(output.Columns, query => Search(query, isReport: false)) { IsWrapped = true, IsOpenEnded = output.PassesRecord }
        );
    }

    private Task ReadView(HttpRequest request, string name, [AsParameters] DocumentParameters given)
    {
        var view = Named("view", name, Pack.Views, known => known.Name);
        if (given.Order is not null)
            throw ApiException.BadRequest("a view has no `order`");
        return Answer(request, name, given, new([.. view.Document.Columns], new ViewReader(node.Sequencer).Search));
    }

    private async Task<IResult> FindInView(HttpRequest request, string name, string key)
    {
        var view = Named("view", name, Pack.Views, known => known.Name);
        return await new ViewReader(node.Sequencer).Find(name, node.AsStored(view.Per, Requests.PathFrom(request, segment: 3))) is { } found
            ? Results.Text(found.Json, EventHandling.OneEvent)
            : throw ApiException.NotFound($"`{name}` has no document for \"{Wording.Shorten(key)}\"");
    }

    private Task<DocumentPage> Search(DocumentQuery query, bool isReport) =>
        Task.Run(() => DocumentSearch.Run(node.Stores.Log, query, isReport));

    private Task Answer(HttpRequest request, string name, DocumentParameters given, DocumentSource source)
    {
        var query = DocumentQueries.Read(request, given, name, source.IsOpenEnded ? null : source.Columns, Pack);
        return DocumentQueries.WantsCsv(request, given)
            ? DocumentAnswers.WriteCsv(request.HttpContext.Response, source, query, given.Limit)
            : DocumentAnswers.WriteJson(request.HttpContext.Response, source, query);
    }
}
