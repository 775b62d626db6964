using System.CommandLine;
using Microsoft.Extensions.Configuration;
using Weir.Cluster;

namespace Weir.Cli.Serving;

/// <summary>The options that make a server a node of a cluster.</summary>
internal sealed class ClusterArguments
{
    private readonly Option<string> _database = DatabaseOption("Join the cluster whose data is in this PostgreSQL");
    private readonly Option<string> _membership = new("--membership")
    {
        Description = "The Redis in which a cluster's nodes find each other",
        HelpName = "HOST:PORT",
    };
    private readonly Option<string> _address = new("--node-address")
    {
        Description = "Where other nodes reach this one; keep it private",
        HelpName = "IP:PORT",
    };

    public ClusterArguments(Command command)
    {
        foreach (var option in new[] { _database, _membership, _address })
            command.Add(option);
    }

    public static Option<string> DatabaseOption(string description) =>
        new("--cluster") { Description = description, HelpName = "CONNECTION" };

    /// <summary>Null for a server that runs alone.</summary>
    public ClusterSettings? Read(ParseResult parsed, IConfiguration configuration)
    {
        string?[] given =
        [
            .. new[] { _database, _membership, _address }.Select(option =>
                NodeArguments.Setting(parsed, option, configuration) is { Length: > 0 } text ? text : null
            ),
        ];
        return given is [null, null, null] ? null : ClusterSettings.Read(given[0], given[1], given[2], configuration);
    }
}
