using System.Net.Sockets;
using System.Text;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Weir.Server.Access;
using Weir.Storage.Stores;

namespace Weir.Server.Operations;

/// <summary>
/// How commands reach the server that holds a data folder: the API on a Unix socket, in a folder that only the server's user can
/// open. That user can read the data anyway, so no key is asked for, and a lost admin key can be replaced.
/// </summary>
internal sealed class ControlSocket : IDisposable
{
    private const string FolderName = "control",
        SocketName = "socket",
        PointerName = "path";
    private const int LongestPathBytes = 100;

    private readonly string _folder,
        _path;

    /// <summary>The data folder must be locked by this process.</summary>
    public ControlSocket(string dataFolder)
    {
        _folder = Path.Combine(dataFolder, FolderName);
        Dispose();
        DataFolder.CreatePrivate(_folder);
        _path = Path.Combine(_folder, SocketName);
        if (Encoding.UTF8.GetByteCount(_path) <= LongestPathBytes)
            return;
        _path = Path.Combine(Directory.CreateTempSubdirectory("weir-").FullName, SocketName);
        File.WriteAllText(Path.Combine(_folder, PointerName), _path);
    }

    public static string LocalUser => $"{Environment.UserName} (command line)";

    public static Caller? CallerOf(HttpContext context) => context.Features.Get<IsLocal>() is null ? null : new(LocalUser, Role.Admin);

    public static HttpClient ClientFor(string dataFolder)
    {
        var endPoint = new UnixDomainSocketEndPoint(SocketIn(Path.Combine(Path.GetFullPath(dataFolder), FolderName)));
        async ValueTask<Stream> Connect(SocketsHttpConnectionContext context, CancellationToken cancel)
        {
            var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
            await socket.ConnectAsync(endPoint, cancel);
            return new NetworkStream(socket, ownsSocket: true);
        }

        return new(new SocketsHttpHandler { ConnectCallback = Connect, UseProxy = false }) { BaseAddress = new("http://localhost") };
    }

    public bool Owns(string address) => address.EndsWith(_path, StringComparison.Ordinal);

    public void Listen(KestrelServerOptions kestrel) => kestrel.ListenUnixSocket(_path, listener => listener.Use(next =>
                connection =>
                {
                    connection.Features.Set(new IsLocal());
                    return next(connection);
                }
            ));

    public void Dispose()
    {
        if (!Directory.Exists(_folder))
            return;
        string socket = SocketIn(_folder),
            outside = Path.GetDirectoryName(socket)!;
        if (outside != _folder && Path.GetFileName(socket) == SocketName && Directory.Exists(outside))
        {
            File.Delete(socket);
            if (!Directory.EnumerateFileSystemEntries(outside).Any())
                Directory.Delete(outside);
        }

        Directory.Delete(_folder, recursive: true);
    }

    /// <summary>A socket's path has a short limit, so one in a deep folder is kept elsewhere and pointed to.</summary>
    private static string SocketIn(string folder) =>
        File.Exists(Path.Combine(folder, PointerName))
            ? File.ReadAllText(Path.Combine(folder, PointerName))
            : Path.Combine(folder, SocketName);

    private sealed class IsLocal;
}
