using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Weir.Connectors;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Server;
using Weir.Server.Access;
using Weir.Server.Operations;
using Weir.Server.Services;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Web;
using Weir.Web.Access;

namespace Weir.Cli.Serving;

/// <summary>All that the command line says of a server, checked. It starts the API and the console over a node.</summary>
internal sealed record ServerLaunch(NodeSettings Settings, ConsoleSettings Pages, LoadedPack Loaded, PackProposal? Proposal)
{
    public required string? Urls { get; init; }
    public required string? EnvironmentKey { get; init; }
    public required bool RequiresApproval { get; init; }
    public required LoadedPack? Challenger { get; init; }

    /// <summary>Where a browser on this machine reaches the console.</summary>
    public string BrowserUrl(string urls) =>
        Pages.PublicUrl?.GetLeftPart(UriPartial.Authority)
        ?? urls.Split(';')[0]
            .Replace("//0.0.0.0:", "//localhost:", StringComparison.Ordinal)
            .Replace("//[::]:", "//localhost:", StringComparison.Ordinal);

    public static void ShowFirstAdminLink(WebApplication app, string url)
    {
        if (app.Services.GetRequiredService<SignIns>().NewFirstAdminLink() is { } link)
            Console.WriteLine($"Create the console's first admin within the hour, at {url}{link}");
    }

    /// <summary>It listens when this completes. The connectors are still to be started.</summary>
    public async Task<WebApplication> Start(Node node, ConnectorSet connectors, ControlSocket? control, InnerServer? inner)
    {
        var app = WeirServer.Build(
            node,
            connectors,
            control,
            new(Settings.Configuration, Urls, RequiresApproval, new ConsolePages(node, Pages))
            {
                EnvironmentKey = EnvironmentKey,
                Inner = inner,
            }
        );
        try
        {
            if (inner?.MayChangePack != false)
                await AdoptPacks(app.Services);
            var (options, keys) = (Settings.Options, app.Services.GetRequiredService<KeyRing>());
            if (options.RetainMicros < node.Active.Pack.RememberMicros)
            {
                ServerLog.RetainsForRemember(
                    app.Services.GetRequiredService<ILogger<Node>>(),
                    ValueText.Duration(options.RetainMicros),
                    ValueText.Duration(node.Active.Pack.RememberMicros)
                );
            }

            if (EnvironmentKey is null && keys.List().Count == 0)
            {
                Console.WriteLine(
                    $"This admin key is shown only now: {(await keys.Create(new("first", Role.Admin.Name()), ControlSocket.LocalUser)).Key}"
                );
            }

            await connectors.Prepare(node, app.Services.GetRequiredService<ILogger<ConnectorSet>>());
            await WeirServer.Listen(app);
            return app;
        }
        catch
        {
            await app.DisposeAsync();
            throw;
        }
    }

    private async Task AdoptPacks(IServiceProvider services)
    {
        var packs = services.GetRequiredService<PackService>();
        if (Proposal is not null)
            await packs.AdoptAtStart(Proposal);
        else
            packs.NoteRefusal(Loaded.Diagnostics.First(found => found.Severity == Severity.Error).ToString().Split('\n')[0]);
        if (Challenger is { Pack: { } shadow })
        {
            await services
                .GetRequiredService<ChallengerService>()
                .Set(shadow, PackFiles.Of(Challenger, new Dictionary<string, string>()), ControlSocket.LocalUser);
        }
    }
}
