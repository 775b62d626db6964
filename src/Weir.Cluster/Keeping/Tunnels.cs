using System.Buffers;
using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Sockets;
using Weir.Server;
using Weir.Storage.Hosting;

namespace Weir.Cluster.Keeping;

/// <summary>Connections from any node to the keeper's API, carried by grain calls so that nodes need no port but their own.</summary>
internal sealed class Tunnels : IDisposable
{
    private const int ChunkBytes = 64 << 10;
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(3);

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("weir-");
    private readonly ConcurrentDictionary<Guid, Tunnel> _open = [];

    /// <summary>Where the API is to listen. Only this user can open its folder.</summary>
    public string Socket => Path.Combine(_folder.FullName, "socket");

    public async Task Connect(Guid id)
    {
        if (_open.Count >= ServerLimits.Connections)
            throw new UnavailableException("the keeper has as many connections as it takes");
        var tunnel = _open[id] = new(new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified));
        await tunnel.Socket.ConnectAsync(new UnixDomainSocketEndPoint(Socket));
    }

    public async Task Send(Guid id, byte[] bytes)
    {
        for (int sent = 0; sent < bytes.Length;)
            sent += await Use(id).Socket.SendAsync(bytes.AsMemory(sent));
    }

    public async Task<byte[]?> Receive(Guid id)
    {
        var socket = Use(id).Socket;
        byte[] chunk = ArrayPool<byte>.Shared.Rent(ChunkBytes);
        try
        {
            using var patience = new CancellationTokenSource(LongestWait);
            return chunk[..await socket.ReceiveAsync(chunk, patience.Token)];
        }
        catch (OperationCanceledException)
        {
            return null;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(chunk);
        }
    }

    public void Disconnect(Guid id)
    {
        if (_open.TryRemove(id, out var tunnel))
            tunnel.Socket.Dispose();
    }

    /// <summary>Those of nodes that have died.</summary>
    public void CloseAbandoned()
    {
        foreach (var (id, _) in _open.Where(pair => Stopwatch.GetElapsedTime(pair.Value.Used) > 4 * ClusterLimits.Abandoned))
            Disconnect(id);
    }

    public void Dispose()
    {
        foreach (var id in _open.Keys)
            Disconnect(id);
        if (Directory.Exists(_folder.FullName))
            _folder.Delete(recursive: true);
    }

    private Tunnel Use(Guid id)
    {
        var tunnel = _open.GetValueOrDefault(id) ?? throw new IOException("the connection to the keeper has ended");
        tunnel.Used = Stopwatch.GetTimestamp();
        return tunnel;
    }

    private sealed record Tunnel(Socket Socket)
    {
        public long Used { get; set; } = Stopwatch.GetTimestamp();
    }
}
