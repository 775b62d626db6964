using System.Collections.Concurrent;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;

namespace Weir.Tests.Support;

internal sealed record Received(string Path, Dictionary<string, string> Headers, string Body)
{
    public string Query { get; init; } = "";

    public JsonNode Json => JsonNode.Parse(Body)!;
}

/// <summary>A receiver on loopback that keeps what it has answered with 200.</summary>
internal sealed class HttpRig : IDisposable
{
    private readonly HttpListener _listener = new();
    private readonly ConcurrentQueue<Received> _taken = [];

    public HttpRig()
    {
        _listener.Prefixes.Add(Url + "/");
        _listener.Start();
        _ = Task.Run(Serve);
    }

    public string Url { get; } = $"http://127.0.0.1:{Loopback.FreePort()}";
    public Func<Received, (int Status, string Body)> Answer { get; set; } = _ => (200, "");

    public List<Received> At(string path) => [.. _taken.Where(request => request.Path == path)];

    public void Dispose() => _listener.Close();

    private async Task Serve()
    {
        while (true)
        {
            var context = await _listener.GetContextAsync();
            try
            {
                using var body = new StreamReader(context.Request.InputStream);
                var request = new Received(
                    context.Request.Url!.AbsolutePath,
                    context.Request.Headers.AllKeys.ToDictionary(name => name!, name => context.Request.Headers[name]!),
                    await body.ReadToEndAsync()
                )
                {
                    Query = context.Request.Url.Query,
                };
                var (status, answer) = Answer(request);
                if ((context.Response.StatusCode = status) == 200)
                    _taken.Enqueue(request);
                context.Response.Close(Encoding.UTF8.GetBytes(answer), willBlock: true);
            }
            catch (Exception error) when (error is HttpListenerException or IOException)
            {
                // The sender was killed.
            }
        }
    }
}
