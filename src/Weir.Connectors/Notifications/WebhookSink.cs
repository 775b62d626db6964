using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Weir.Connectors.Sinks;
using Weir.Connectors.Streams;
using Weir.Formats.Json;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Connectors.Notifications;

/// <summary>Posts each document, signed as the Standard Webhooks specification says.</summary>
internal sealed class WebhookSink : Sink
{
    private const string SecretPrefix = "whsec_";
    private const int LeastSecretBytes = 16;

    private readonly HttpReceiver _receiver;
    private readonly byte[] _secret;

    public WebhookSink(ConnectorStatus status, Settings settings)
        : base(status, settings, null)
    {
        (_receiver, Pace) = (new(settings.Url("url")), Pace.Read(settings, 6000));
        string secret = settings.Required("secret"),
            coded = secret.StartsWith(SecretPrefix, StringComparison.Ordinal) ? secret[SecretPrefix.Length..] : secret;
        _secret =
            Base64.IsValid(coded, out int length) && length >= LeastSecretBytes
                ? Convert.FromBase64String(coded)
                : throw settings.Wrong(
                    "secret",
                    $"takes at least {LeastSecretBytes} bytes in base64, such as `openssl rand -base64 32` gives"
                );
    }

    public override int BatchDocuments => 1;

    public override Task<string> Check(Pack pack, CancellationToken stop) => _receiver.Check(stop);

    public override Task<SinkWriter> Open(SinkStream stream, Pack pack, CancellationToken stop) =>
        Task.FromResult<SinkWriter>((batch, token) => Post(stream, batch, token));

    protected override void Close() => _receiver.Dispose();

    private async Task Post(SinkStream stream, SinkBatch batch, CancellationToken stop)
    {
        foreach (var document in batch.Documents)
        {
            byte[] body =
            [
                .. JsonText.Quote(stream.Name, "{\"type\":", $",\"timestamp\":\"{IsoTime.ToString(document.Time)}\""),
                .. JsonText.Quote(document.MessageId, ",\"id\":", ",\"data\":"),
                .. JsonMembers.AsValidUtf8(document.Json),
                (byte)'}',
            ];
            string id = Digest.IdOf(stream, document),
                now = $"{DateTimeOffset.UtcNow.ToUnixTimeSeconds()}";
            string signature = Convert.ToBase64String(
                HMACSHA256.HashData(_secret, (byte[])[.. Encoding.UTF8.GetBytes($"{id}.{now}."), .. body])
            );
            if (
                await _receiver.Post(
                    body,
                    stop,
                    ("webhook-id", id),
                    ("webhook-timestamp", now),
                    ("webhook-signature", $"v1,{signature}")
                ) is
                { } refusal
            )
            {
                batch.Refusals.Add((document, refusal));
            }
        }
    }
}
