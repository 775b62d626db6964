using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Http.Headers;
using System.Text.Json.Nodes;

namespace Weir.Tests.Support;

internal sealed record Answer(int Status, string Text, HttpResponseHeaders Headers, string? MediaType)
{
    public JsonNode Json => JsonNode.Parse(Text)!;
    public string Detail => Json["detail"]!.ToString();
    public List<JsonNode> Lines => JsonLines.Parse(Text);
    public List<JsonNode> Rows =>
        [.. (Json["rows"] ?? throw new InvalidOperationException($"no rows in the answer {Status} {Text}")).AsArray().OfType<JsonNode>()];
}

/// <summary>A real <c>weir serve</c> on a free loopback port, with its pack and data in a temporary folder.</summary>
internal sealed class ServerRig : IDisposable
{
    public const string AdminKey = "the-admin-key-of-the-tests";

    public const string LimitPack =
        Packs.Pay
        + """
            params: {most: 500}
            lists: {banned: [bad], caps: {vip: 9000}}
            rules:
              limit: {when: "spent + amount > (lookup(@caps, user) ?? most) or event.late", outcome: BLOCK}
              banned: {when: user in @banned, outcome: FLAG}
            features:
              spent: prior sum(amount) where decision.outcome != "BLOCK" per user over 24h
              hits: count() per user

            """;

    private readonly ConcurrentQueue<string> _log = [];
    private Process? _process;
    private InProcessHost? _host;
    private volatile string _url = "";

    public ServerRig(string pack = LimitPack) => Folder.Write("pack.yaml", pack);

