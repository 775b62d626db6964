using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;
using Weir.Language.Packs;

namespace Weir.Connectors.Notifications;

/// <summary>Sends plain-text mail. Nothing that an event said is in a header.</summary>
internal sealed class EmailSink : NotificationSink
{
    private const int PatienceMillis = 30_000;

    private readonly string _host;
    private readonly int _port;
    private readonly SecureSocketOptions _security;
    private readonly (string Name, string Password)? _login;
    private readonly MailboxAddress _from;
    private readonly List<MailboxAddress> _to;

    public EmailSink(ConnectorStatus status, Settings settings)
        : base(status, settings)
    {
        MailboxAddress Address(string key, string text) =>
            MailboxAddress.TryParse(text, out var address) && address.Domain.Length > 0
                ? address
                : throw settings.Wrong(key, "takes addresses such as fraud@example.com");
        (_security, int usualPort) = settings.Choice("tls", "starttls", "implicit", "none") switch
        {
            "starttls" => (SecureSocketOptions.StartTls, 587),
            "implicit" => (SecureSocketOptions.SslOnConnect, 465),
            _ => (SecureSocketOptions.None, 25),
        };
        (_host, _port) = (settings.Required("host"), settings.Number("port", 1, ushort.MaxValue) ?? usualPort);
        _login = (settings.Text("user") ?? settings.Text("password")) is null
            ? null
            : (settings.Required("user"), settings.Required("password"));
        _from = Address("from", settings.Required("from"));
        _to = settings.List("to") is { Count: > 0 } to
            ? to.ConvertAll(text => Address("to", text))
            : throw settings.Wrong("to", "is missing");
    }

    public override async Task<string> Check(Pack pack, CancellationToken stop)
    {
        using var client = new SmtpClient();
        await Connect(client, stop);
        await client.DisconnectAsync(quit: true, stop);
        return $"{_host}:{_port} answers{(_login is null ? "" : " and takes the login")}; nothing was sent";
    }

    protected override async Task<string?> Send(Digest digest, CancellationToken stop)
    {
        using var body = new TextPart("plain") { Text = string.Join("\n\n", digest.Documents.Append(digest.Rest)) };
        using var message = new MimeMessage([_from], _to, digest.Title, body) { MessageId = $"{digest.Id}@{_from.Domain}" };
        message.Headers.Add("Auto-Submitted", "auto-generated");
        using var client = new Client(_host);
        await Connect(client, stop);
        try
        {
            await client.SendAsync(message, stop);
        }
        catch (SmtpCommandException error) when (error.ErrorCode == SmtpErrorCode.MessageNotAccepted && (int)error.StatusCode >= 500)
        {
            return $"{_host} answered {(int)error.StatusCode} {error.Message}";
        }
        Status.Note("recipients", client.Refused.Count == 0 ? null : string.Join("; ", client.Refused));

        // It has been taken, whatever becomes of the goodbye.
        await client.DisconnectAsync(quit: true, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return null;
    }

    private async Task Connect(SmtpClient client, CancellationToken stop)
    {
        client.Timeout = PatienceMillis;
        await client.ConnectAsync(_host, _port, _security, stop);
        if (_login is var (name, password))
            await client.AuthenticateAsync(name, password, stop);
    }

    // One address that is gone must not keep the mail from the others.
    private sealed class Client(string host) : SmtpClient
    {
        public List<string> Refused { get; } = [];

        protected override void OnRecipientNotAccepted(MimeMessage message, MailboxAddress mailbox, SmtpResponse response)
        {
            Refused.Add($"{host} refuses {mailbox.Address}: {(int)response.StatusCode} {response.Response}");
            if ((int)response.StatusCode < 500)
                throw new ConnectorException(Refused[^1]);
        }

        protected override void OnNoRecipientsAccepted(MimeMessage message) => throw new ConnectorException(string.Join("; ", Refused));
    }
}
