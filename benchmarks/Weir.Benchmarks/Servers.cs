using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;

namespace Weir.Benchmarks;

/// <summary>A server process on a free loopback port. Disposing of it kills it.</summary>
internal abstract class Server : IDisposable
{
    private readonly Process _process;

    protected Server(Func<int, string[]> command)
    {
        Port = FreePort();

        long started = Stopwatch.GetTimestamp();
        _process = Process.Start(
            new ProcessStartInfo("sh", ["-c", "exec \"$@\" >/dev/null 2>&1", "sh", .. command(Port)])
            {
                Environment = { ["WEIR_API_KEY"] = "benchmark", [Programs.Serving.Name] = Programs.Serving.Value },
            }
        )!;
        while (!Accepts())
        {
            Thread.Sleep(
                _process.HasExited ? throw new InvalidOperationException($"`{string.Join(' ', command(Port))}` did not start") : 20
            );
        }

        StartSeconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    public int Port { get; }

    /// <summary>Weir listens only once it has recovered.</summary>
    public double StartSeconds { get; }

    public TimeSpan CpuTime
    {
        get
        {
            _process.Refresh();
            return _process.TotalProcessorTime;
        }
    }

    public long PeakResidentMegabytes =>
        long.Parse(
            File.ReadLines($"/proc/{_process.Id}/status").First(line => line.StartsWith("VmHWM", StringComparison.Ordinal))[6..^2],
            CultureInfo.InvariantCulture
        ) / 1024;

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    public static int FreePort()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    private bool Accepts()
    {
        try
        {
            using var client = new TcpClient("127.0.0.1", Port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}

internal sealed class WeirServer(string folder, string pack = Programs.VelocityPack, params string[] options)
    : Server(port => [Programs.Weir, "serve", pack, "--data", folder, "--urls", $"http://127.0.0.1:{port}", .. options])
{
    private static readonly HttpClient Client = new(new SocketsHttpHandler { UseProxy = false })
    {
        DefaultRequestHeaders = { Authorization = new("Bearer", "benchmark") },
    };

    public string Url => $"http://127.0.0.1:{Port}";

    public static IEnumerable<byte[]> InBatches(IEnumerable<string> events, int size) =>
        events.Chunk(size).Select(batch => Encoding.UTF8.GetBytes(string.Join('\n', batch)));

    public async Task<JsonNode> Ask(string path, string? body = null)
    {
        using var response = await (
            body is null
                ? Client.GetAsync(Url + path)
                : Client.PostAsync(Url + path, new StringContent(body, Encoding.UTF8, "application/json"))
        );
        return JsonNode.Parse(await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync())!;
    }

    public async Task<bool> Has(string path)
    {
        using var response = await Client.GetAsync(Url + path);
        return response.IsSuccessStatusCode;
    }

    public async Task<byte[]> Post(byte[] batch)
    {
        using var response = await Client.PostAsync(
            $"{Url}/v1/events",
            new ByteArrayContent(batch) { Headers = { ContentType = new("application/x-ndjson") } }
        );
        byte[] answer = await response.Content.ReadAsByteArrayAsync();
        return response.IsSuccessStatusCode && answer.AsSpan().IndexOf("\"error\""u8) < 0
            ? answer
            : throw new InvalidOperationException(
                $"a batch failed: {Encoding.UTF8.GetString(answer.AsSpan(0, Math.Min(answer.Length, 300)))}"
            );
    }
}

internal sealed class EchoServer() : Server(port => [Programs.Peers, "echo", $"http://127.0.0.1:{port}"]);

internal sealed class RedisServer(string folder)
    : Server(port =>
        [
            "redis-server",
            "--bind",
            "127.0.0.1",
            "--port",
            $"{port}",
            "--dir",
            Directory.CreateDirectory(folder).FullName,
            "--save",
            "",
            "--appendonly",
            "yes",
            "--appendfsync",
            "always",
        ]
    )
{
    /// <summary>Script calls a second. Two random numbers make an id, so that hardly any is a repeat.</summary>
    public double Measure(int calls, int connections, int pipelined)
    {
        string[] call =
        [
            "evalsha",
            LoadScript(),
            "3",
            "o___rand_int____rand_int__",
            "u___rand_int__",
            "d___rand_int__",
            "o___rand_int____rand_int__",
            "u___rand_int__",
        ];
        string row = Programs
            .Lines([
                "redis-benchmark",
                "-p",
                $"{Port}",
                "-n",
                $"{calls}",
                "-c",
                $"{connections}",
                "-P",
                $"{pipelined}",
                "-r",
                "100000",
                "--csv",
                .. call,
            ])
            .Last();
        return double.Parse(row.Split(',')[1].Trim('"'), CultureInfo.InvariantCulture);
    }

    /// <summary>The script's answer to each order, by way of a file of calls.</summary>
    public IEnumerable<string> Decide(IEnumerable<string> orders, string file)
    {
        string script = LoadScript();
        File.WriteAllLines(
            file,
            orders
                .Select(order => JsonNode.Parse(order)!)
                .Select(order =>
                    $"evalsha {script} 3 {order["order_id"]} {order["user_id"]} {order["device_id"]} {order["order_id"]} {order["user_id"]}"
                )
        );
        return Programs.Lines("sh", "-c", $"redis-cli -p {Port} < \"$0\"", file);
    }

    private string LoadScript() =>
        Programs.Lines("redis-cli", "-p", $"{Port}", "script", "load", File.ReadAllText("benchmarks/velocity.lua")).Single();
}
