using System.CommandLine;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Weir.Cluster;
using Weir.Connectors;
using Weir.Formats.Tables;
using Weir.Language.Loading;
using Weir.Scoring;
using Weir.Server;
using Weir.Server.Access;
using Weir.Server.Operations;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Web;

namespace Weir.Cli.Serving;

internal class ServeCommand : Command
{
    public const string KeyVariable = "WEIR_API_KEY";

    private readonly PackArguments _pack;
    private readonly NodeArguments _node;
    private readonly ConnectorArguments _connectors;
    private readonly ClusterArguments? _cluster;
    private readonly Option<string> _urls = new("--urls")
    {
        Description = $"Where to listen, with ; between several; the default is {WeirServer.DefaultUrl}",
        HelpName = "URL",
    };

    private readonly Option<string> _challenger = new("--challenger")
    {
        Description = "Another pack to run in shadow, and compare with the live one",
        HelpName = "PACK",
    };

    private readonly Option<bool> _approval = new("--require-approval")
    {
        Description = "Change the pack only by a proposal that a second person approves",
    };

    public ServeCommand()
        : this("serve", "Decide events from HTTP, Kafka and PostgreSQL, durably", usualPack: null) => _cluster = new(this);

    protected ServeCommand(string name, string description, string? usualPack)
        : base(name, description)
    {
        _pack = new(this, readsEnvironment: true, usualPack);
        Add(_approval);
        Add(_urls);
        Add(_challenger);
        _node = new(this);
        _connectors = new(this);
        SetAction((parsed, _) => Start(_node.Read(parsed), _pack.Load(parsed), parsed));
    }

    protected virtual Task<int> Start(NodeSettings settings, LoadedPack loaded, ParseResult parsed) => Serve(settings, loaded, parsed);

    /// <summary>Runs once the server listens at <paramref name="url"/>. It must end when the server begins to stop.</summary>
    protected virtual Task Accompany(WebApplication app, string url)
    {
        ServerLaunch.ShowFirstAdminLink(app, url);
        return Task.CompletedTask;
    }

    private async Task<int> Serve(NodeSettings settings, LoadedPack loaded, ParseResult parsed)
    {
        var configuration = settings.Configuration;
        var launch = new ServerLaunch(
            settings,
            ConsoleSettings.Read(configuration),
            loaded,
            PackProposal.Of(loaded, _pack.Overrides(parsed), ControlSocket.LocalUser, settings.IsForced)
        )
        {
            Urls = NodeArguments.Setting(parsed, _urls, configuration),
            EnvironmentKey = Environment.GetEnvironmentVariable(KeyVariable)?.Trim() is { Length: > 0 } given ? given : null,
            RequiresApproval = NodeArguments.Flag(parsed, _approval, configuration),
            Challenger = NodeArguments.Setting(parsed, _challenger, configuration) is { } other
                ? PackLoader.Load(ListTable.FindPack(other), Scorers.Open)
                : null,
        };
        if (launch.EnvironmentKey is { } key && !KeyRing.IsUsable(key))
            throw new UsageException($"{KeyVariable} must be up to 512 ASCII characters, without spaces");
        PackArguments.Report(launch.Challenger?.Diagnostics ?? []);
        using var connectors = _connectors.Read(parsed, configuration);
        // A program that reads the printed documents must get nothing else, such as the first key.
        if (connectors.UsesStandardOutput)
            Console.SetOut(Console.Error);
        if (launch.Proposal is not null)
            connectors.CheckStreams(launch.Proposal.Pack);
        if (launch.Challenger is { Pack: null })
            return ExitStatus.WrongUsage;
        return _cluster?.Read(parsed, configuration) is { } cluster
            ? await Join(cluster, launch, () => _connectors.Read(parsed, configuration))
            : await ServeAlone(launch, connectors);
    }

    private static async Task<int> Join(ClusterSettings cluster, ServerLaunch launch, Func<ConnectorSet> newConnectors)
    {
        if (launch.Proposal is not { } proposal)
            return ExitStatus.WrongUsage;
        async Task<WebApplication> StartInner(Node node, ConnectorSet connectors, InnerServer inner)
        {
            var app = await launch.Start(node, connectors, null, inner);
            ServerLaunch.ShowFirstAdminLink(app, launch.BrowserUrl(launch.Urls ?? WeirServer.DefaultUrl));
            return app;
        }
        await ClusterNode.Run(
            cluster,
            new(
                proposal,
                launch.Settings.Options,
                launch.Settings.Configuration,
                launch.Urls,
                launch.EnvironmentKey,
                newConnectors,
                StartInner
            )
        );
        return ExitStatus.Done;
    }

    private async Task<int> ServeAlone(ServerLaunch launch, ConnectorSet connectors)
    {
        Node node;
        try
        {
            node = await (launch.Settings with { Options = connectors.Adjust(launch.Settings.Options with { IsServing = true }) }).Open(
                launch.Proposal
            );
        }
        catch (NoPackException)
        {
            return ExitStatus.WrongUsage;
        }

        await using (node)
        {
            LiveBackup.RemoveLeftovers(node);
            using var control = new ControlSocket(node.Folder!);
            await using var app = await launch.Start(node, connectors, control, null);
            var log = app.Services.GetRequiredService<ILogger<Node>>();
            connectors.Start(node);
            string urls = string.Join(';', app.Urls.Where(url => !control.Owns(url)));
            ServerLog.Serving(log, node.Active.Version.Pack, urls, node.Folder);
            await Accompany(app, launch.BrowserUrl(urls));
            await app.WaitForShutdownAsync();
            await connectors.Stop();
            control.Dispose();
            bool wasHealthy = node.Trouble is null;
            await node.DisposeAsync();
            if (wasHealthy)
                ServerLog.ShutDown(log);
            return wasHealthy ? ExitStatus.Done : ExitStatus.Failed;
        }
    }
}
