using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Weir.Connectors;
using Weir.Language.Values;
using Weir.Server.Access;
using Weir.Server.Services;
using Weir.Storage.Hosting;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Server.Api;

/// <summary><paramref name="LagSeconds"/> is the age of the oldest document that waits.</summary>
internal sealed record StreamView(string Name, double LagSeconds, string? Error = null);

/// <summary><paramref name="Gaps"/> counts the times that a source's records were gone before they were read.</summary>
internal sealed record ConnectorView(
    string Name,
    string Type,
    string Direction,
    string Status,
    long Records,
    long Errors,
    long SetAside,
    long Gaps,
    IReadOnlyList<string> Warnings,
    string? Error = null,
    string? FailingSince = null,
    double? LastWriteSeconds = null,
    IReadOnlyList<PartitionLag>? Partitions = null,
    long? LagBytes = null,
    IReadOnlyList<StreamView>? Streams = null
);

internal sealed record SetAsideView(
    long Number,
    string Time,
    string Sink,
    string Stream,
    string Id,
    string Key,
    string Error,
    string Document
);

internal static class ConnectorEndpoints
{
    private const string Tag = "Connectors";

    public static void Map(WebApplication app)
    {
        var (node, connectors) = (app.Services.GetRequiredService<Node>(), app.Services.GetRequiredService<ConnectorSet>());
        app.MapGet("/v1/connectors", () =>
                new Page<ConnectorView>([.. connectors.All.Select(connector => View(connector.Status, node.Options.Now))])
            )
            .For(Needs.Viewer, Tag, "List the sources and sinks, with their lag and errors");
        app.MapGet("/v1/set-aside", (int? limit, string? cursor) =>
                Requests.PageOf(
                    Shelves.SetAside.ReadBack(node.Stores.Log, Requests.Cursor(cursor), Requests.PageSize(limit)),
                    document => document.Number,
                    View,
                    number => Shelves.SetAside.ReadBack(node.Stores.Log, number, 1).Count > 0
                )
            )
            .For(Needs.Viewer, Tag, "List the documents that sinks have refused for good, the latest first");
        app.MapPost("/v1/set-aside/resend", (Caller caller, int? limit, string? cursor, CancellationToken stop) =>
                new SetAsideService(node, connectors).Resend(Requests.PageSize(limit), Requests.Cursor(cursor), caller.Name, stop)
            )
            .For(Needs.Analyst, Tag, "Send a page of the documents that were set aside again, the oldest first")
            .WithDescription("Those that their sinks take leave the list. A view's document is sent as it stands now.");
        app.MapDelete("/v1/set-aside/{number}", (long number, Caller caller) => Discard(node, number, caller.Name))
            .For(Needs.Analyst, Tag, "Discard a document that was set aside");
    }

    public static List<StreamView> StreamsOf(ConnectorStatus status, long now) =>
        [
            .. status
                .WaitingSince.OrderBy(stream => stream.Key, StringComparer.Ordinal)
                .Select(stream => new StreamView(
                    stream.Key,
                    Math.Max(0, now - stream.Value ?? 0) / (double)Micros.Second,
                    status.Troubles.GetValueOrDefault(stream.Key)?.Cause
                )),
        ];

    public static ConnectorView View(ConnectorStatus status, long now)
    {
        var trouble = status.Troubles.Values.MinBy(found => found.Since);
        return new(
            status.Name,
            status.Type,
            status.IsSource ? "source" : "sink",
            trouble is null ? "ok" : "failing",
            status.Records,
            status.Errors,
            status.SetAside,
            status.Gaps,
            status.Warnings
        )
        {
            Error = trouble?.Cause,
            FailingSince = trouble is null ? null : IsoTime.ToString(trouble.Since.ToUnixTimeMilliseconds() * Micros.Millisecond),
            LastWriteSeconds = status.LastWriteSeconds,
            Partitions = status is { IsSource: true, Type: "kafka" } ? status.Partitions : null,
            LagBytes = status.LagBytes,
            Streams = status.IsSource ? null : StreamsOf(status, now),
        };
    }

    public static SetAsideView View(SetAsideDocument document) =>
        new(
            document.Number,
            IsoTime.ToString(document.Time),
            document.Sink,
            document.Stream,
            document.Id,
            document.Key,
            document.Error,
            Encoding.UTF8.GetString(document.Json)
        );

    public static Task<SetAsideView> Discard(Node node, long number, string author)
    {
        var document = Shelves.SetAside.Get(node.Stores.Log, Shelves.SetAside.KeyOf(number))
            ?? throw ApiException.NotFound($"no document is set aside under the number {number}");
        return node.Sequencer.Run(ledger =>
        {
            ledger.Log.Writes.Delete(Family.Records, Shelves.SetAside.KeyOf(number));
            ledger.Journal.Audit(author, "set-aside.discard", $"{number}");
            return View(document);
        });
    }
}