    public TempFolder Folder { get; } = new();
    public HttpClient Client { get; set; } = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = WeirProcess.Patience };
    public Dictionary<string, string> Variables { get; } = new() { ["WEIR_API_KEY"] = AdminKey, ["WEIR_URLS"] = "http://127.0.0.1:0" };
    public string Program { get; init; } = WeirProcess.Program;

    public string Launch { get; init; } = "serve pack.yaml --data data";

    /// <summary>A command that runs the server, such as one that enters a network namespace.</summary>
    public string Wrapper { get; init; } = "";

    public string Url => _url.StartsWith("http://unix:", StringComparison.Ordinal) ? "http://localhost" : _url;
    public int ProcessId => _process!.Id;

    /// <summary>All that its processes have printed.</summary>
    public string Log => string.Join('\n', _log);

    public static string Pay(string id, decimal seconds = 0, string user = "u", decimal amount = 1) =>
        new JsonObject
        {
            ["id"] = id,
            ["at"] = EngineRig.Noon + seconds,
            ["user"] = user,
            ["amount"] = amount,
        }.ToJsonString();

    public static async Task Eventually(Func<Task<bool>> holds)
    {
        for (long started = Stopwatch.GetTimestamp(); !await holds(); await Task.Delay(100))
            Assert.True(Stopwatch.GetElapsedTime(started) < WeirProcess.Patience, "it never came true");
    }

    public async Task<ServerRig> Start(string options = "")
    {
        // A write beyond the limit on file size then fails, as on a full disk, and does not end the process.
        var process = _process = WeirProcess.Start(
            Folder.Root,
            ["-c", $"trap '' XFSZ; exec {Wrapper} \"$0\" {Launch} {options}", Program],
            Variables,
            "sh"
        );
        var url = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
        void Read(StreamReader output)
        {
            while (output.ReadLine() is { } line)
            {
                _log.Enqueue(line);
                if (line.Contains("\"EventId\":1,", StringComparison.Ordinal))
                    url.TrySetResult(JsonNode.Parse(line)!["State"]!["Urls"]!.ToString());
            }

            if (output == process.StandardError)
                url.TrySetException(new InvalidOperationException($"the server did not start: {Log}"));
        }

        foreach (var output in new[] { process.StandardOutput, process.StandardError })
            new Thread(() => Read(output)) { IsBackground = true }.Start();
        _url = await url.Task.WaitAsync(WeirProcess.Patience);
        return this;
    }

    /// <summary>In place of <see cref="Start"/>, for a test that needs nothing but the routes.</summary>
    public async Task<ServerRig> StartInProcess()
    {
        _host = await InProcessHost.Start(Folder);
        _url = _host.Url;
        return this;
    }

    public void Kill()
    {
        _process?.Kill();
        _process?.WaitForExit();
    }

    public async Task Restart(string options = "")
    {
        Kill();
        await Start(options);
    }

    public void Signal(string name) => WeirProcess.Tool("sh", ["-c", $"kill -{name} {ProcessId}"]);

    /// <summary>Sends SIGTERM, and gives the exit status.</summary>
    public async Task<int> Terminate()
    {
        Signal("TERM");
        await _process!.WaitForExitAsync().WaitAsync(WeirProcess.Patience);
        return _process.ExitCode;
    }

    public Finished Command(string arguments) => WeirProcess.Run(Folder.Root, arguments, variables: Variables);

    public Task<Answer> Get(string path) => Send("GET", path);

    public async Task<JsonNode> Connector(string name) => (await Get("/v1/connectors")).Rows.Single(row => $"{row["name"]}" == name);

    /// <summary>Waits until a sink has all that has been decided.</summary>
    public async Task Delivered(string sink)
    {
        // A follower that has not looked yet also shows no lag, so it must hold for a while.
        int quiet = 0;
        await Until(async () =>
            await Connector(sink) is var now
            && $"{now["status"]}" == "ok"
            && now["streams"]!.AsArray() is { Count: > 0 } streams
            && streams.All(stream => (double)stream!["lag_seconds"]! == 0)
                ? ++quiet > 8
                : (quiet = 0) > 0
        );
    }

    /// <summary>As <see cref="Eventually"/>, and it shows the server's log if it gives up.</summary>
    public async Task Until(Func<Task<bool>> holds)
    {
        for (long started = Stopwatch.GetTimestamp(); !await holds(); await Task.Delay(100))
        {
            Assert.True(
                Stopwatch.GetElapsedTime(started) < WeirProcess.Patience,
                $"it never came true:\n{string.Join('\n', _log.TakeLast(15))}"
            );
        }
    }

    /// <summary>The latest link to the console that it has printed.</summary>
    public async Task<string> Link()
    {
        await Says("/welcome?token=");
        return _log.Last(line => line.Contains("/welcome?token=", StringComparison.Ordinal)).Split(' ')[^1];
    }

    public Task Says(string words) => Until(() => Task.FromResult(Log.Contains(words, StringComparison.Ordinal)));

    /// <summary>The rows of every page. It asks again after 503, as a client does while a cluster's members change.</summary>
    public async Task<List<JsonNode>> ReadAll(string path)
    {
        List<JsonNode> rows = [];
        for (string? cursor = ""; cursor is not null;)
        {
            var page = await Get(path + cursor);
            if (page.Status == 503)
                await Until(async () => (page = await Get(path + cursor)).Status != 503);
            rows.AddRange(page.Rows);
            cursor = page.Json["next"] is { } next ? $"{(path.Contains('?', StringComparison.Ordinal) ? '&' : '?')}cursor={next}" : null;
        }
        return rows;
    }

    public Task<Answer> Post(string json) => Send("POST", "/v1/events", json);

    public Task<Answer> PostMany(IEnumerable<string> lines) => Send("POST", "/v1/events", string.Join('\n', lines), "application/x-ndjson");

    public async Task<Answer> Send(
        string method,
        string path,
        string? body = null,
        string media = "application/json",
        string? key = AdminKey,
        string? idempotencyKey = null
    )
    {
        using var request = new HttpRequestMessage(new(method), Url + path)
        {
            Content = body is null ? null : new StringContent(body, new MediaTypeHeaderValue(media)),
        };
        if (key is not null)
            request.Headers.Authorization = new("Bearer", key);
        if (idempotencyKey is not null)
            request.Headers.Add("Idempotency-Key", idempotencyKey);
        request.Headers.ExpectContinue = body?.Length > 1 << 20;
        using var response = await Client.SendAsync(request);
        return new(
            (int)response.StatusCode,
            await response.Content.ReadAsStringAsync(),
            response.Headers,
            response.Content.Headers.ContentType?.MediaType
        );
    }

    public void Dispose()
    {
        Kill();
        Client.Dispose();
        if (_host is { } host)
            Task.Run(() => host.DisposeAsync().AsTask()).Wait();
        Folder.Dispose();
    }
}
