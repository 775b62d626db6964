using System.Diagnostics;
using System.Net.Sockets;

namespace Weir.Tests.Support;

/// <summary>
/// Real nodes with a PostgreSQL and a Redis of their own. If it is isolated, they all share a new network namespace, in which each node's
/// traffic can be dropped, and callers reach them by Unix sockets.
/// </summary>
internal sealed class ClusterRig : IDisposable
{
    private const int FirstGroup = 47_000;

    private readonly Process? _namespace;
    private readonly Process _redis;
    private readonly string _wrapper = "",
        _pack,
        _options;
    private readonly int _redisPort = Loopback.FreePort();

    public ClusterRig(string pack, string options = "", bool isIsolated = false)
    {
        (_pack, _options) = (pack, options);
        if (isIsolated)
        {
            _namespace = WeirProcess.Start("/", ["--net", "sh", "-c", "ip link set lo up && echo up && exec cat"], program: "unshare");
            Assert.Equal("up", _namespace.StandardOutput.ReadLine());
            _wrapper = $"nsenter --target {_namespace.Id} --net";
        }
        Postgres = new(wrapper: _wrapper);
        _redis = WeirProcess.Start(
            "/",
            ["-c", $"exec {_wrapper} redis-server --bind 127.0.0.1 --port {_redisPort} --save '' --loglevel warning"],
            program: "sh"
        );
    }

    public PostgresRig Postgres { get; }

    public List<ServerRig> Nodes { get; private set; } = [];

    /// <summary>A pack's text, or the name of a built-in one.</summary>
    public static string ArgumentFor(string pack) => pack.Contains('\n', StringComparison.Ordinal) ? "pack.yaml" : pack;

    public static string AddressOf(ServerRig node) => node.Variables["WEIR_NODE_ADDRESS"];

    /// <summary>It is not started.</summary>
    public ServerRig NewNode(string? pack = null)
    {
        var node = new ServerRig(pack ?? _pack)
        {
            Launch = $"serve {ArgumentFor(pack ?? _pack)} {_options}",
            Wrapper = _namespace is null ? "" : $"{_wrapper} setpriv --keep-groups --regid {FirstGroup + Nodes.Count}",
        };
        (node.Variables["WEIR_CLUSTER"], node.Variables["WEIR_MEMBERSHIP"], node.Variables["WEIR_NODE_ADDRESS"]) = (
            Postgres.Url,
            $"127.0.0.1:{_redisPort}",
            $"127.0.0.1:{Loopback.FreePort()}"
        );
        (node.Variables["WEIR_MASK_KEY"], node.Variables["TMPDIR"]) = ("the mask key of the tests", node.Folder.Root);
        if (_namespace is not null)
        {
            node.Variables["WEIR_URLS"] = $"http://unix:{node.Folder["http"]}";
            node.Client = new(
                new SocketsHttpHandler { UseProxy = false, ConnectCallback = (_, cancel) => Connect(node.Folder["http"], cancel) }
            );
        }
        Nodes = [.. Nodes, node];
        return node;
    }

    public async Task<ClusterRig> Start(int nodes = 3)
    {
        await Task.WhenAll(Enumerable.Range(0, nodes).Select(_ => NewNode()).ToList().Select(node => node.Start()));
        await Spread(Nodes[0], Nodes.Count);
        return this;
    }

    /// <summary>Waits until so many nodes each have key groups.</summary>
    public static Task Spread(ServerRig asked, int nodes) =>
        asked.Until(async () =>
            await asked.Get("/v1/cluster") is { Status: 200 } answer
            && answer.Json["nodes"]!.AsArray() is var all
            && all.Count == nodes
            && all.All(node => node!["groups"]!.AsArray().Count > 0)
        );

    public async Task<ServerRig> Keeper(ServerRig asked)
    {
        string address = (await asked.Get("/v1/cluster")).Json["nodes"]!.AsArray().Single(node => (bool)node!["keeps_log"]!)!.At("address");
        return Nodes.Single(node => AddressOf(node) == address);
    }

    /// <summary>Drops all that a node sends to its peers, and with <paramref name="fromStores"/> to PostgreSQL and Redis too.</summary>
    public void CutOff(ServerRig node, bool fromStores) =>
        Firewall(
            $$"""
            table inet cut { chain out {
              type filter hook output priority 0;
              meta skgid {{FirstGroup + Nodes.IndexOf(node)}} {{(
                fromStores ? "" : $"tcp dport != {{ {_redisPort}, {new Uri(Postgres.Url).Port} }}"
            )}} drop
            }; }
            """
        );

    public void Heal() => Firewall("delete table inet cut");

    public void Dispose()
    {
        Nodes.ForEach(node => node.Dispose());
        _redis.Kill();
        Postgres.Dispose();
        _namespace?.Kill();
    }

    private static async ValueTask<Stream> Connect(string path, CancellationToken cancel)
    {
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        await socket.ConnectAsync(new UnixDomainSocketEndPoint(path), cancel);
        return new NetworkStream(socket, ownsSocket: true);
    }

    private void Firewall(string rules) =>
        WeirProcess.Tool("nsenter", ["--target", $"{_namespace!.Id}", "--net", "nft", "-f", "-"], rules + "\n");
}
