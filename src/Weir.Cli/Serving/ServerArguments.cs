using System.CommandLine;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Serialization;
using Weir.Server;
using Weir.Server.Api;
using Weir.Server.Operations;
using Weir.Storage.Hosting;
using Weir.Storage.Stores;

namespace Weir.Cli.Serving;

/// <summary>The options that say which server a command is for: one at a URL, or the one of a data folder, running or not.</summary>
internal sealed class ServerArguments
{
    private readonly Option<string> _data = NodeArguments.DataOption();
    private readonly Option<string> _url = new("--url")
    {
        Description = $"A running server, in place of a data folder; the key is taken from {ServeCommand.KeyVariable}",
        HelpName = "URL",
    };

    public ServerArguments(Command command)
    {
        _data.Recursive = _url.Recursive = true;
        command.Add(_data);
        command.Add(_url);
    }

    public static HttpClient ClientFor(string url)
    {
        if (!Uri.TryCreate(url.TrimEnd('/') + "/", UriKind.Absolute, out var address) || address.Scheme is not ("http" or "https"))
            throw new UsageException($"`{url}` is not a URL such as {WeirServer.DefaultUrl}");
        var client = new HttpClient(new SocketsHttpHandler { UseProxy = !address.IsLoopback, AllowAutoRedirect = false })
        {
            BaseAddress = address,
        };
        if (Environment.GetEnvironmentVariable(ServeCommand.KeyVariable)?.Trim() is { Length: > 0 } key)
            client.DefaultRequestHeaders.TryAddWithoutValidation("Authorization", $"Bearer {key}");
        return client;
    }

    /// <summary>Gives a successful answer, whose body is still to be read.</summary>
    public static async Task<HttpResponseMessage> Send(HttpClient client, HttpMethod method, string path, object? body = null)
    {
        try
        {
            var request = new HttpRequestMessage(method, path)
            {
                Content = body is null or HttpContent ? (HttpContent?)body : JsonContent.Create(body, options: WeirServer.Json),
            };
            var response = await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
            if (response.IsSuccessStatusCode)
                return response;
            var problem =
                response.Content.Headers.ContentType?.MediaType == Problems.MediaType
                    ? await response.Content.ReadFromJsonAsync<Problem>(WeirServer.Json)
                    : null;
            throw new ApiException(
                (int)response.StatusCode,
                problem?.Detail ?? $"the server answered {(int)response.StatusCode} {response.ReasonPhrase}"
            );
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException)
        {
            throw new IOException(
                $"cannot reach the server: {(error is TaskCanceledException ? "it does not answer" : error.GetBaseException().Message)}",
                error
            );
        }
    }

    public static async Task<T> Ask<T>(HttpClient client, HttpMethod method, string path, object? body = null)
    {
        using var response = await Send(client, method, path, body);
        // A newer server may send members that this program does not know.
        return (await response.Content.ReadFromJsonAsync<T>(Lenient))!;
    }

    /// <summary>A client for the server that the options name, if they name one at all.</summary>
    public HttpClient? NamedServer(ParseResult parsed) =>
        Url(parsed) is { } url ? ClientFor(url)
        : NodeArguments.Setting(parsed, _data) is { } folder ? ControlSocket.ClientFor(folder)
        : null;

    /// <summary>Opens the folder if no server holds it, and otherwise asks the server.</summary>
    public async Task<T> Use<T>(ParseResult parsed, Func<Node, Task<T>> offline, Func<HttpClient, Task<T>> online)
    {
        string folder = NodeArguments.Folder(parsed, _data);
        try
        {
            if (Url(parsed) is null)
            {
                await using var node = Node.Open(folder, NodeArguments.ForVisit, null);
                return await offline(node);
            }
        }
        catch (NoPackException)
        {
            throw new StorageException(
                $"{folder} holds no Weir data; name the server's folder with --data, or start it with `weir serve` first"
            );
        }
        catch (FolderInUseException)
        {
            // Its server answers instead.
        }

        using var client = Url(parsed) is { } url ? ClientFor(url) : ControlSocket.ClientFor(folder);
        client.Timeout = Timeout.InfiniteTimeSpan;
        return await online(client);
    }

    private static JsonSerializerOptions Lenient { get; } =
        new(WeirServer.Json) { UnmappedMemberHandling = JsonUnmappedMemberHandling.Skip };

    private string? Url(ParseResult parsed) =>
        parsed.GetResult(_data) is { Implicit: false } && parsed.GetResult(_url) is not { Implicit: false }
            ? null
            : NodeArguments.Setting(parsed, _url);
}
