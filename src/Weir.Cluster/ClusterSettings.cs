using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using StackExchange.Redis;
using Weir.Connectors;
using Weir.Language.Diagnostics;
using Weir.Server;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;

namespace Weir.Cluster;

/// <summary>Where a node finds the others.</summary>
internal sealed record ClusterSettings(string Database, ConfigurationOptions Membership, IPEndPoint Address, bool SharesPartitions)
{
    /// <exception cref="SettingsException">Something is missing or wrong.</exception>
    public static ClusterSettings Read(string? database, string? membership, string? address, IConfiguration configuration)
    {
        if (database is null || membership is null || address is null)
            throw new SettingsException("a cluster's node needs all of --cluster, --membership and --node-address");
        if (
            !IPEndPoint.TryParse(address, out var endPoint)
            || endPoint.Port == 0
            || endPoint.Address.Equals(IPAddress.Any)
            || endPoint.Address.Equals(IPAddress.IPv6Any)
        )
        {
            throw new SettingsException(
                $"--node-address takes the IP:PORT at which other nodes reach this one, such as 10.0.0.5:11111, and got `{Wording.Shorten(address)}`"
            );
        }

        var own = new Settings(configuration.GetSection("Cluster"));
        bool shares = own.Text("share_partitions")?.ToUpperInvariant() switch
        {
            null or "TRUE" => true,
            "FALSE" => false,
            _ => throw own.Wrong("share_partitions", "is true or false"),
        };
        own.RefuseOthers();
        try
        {
            var redis = ConfigurationOptions.Parse(membership);
            return new(database, redis.EndPoints.Count > 0 ? redis : throw new FormatException(), endPoint, shares);
        }
        catch (Exception error) when (error is ArgumentException or FormatException)
        {
            throw new SettingsException(
                "--membership takes the HOST:PORT of a Redis, and after it any options such as ,password=…,ssl=true"
            );
        }
    }
}

/// <summary>What the command line gives a node. <paramref name="StartServer"/> starts the API and the console, on whichever node keeps the log.</summary>
internal sealed record NodeProgram(
    PackProposal Pack,
    NodeOptions Options,
    IConfiguration Configuration,
    string? Urls,
    string? EnvironmentKey,
    Func<ConnectorSet> NewConnectors,
    Func<Node, ConnectorSet, InnerServer, Task<WebApplication>> StartServer
);
