using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Weir.Cli.Serving;
using Weir.Connectors;
using Weir.Language.Loading;
using Weir.Scoring;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Web;

namespace Weir.Tests.Support;

/// <summary>
/// The server of <c>weir serve</c>, with its real stores and a loopback port, inside the tests' process. It spares a test of routes the
/// seconds that a new process takes to compile. Crashes, signals, flags, the log and metrics need a process.
/// </summary>
internal sealed class InProcessHost(Node node, ConnectorSet connectors, WebApplication app) : IAsyncDisposable
{
    public string Url => app.Urls.Single();

    /// <summary>Serves the folder's <c>pack.yaml</c>, with its data in <c>data</c>.</summary>
    public static async Task<InProcessHost> Start(TempFolder folder)
    {
        // The server asks for completions on the socket threads, which tests block. A process settles that with its first socket.
        new Socket(SocketType.Stream, ProtocolType.Tcp).Dispose();

        var quiet = new Dictionary<string, string?> { ["Logging:LogLevel:Default"] = "None", ["Logging:LogLevel:Weir"] = "None" };
        var configuration = new ConfigurationBuilder().AddInMemoryCollection(quiet).Build();
        var loaded = PackLoader.Load(PackSource.Find(folder["pack.yaml"]), Scorers.Open);
        var proposal = PackProposal.Of(loaded, new Dictionary<string, string>(), "test", isForced: false);
        var options = new NodeOptions { IsServing = true, MaskKey = EngineRig.MaskKey };
        var settings = new NodeSettings(folder["data"], options, IsForced: false, configuration);
        var launch = new ServerLaunch(settings, ConsoleSettings.Read(configuration), loaded, proposal)
        {
            Urls = "http://127.0.0.1:0",
            EnvironmentKey = ServerRig.AdminKey,
            RequiresApproval = false,
            Challenger = null,
        };
        var node = Node.Open(settings.Folder, options, proposal);
        var connectors = new ConnectorSet(new ConnectorAddresses(null, null, null, null), configuration);
        return new InProcessHost(node, connectors, await launch.Start(node, connectors, control: null, inner: null));
    }

    public async ValueTask DisposeAsync()
    {
        await app.StopAsync();
        await app.DisposeAsync();
        connectors.Dispose();
        await node.DisposeAsync();
    }
}
