using System.Net.Sockets;
using System.Text;

namespace Weir.Connectors.Notifications;

/// <summary>Posts JSON to one URL. The URL is often a secret itself, so messages name only its host.</summary>
internal sealed class HttpReceiver(Uri url) : IDisposable
{
    private const int ShownAnswerBytes = 300,
        ShortestSecret = 8;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    private readonly HttpClient _client = new(
        new SocketsHttpHandler
        {
            UseProxy = !url.IsLoopback,
            AllowAutoRedirect = false,
            UseCookies = false,
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        }
    );

    /// <summary>Only connects, since a request would alert somebody.</summary>
    public async Task<string> Check(CancellationToken stop)
    {
        var first = (url.IsLoopback ? null : HttpClient.DefaultProxy.GetProxy(url)) ?? url;
        using var socket = new TcpClient();
        await socket.ConnectAsync(first.IdnHost, first.Port, stop);
        return $"{first.Authority} takes connections; nothing was sent";
    }

    /// <summary>Gives null, or why this body is refused for good. Any other answer may be mended without changing it, and throws.</summary>
    public async Task<string?> Post(byte[] json, CancellationToken stop, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, url)
        {
            Content = new ByteArrayContent(json) { Headers = { ContentType = new("application/json") } },
        };
        foreach (var (name, value) in headers)
            request.Headers.Add(name, value);
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(Patience);
        try
        {
            using var response = await _client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, patience.Token);
            if (response.IsSuccessStatusCode)
                return null;
            byte[] body = new byte[ShownAnswerBytes];
            int length = await (await response.Content.ReadAsStreamAsync(patience.Token)).ReadAtLeastAsync(
                body,
                body.Length,
                throwOnEndOfStream: false,
                patience.Token
            );
            string answer =
                $"{url.Authority} answered {(int)response.StatusCode} {WithoutSecrets(Encoding.UTF8.GetString(body, 0, length))}".Trim();
            return (int)response.StatusCode is 400 or 413 or 422
                ? answer
                : throw new ConnectorException(answer)
                {
                    RetryAfter = response.Headers.RetryAfter?.Delta ?? response.Headers.RetryAfter?.Date - DateTimeOffset.UtcNow ?? default,
                };
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new ConnectorException($"{url.Authority} did not answer within {Patience.TotalSeconds} s");
        }
    }

    public void Dispose() => _client.Dispose();

    // An error page may quote the path that was asked for.
    private string WithoutSecrets(string answer) =>
        url
            .PathAndQuery.Split('/', '?', '&', '=')
            .Where(part => part.Length >= ShortestSecret)
            .Aggregate(answer, (text, part) => text.Replace(part, "…", StringComparison.Ordinal));
}
