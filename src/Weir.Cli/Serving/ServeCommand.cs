using System.CommandLine;
using System.Net.Sockets;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Weir.Connectors;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Scoring;
using Weir.Server;
using Weir.Server.Access;
using Weir.Server.Operations;
using Weir.Server.Services;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Web;
using Weir.Web.Access;

namespace Weir.Cli.Serving;

internal class ServeCommand : Command
{
    public const string KeyVariable = "WEIR_API_KEY";

    private readonly PackArguments _pack;
    private readonly NodeArguments _node;
    private readonly ConnectorArguments _connectors;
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
        : this("serve", "Decide events from HTTP, Kafka and PostgreSQL, durably", usualPack: null) { }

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
        if (app.Services.GetRequiredService<SignIns>().NewFirstAdminLink() is { } link)
            Console.WriteLine($"Create the console's first admin within the hour, at {url}{link}");
        return Task.CompletedTask;
    }

    /// <summary>An address at which a browser on this machine reaches what the server listens on.</summary>
    private static string ForBrowser(string url) =>
        url.Replace("//0.0.0.0:", "//localhost:", StringComparison.Ordinal).Replace("//[::]:", "//localhost:", StringComparison.Ordinal);

    private static async Task Listen(WebApplication app)
    {
        try
        {
            await app.StartAsync();
        }
        catch (Exception error)
            when (error is SocketException or InvalidOperationException or CryptographicException or FormatException or ArgumentException)
        {
            throw new IOException($"cannot listen: {error.Message.Split('\n')[0]}", error);
        }
    }

    private static async Task ShowFirstKey(KeyRing keys)
    {
        if (keys.List().Count > 0)
            return;
        var key = await keys.Create(new("first", Role.Admin.Name()), ControlSocket.LocalUser);
        Console.WriteLine($"This admin key is shown only now: {key.Key}");
    }

    private async Task<int> Serve(NodeSettings settings, LoadedPack loaded, ParseResult parsed)
    {
        var console = ConsoleSettings.Read(settings.Configuration);
        bool requiresApproval = NodeArguments.Flag(parsed, _approval, settings.Configuration);
        string? environmentKey = Environment.GetEnvironmentVariable(KeyVariable)?.Trim() is { Length: > 0 } given ? given : null;
        if (environmentKey is not null && !KeyRing.IsUsable(environmentKey))
            throw new UsageException($"{KeyVariable} must be up to 512 ASCII characters, without spaces");
        using var connectors = _connectors.Read(parsed, settings.Configuration);
        var proposal = PackProposal.Of(loaded, _pack.Overrides(parsed), ControlSocket.LocalUser, settings.IsForced);
        if (proposal is not null)
            connectors.CheckStreams(proposal.Pack);
        var challenger = NodeArguments.Setting(parsed, _challenger, settings.Configuration) is { } other
            ? PackLoader.Load(PackSource.Find(other), Scorers.Open)
            : null;
        PackArguments.Report(challenger?.Diagnostics ?? []);
        if (challenger is { Pack: null })
            return ExitStatus.WrongUsage;

        Node node;
        try
        {
            node = await (settings with { Options = connectors.Adjust(settings.Options with { IsServing = true }) }).Open(proposal);
        }
        catch (NoPackException)
        {
            return ExitStatus.WrongUsage;
        }

        await using (node)
        {
            LiveBackup.RemoveLeftovers(node);
            using var control = new ControlSocket(node.Folder!);
            using var keys = new KeyRing(node, environmentKey);
            await using var app = WeirServer.Build(
                node,
                connectors,
                keys,
                control,
                new(
                    settings.Configuration,
                    NodeArguments.Setting(parsed, _urls, settings.Configuration),
                    requiresApproval,
                    new ConsolePages(node, console)
                )
            );
            var (packs, log) = (app.Services.GetRequiredService<PackService>(), app.Services.GetRequiredService<ILogger<Node>>());
            if (proposal is not null)
                await packs.AdoptAtStart(proposal);
            else
                packs.NoteRefusal(loaded.Diagnostics.First(found => found.Severity == Severity.Error).ToString().Split('\n')[0]);
            if (challenger is { Pack: { } shadow })
            {
                await app
                    .Services.GetRequiredService<ChallengerService>()
                    .Set(shadow, PackFiles.Of(challenger, new Dictionary<string, string>()), ControlSocket.LocalUser);
            }

            if (settings.Options.RetainMicros < node.Active.Pack.RememberMicros)
            {
                ServerLog.RetainsForRemember(
                    log,
                    ValueText.Duration(settings.Options.RetainMicros),
                    ValueText.Duration(node.Active.Pack.RememberMicros)
                );
            }

            if (environmentKey is null)
                await ShowFirstKey(keys);

            await connectors.Prepare(node, app.Services.GetRequiredService<ILogger<ConnectorSet>>());
            await Listen(app);
            connectors.Start(node);
            string urls = string.Join(';', app.Urls.Where(url => !control.Owns(url)));
            ServerLog.Serving(log, node.Active.Version.Pack, urls, node.Folder);
            await Accompany(app, console.PublicUrl?.GetLeftPart(UriPartial.Authority) ?? ForBrowser(urls.Split(';')[0]));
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
