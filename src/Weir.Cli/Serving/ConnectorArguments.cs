using System.CommandLine;
using Microsoft.Extensions.Configuration;
using Weir.Connectors;

namespace Weir.Cli.Serving;

/// <summary>The options that turn connectors on.</summary>
internal sealed class ConnectorArguments
{
    public const string KafkaVariable = "KAFKA_BOOTSTRAP_SERVERS";

    private readonly Option<string> _kafka = new("--kafka")
    {
        Description = $"Read and write the pack's topics; also {KafkaVariable}",
        HelpName = "HOST:PORT",
    };
    private readonly Option<string> _cdc = new("--cdc") { Description = "Follow the pack's tables in PostgreSQL", HelpName = "CONNECTION" };
    private readonly Option<string> _mongo = new("--mongo") { Description = "Keep views and reports in MongoDB", HelpName = "URL" };
    private readonly Option<string> _postgres = new("--postgres")
    {
        Description = "Keep decisions, outputs, reports and views in PostgreSQL tables",
        HelpName = "CONNECTION",
    };

    private readonly Option<bool> _print = new("--print") { Description = "Print each decision as a line of JSON" };
    private readonly Option<string> _printStreams = new("--print-streams")
    {
        Description = "Print the documents of these outputs and reports instead",
        HelpName = "NAME,...",
    };

    public ConnectorArguments(Command command)
    {
        foreach (var option in new Option[] { _kafka, _cdc, _mongo, _postgres, _print, _printStreams })
            command.Add(option);
    }

    /// <summary>An empty flag turns off what a variable or the file has turned on.</summary>
    public ConnectorSet Read(ParseResult parsed, IConfiguration configuration)
    {
        string? Address(Option option, string? fallback = null) =>
            (NodeArguments.Setting(parsed, option, configuration) ?? fallback)?.Trim() is { Length: > 0 } text ? text : null;
        string? printed = Address(_printStreams) ?? (NodeArguments.Flag(parsed, _print, configuration) ? "decisions" : null);
        return new(
            new(Address(_kafka, Environment.GetEnvironmentVariable(KafkaVariable)), Address(_cdc), Address(_mongo), Address(_postgres)),
            WithPrinting(configuration, printed)
        );
    }

    /// <summary>Printing is short for a sink of the type <c>stdout</c>.</summary>
    private static IConfiguration WithPrinting(IConfiguration configuration, string? streams)
    {
        if (streams is null)
            return configuration;
        var sink = new Dictionary<string, string?> { ["Sinks:print:type"] = "stdout", ["Sinks:print:streams"] = streams };
        return new ConfigurationBuilder().AddConfiguration(configuration).AddInMemoryCollection(sink).Build();
    }
}
