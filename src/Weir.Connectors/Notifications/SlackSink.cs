using System.Text.Json;
using System.Text.Json.Nodes;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;

namespace Weir.Connectors.Notifications;

/// <summary>Posts to an incoming webhook. Documents go as plain text, so nothing in them becomes a mention, a link or a format.</summary>
internal sealed class SlackSink(ConnectorStatus status, Settings settings) : NotificationSink(status, settings)
{
    private const int SectionChars = 2900;

    private readonly HttpReceiver _receiver = new(settings.Url("url"));

    public override Task<string> Check(Pack pack, CancellationToken stop) => _receiver.Check(stop);

    protected override void Close() => _receiver.Dispose();

    protected override Task<string?> Send(Digest digest, CancellationToken stop)
    {
        static JsonNode Section(string text)
        {
            string escaped = text.Replace("&", "&amp;", StringComparison.Ordinal)
                .Replace("<", "&lt;", StringComparison.Ordinal)
                .Replace(">", "&gt;", StringComparison.Ordinal);
            return new JsonObject
            {
                ["type"] = "section",
                ["text"] = new JsonObject
                {
                    ["type"] = "plain_text",
                    ["text"] = Wording.Shorten(escaped, SectionChars),
                    ["emoji"] = false,
                },
            };
        }
        var message = new JsonObject
        {
            ["text"] = digest.Title,
            ["unfurl_links"] = false,
            ["unfurl_media"] = false,
            ["blocks"] = new JsonArray([.. digest.Documents.Prepend(digest.Title).Append(digest.Rest).OfType<string>().Select(Section)]),
        };
        return _receiver.Post(JsonSerializer.SerializeToUtf8Bytes(message), stop);
    }
}
