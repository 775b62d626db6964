using System.Net;
using System.Net.Sockets;
using System.Runtime.CompilerServices;

namespace Weir.Tests.Support;

internal static class Loopback
{
    // Below the range that the system hands out, so that no connection takes the port while its server is down.
    private static readonly StrongBox<int> LastPort = new(12_000 + Random.Shared.Next(16_000));

    public static int FreePort()
    {
        while (true)
        {
            int port = Interlocked.Increment(ref LastPort.Value);
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, port);
                listener.Start();
                return port;
            }
            catch (SocketException)
            {
                // It is taken.
            }
        }
    }
}
