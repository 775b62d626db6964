using System.Buffers;
using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using MimeKit;
using SmtpServer;
using SmtpServer.ComponentModel;
using SmtpServer.Protocol;
using SmtpServer.Storage;
using Weir.Connectors;
using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Connectors;

public sealed class NotificationTests : IDisposable
{
    private const string Hostile = "<!channel> *a* &\r\nBcc: x@example.com",
        Secret = "whsec_AAECAwQFBgcICQoLDA0ODxAREhMUFRYX";

    private readonly HttpRig _receiver = new();
    private readonly ServerRig _server = new(
        Packs.Pay
            + "rules: {large: {when: amount > 100, outcome: BLOCK}}\noutputs: {alerts: {when: amount > 100, fields: {id: id, user: user}}}"
    );

    public void Dispose()
    {
        _server.Dispose();
        _receiver.Dispose();
    }

    [Fact]
    public async Task A_webhook_is_signed_filtered_and_retried_and_starts_with_what_is_new()
    {
        await _server.Start();
        await _server.Post(Pay("before", amount: 500));
        Configure(
            new
            {
                hook = new
                {
                    type = "webhook",
                    url = _receiver.Url + "/secret-path",
                    secret = Secret,
                    streams = "decisions",
                    where = new { outcome = "FLAG,BLOCK" },
                },
            }
        );
        _receiver.Answer = _ => (503, "busy");
        await _server.Restart();
        await _server.PostMany([Pay(Hostile, amount: 500), Pay("small"), Pay("refused", amount: 500), Pay("last", amount: 500)]);
        await _server.Says("answered 503 busy");
        _receiver.Answer = request => (request.Body.Contains("refused", StringComparison.Ordinal) ? 422 : 200, "");
        await _server.Delivered("hook");

        var taken = _receiver.At("/secret-path");
        Assert.Equal($"{Hostile} last", taken.Select(request => request.Json["data"]!).Column("id"));
        foreach (var (_, headers, body) in taken)
        {
            byte[] signed = Encoding.UTF8.GetBytes($"{headers["webhook-id"]}.{headers["webhook-timestamp"]}.{body}");
            Assert.Equal(
                $"v1,{Convert.ToBase64String(HMACSHA256.HashData((byte[])[.. Enumerable.Range(0, 24).Select(i => (byte)i)], signed))}",
                headers["webhook-signature"]
            );
        }
        Assert.Equal("pay/refused", (await _server.Get("/v1/set-aside")).Rows.Column("id"));
        _receiver.Answer = _ => (200, "");
        Assert.Equal("1", (await _server.Send("POST", "/v1/set-aside/resend")).Json.At("sent"));
        Assert.Equal(
            ("refused", 0),
            (_receiver.At("/secret-path")[^1].Json.At("data.id"), (await _server.Get("/v1/set-aside")).Rows.Count)
        );
        Assert.DoesNotMatch("secret-path|whsec_", _server.Log + (await _server.Get("/v1/connectors")).Text);
    }

    [Fact]
    public async Task People_get_one_message_for_a_flood_with_its_text_as_text_and_a_sink_that_is_down_delays_no_other()
    {
        int port = Loopback.FreePort();
        var (mailbox, services) = (new Mailbox(), new ServiceProvider());
        services.Add(mailbox);
        using var stop = new CancellationTokenSource();
        var smtp = new SmtpServer.SmtpServer(
            new SmtpServerOptionsBuilder()
                .ServerName("localhost")
                .Endpoint(endpoint => endpoint.Endpoint(new(IPAddress.Loopback, port)))
                .Build(),
            services
        ).StartAsync(stop.Token);
        Configure(
            new
            {
                slack = new
                {
                    url = _receiver.Url + "/slack",
                    streams = "alerts",
                    per_minute = 1,
                },
                pagerduty = new
                {
                    url = _receiver.Url + "/pager",
                    routing_key = "key",
                    streams = "alerts",
                    per_minute = 1,
                },
                email = new
                {
                    host = "127.0.0.1",
                    port,
                    tls = "none",
                    from = "weir@example.com",
                    to = "fraud@example.com",
                    streams = "alerts",
                    per_minute = 1,
                },
                log = new { streams = "alerts" },
                down = new
                {
                    type = "slack",
                    url = $"http://127.0.0.1:{Loopback.FreePort()}",
                    streams = "alerts",
                },
            }
        );
        await _server.Start();
        await _server.PostMany(Enumerable.Range(0, 50).Select(i => Pay($"e{i}", user: Hostile, amount: 500)));
        await _server.Until(() =>
            Task.FromResult(_receiver.At("/slack").Count + _receiver.At("/pager").Count + mailbox.Messages.Count == 3)
        );
        await _server.Post(Pay("must wait", amount: 500));
        await _server.Says("must wait");
        await _server.Until(async () => (double)(await _server.Connector("slack"))["streams"]![0]!["lag_seconds"]! > 0.5);

        const string Title = "Weir test: 50 new in alerts";
        var blocks = Assert.Single(_receiver.At("/slack")).Json["blocks"]!.AsArray().Select(block => block!["text"]!).ToList();
        Assert.Equal((Title, "And 40 more, at /v1/outputs/alerts."), ($"{blocks[0]["text"]}", $"{blocks[^1]["text"]}"));
        Assert.All(blocks, block => Assert.Equal("plain_text", $"{block["type"]}"));
        Assert.Contains("&lt;!channel&gt; *a* &amp;", $"{blocks[1]["text"]}", StringComparison.Ordinal);
        var page = Assert.Single(_receiver.At("/pager")).Json;
        Assert.Equal(("key", "trigger", Title), ($"{page["routing_key"]}", $"{page["event_action"]}", $"{page["payload"]!["summary"]}"));
        var mail = Assert.Single(mailbox.Messages);
        Assert.Equal((Title, 0, null), (mail.Subject, mail.Bcc.Count, mail.HtmlBody));
        Assert.Contains("<!channel> *a* &", mail.TextBody, StringComparison.Ordinal);

        var check = _server.Command("check pack.yaml --connect");
        Assert.Equal(
            (1, "FAIL ok ok ok ok"),
            (check.Status, string.Join(' ', check.Output.Trim().Split('\n').Skip(1).Select(line => line.Split(' ')[0])))
        );
        await stop.CancelAsync();
        await smtp.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
    }

