using System.CommandLine;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Weir.Cli.Serving;
using Weir.Cli.Terminal;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Server.Review;
using Weir.Simulation;
using Weir.Storage.Hosting;
using Weir.Storage.Stores;
using Weir.Web.Access;
using Weir.Web.Overview;

namespace Weir.Cli.Demo;

/// <summary>A server like any other, with simulated history and traffic, and a link that signs anyone in.</summary>
internal sealed class DemoCommand()
    : ServeCommand("demo", "Start a server with simulated traffic, and print a link to its console", usualPack: "delivery")
{
    private const string Marker = "demo";

    protected override async Task<int> Start(NodeSettings settings, LoadedPack loaded, ParseResult parsed)
    {
        if (loaded.Pack is not { } pack)
            return ExitStatus.WrongUsage;
        if (!Traffic.PackNames.Contains(pack.Name))
        {
            throw new UsageException(
                $"there is no simulator for `{pack.Name}`; there is one for a pack named {Wording.List(Traffic.PackNames, "or")}. `weir serve` has the same console"
            );
        }

        if (settings.NamesFolder)
        {
            return DataFolder.IsEmpty(settings.Folder) || File.Exists(Path.Combine(settings.Folder, Marker))
                ? await base.Start(settings, loaded, parsed)
                : throw new UsageException(
                    $"{settings.Folder} is not a demo's folder, and a demo would add simulated events to it; choose another"
                );
        }

        var temporary = Directory.CreateTempSubdirectory("weir-demo-");
        try
        {
            return await base.Start(settings with { Folder = temporary.FullName }, loaded, parsed);
        }
        finally
        {
            temporary.Delete(recursive: true);
        }
    }

    protected override async Task Accompany(WebApplication app, string url)
    {
        var (services, stop) = (app.Services, app.Lifetime.ApplicationStopping);
        var node = services.GetRequiredService<Node>();
        await File.WriteAllTextAsync(Path.Combine(node.Folder!, Marker), "This folder's events are simulated.\n");
        // A pack's logged outputs would push the link off the screen.
        node.Counts.Logged = null;
        var analyst = new SimulatedAnalyst(node, services.GetRequiredService<CaseService>());
        using var traffic = new DemoTraffic(node, services.GetRequiredService<Intake>(), analyst);
        try
        {
            Messages.Note("Simulating the last few hours…");
            await traffic.CatchUp(stop);
            while (await services.GetRequiredService<ReviewFollower>().Step())
                stop.ThrowIfCancellationRequested();
            services.GetRequiredService<Pulse>().Forget();
            Console.WriteLine(
                $"\nOpen the console, signed in as an admin (Ctrl-C stops the demo):\n\n    {url}{services.GetRequiredService<SignIns>().NewDemoLink()}\n"
            );
            await await Task.WhenAny(traffic.Flow(stop), analyst.Work(stop));
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The server goes on to stop as it always does.
        }
    }
}
