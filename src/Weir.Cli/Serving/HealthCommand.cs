using System.CommandLine;
using Weir.Server;
using Weir.Server.Api;

namespace Weir.Cli.Serving;

internal sealed class HealthCommand : Command
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private static readonly string[] EveryAddress = ["//*", "//+", "//0.0.0.0", "//[::]"];

    private readonly ServerArguments _server;

    public HealthCommand()
        : base("health", "Exit with 0 if a server is ready, and with 1 if it is not")
    {
        _server = new(this);
        SetAction((parsed, _) => Check(parsed));
    }

    /// <summary>Where a server with the same environment listens, as a container's health check needs.</summary>
    private static string OwnUrl()
    {
        string url = Environment.GetEnvironmentVariable("WEIR_URLS") is { Length: > 0 } urls ? urls.Split(';')[0] : WeirServer.DefaultUrl;
        return EveryAddress.Aggregate(url, (text, any) => text.Replace(any, "//localhost", StringComparison.Ordinal));
    }

    private async Task Check(ParseResult parsed)
    {
        using var client = _server.NamedServer(parsed) ?? ServerArguments.ClientFor(OwnUrl());
        client.Timeout = Patience;
        Console.WriteLine((await ServerArguments.Ask<Health>(client, HttpMethod.Get, "readyz")).Status);
    }
}