    [Fact]
    public async Task A_file_has_each_document_once_after_a_torn_write_and_may_be_rotated()
    {
        Configure(new { file = new { folder = "out" } });
        string file = _server.Folder["out/alerts.jsonl"];
        await _server.Start();
        await _server.Post(Pay("a", amount: 500));
        await _server.Delivered("file");
        _server.Kill();
        await File.AppendAllTextAsync(file, """{"id":"b","us""");
        await _server.Start();
        await _server.Post(Pay("b", amount: 500));
        await _server.Delivered("file");
        File.Move(file, file + ".1");
        await _server.Post(Pay("c", amount: 500));
        await _server.Delivered("file");
        Assert.Equal(
            ("a b", "c"),
            (
                JsonLines.Parse(await File.ReadAllTextAsync(file + ".1")).Column("id"),
                JsonLines.Parse(await File.ReadAllTextAsync(file)).Column("id")
            )
        );
    }

    [Fact]
    public async Task A_change_of_pack_that_drops_what_a_sink_follows_is_refused()
    {
        Configure(new { log = new { streams = "alerts" } });
        await _server.Start();
        var answer = await _server.Send("PUT", "/v1/pack", Packs.Pay, "application/yaml");
        Assert.True(answer.Status == 409 && answer.Detail.Contains("alerts", StringComparison.Ordinal), answer.Text);
    }

    [Theory]
    [InlineData("""{"Sinks":{"log":{"streams":"alert"}}}""", "did you mean `alerts`")]
    [InlineData("""{"Sinks":{"file":{"folder":"x","stream":"alerts"}}}""", "no setting Sinks:file:stream; did you mean `streams`")]
    [InlineData("""{"Sinks":{"a":{"type":"fax"}}}""", "Sinks:a:type is `webhook`")]
    [InlineData(
        """{"Sinks":{"webhook":{"streams":"alerts","url":"http://127.0.0.1:1","secret":"hunter2"}}}""",
        "secret takes at least 16 bytes"
    )]
    [InlineData("""{"Weir":{"kafka":"127.0.0.1:1"},"Kafka":{"registry":{"url":"http://me:hunter2@127.0.0.1:1"}}}""", "registry")]
    [InlineData("""{"Weir":{"cdc":"hunter2"}}""", "--cdc takes a connection")]
    [InlineData("""{"Weir":{"mongo":"hunter2"}}""", "takes a URL such as mongodb://")]
    [InlineData("""{"Weir":{"kafka":"127.0.0.1:1"},"Kafka":{"client":{"sasl.passwort":"hunter2"}}}""", "sasl.passwort")]
    [InlineData("""{"Weir":{"kafka":"127.0.0.1:1"},"Kafka":{"client":{"acks":"0"}}}""", "cannot be changed")]
    public void A_wrong_setting_stops_the_start_and_is_named_without_its_value(string json, string words)
    {
        _server.Folder.Write("weir.json", json);
        var run = _server.Command("serve pack.yaml --data data --config weir.json");
        Assert.True(
            run.Status == 2
                && run.Errors.Contains(words, StringComparison.Ordinal)
                && !run.Errors.Contains("hunter2", StringComparison.Ordinal),
            run.Errors
        );
    }

    [Fact]
    public void Waits_double_and_never_pass_five_minutes()
    {
        Assert.InRange(Retries.WaitAfter(1).TotalSeconds, 0.4, 0.5);
        Assert.InRange(Retries.WaitAfter(4).TotalSeconds, 3.2, 4);
        Assert.InRange(Retries.WaitAfter(1000).TotalSeconds, 240, 300);
        Assert.Equal(
            (30, 300),
            (Retries.WaitAfter(1, TimeSpan.FromSeconds(30)).TotalSeconds, Retries.WaitAfter(1, TimeSpan.FromDays(1)).TotalSeconds)
        );
    }

    private void Configure(object sinks) =>
        _server.Variables["WEIR_CONFIG"] = _server.Folder.Write("weir.json", JsonSerializer.Serialize(new { Sinks = sinks }));

    private sealed class Mailbox : MessageStore
    {
        public ConcurrentQueue<MimeMessage> Messages { get; } = [];

        public override async Task<SmtpResponse> SaveAsync(
            ISessionContext context,
            IMessageTransaction transaction,
            ReadOnlySequence<byte> buffer,
            CancellationToken cancellationToken
        )
        {
            Messages.Enqueue(await MimeMessage.LoadAsync(new MemoryStream(buffer.ToArray()), cancellationToken));
            return SmtpResponse.Ok;
        }
    }
}
