using System.Text.Json;
using System.Text.Json.Nodes;
using Weir.Language.Packs;

namespace Weir.Connectors.Notifications;

/// <summary>Triggers an alert through the Events API, version 2. One that is sent again has the same key, and pages nobody twice.</summary>
internal sealed class PagerDutySink(ConnectorStatus status, Settings settings) : NotificationSink(status, settings)
{
    private readonly HttpReceiver _receiver = new(settings.Url("url", "https://events.pagerduty.com/v2/enqueue"));
    private readonly string _routingKey = settings.Required("routing_key"),
        _severity = settings.Choice("severity", "error", "critical", "warning", "info");

    public override Task<string> Check(Pack pack, CancellationToken stop) => _receiver.Check(stop);

    protected override void Close() => _receiver.Dispose();

    protected override async Task<string?> Send(Digest digest, CancellationToken stop)
    {
        var message = new JsonObject
        {
            ["routing_key"] = _routingKey,
            ["event_action"] = "trigger",
            ["dedup_key"] = digest.Id,
            ["payload"] = new JsonObject
            {
                ["summary"] = digest.Title,
                ["source"] = Environment.MachineName,
                ["severity"] = _severity,
                ["custom_details"] = new JsonObject
                {
                    ["documents"] = new JsonArray([.. digest.Documents.Select(text => (JsonNode)text)]),
                    ["rest"] = digest.Rest,
                },
            },
        };
        string? refusal = await _receiver.Post(JsonSerializer.SerializeToUtf8Bytes(message), stop);

        // A wrong key gets 400 too, and is no fault of the message.
        return refusal?.Contains("routing", StringComparison.OrdinalIgnoreCase) == true ? throw new ConnectorException(refusal) : refusal;
    }
}
