using System.CommandLine;
using System.Globalization;
using Microsoft.Extensions.Configuration;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;

namespace Weir.Cli.Serving;

/// <summary>The options of a command that opens a data folder. Each is also a <c>WEIR_</c> variable, and a member of the configuration file.</summary>
internal sealed class NodeArguments
{
    public const string DefaultFolder = "weir-data";

    private const long LeastMemoryBytes = 16 << 20;

    private readonly Option<string> _data = DataOption();
    private readonly Option<string> _memory = new("--memory")
    {
        Description = "Memory for caches, such as 2GB; the default is 512MB",
        HelpName = "SIZE",
    };
    private readonly Option<string> _retain = new("--retain")
    {
        Description = "How long the log is kept; the default is 45d",
        HelpName = "DURATION",
    };
    private readonly Option<string> _checkpoint = new("--checkpoint-interval")
    {
        Description = "The longest time between checkpoints; the default is 30s",
        HelpName = "DURATION",
    };
    private readonly Option<bool> _force = new("--force") { Description = "Change to this pack even if features would lose history" };
    private readonly Option<string> _config = ConfigOption();

    public NodeArguments(Command command)
    {
        foreach (var option in new Option[] { _data, _memory, _retain, _checkpoint, _force, _config })
            command.Add(option);
    }

    /// <summary>Only a server knows what its sinks still need, so no other command removes old data.</summary>
    public static NodeOptions ForVisit => new() { DeliveredThrough = () => long.MinValue };

    public static Option<string> ConfigOption() => new("--config") { Description = "A JSON file of settings", HelpName = "FILE" };

    public static Option<string> DataOption() =>
        new("--data") { Description = $"The data folder; the default is {DefaultFolder}", HelpName = "DIR" };

    /// <summary>The flag if it is given, else its variable, else its member in the configuration.</summary>
    public static string? Setting(ParseResult parsed, Option option, IConfiguration? file = null)
    {
        string name = option.Name.TrimStart('-').Replace('-', '_');
        if (parsed.GetResult(option) is { Implicit: false } given)
            return given.Tokens is [.., var last] ? last.Value : "true";
        return Environment.GetEnvironmentVariable($"WEIR_{name.ToUpperInvariant()}") is { Length: > 0 } variable
            ? variable
            : file?[$"Weir:{name}"];
    }

    /// <summary>A misspelt value must not leave a safeguard off.</summary>
    public static bool Flag(ParseResult parsed, Option<bool> option, IConfiguration file) =>
        Setting(parsed, option, file)?.ToUpperInvariant() switch
        {
            "TRUE" or "1" => true,
            null or "FALSE" or "0" => false,
            _ => throw new UsageException($"{option.Name} takes true or false"),
        };

    public static string Folder(ParseResult parsed, Option data, IConfiguration? file = null) =>
        Setting(parsed, data, file) is not "" and var folder ? folder ?? DefaultFolder : throw new UsageException("--data takes a folder");

    public NodeSettings Read(ParseResult parsed)
    {
        var configuration = ReadConfiguration(Setting(parsed, _config));
        long? Duration(Option option) =>
            Setting(parsed, option, configuration) is not { } text ? null
            : Micros.TryParseDuration(text, out long micros) && micros > 0 ? micros
            : throw new UsageException($"{option.Name} takes a duration such as 30s or 45d, and got `{text}`");

        var defaults = ForVisit;
        var options = defaults with
        {
            MemoryBytes = Setting(parsed, _memory, configuration) is { } size ? ParseSize(size) : defaults.MemoryBytes,
            RetainMicros = Duration(_retain) ?? defaults.RetainMicros,
            CheckpointMicros = Duration(_checkpoint) ?? defaults.CheckpointMicros,
        };
        return new(Folder(parsed, _data, configuration), options, Flag(parsed, _force, configuration), configuration)
        {
            NamesFolder = Setting(parsed, _data, configuration) is not null,
        };
    }

    public static IConfigurationRoot ReadConfiguration(string? file)
    {
        var builder = new ConfigurationBuilder();
        if (file is not null && !File.Exists(file))
            throw new UsageException($"there is no configuration file {file}");
        if (file is not null)
            builder.AddJsonFile(Path.GetFullPath(file));
        try
        {
            return builder.AddEnvironmentVariables("ASPNETCORE_").AddEnvironmentVariables().Build();
        }
        catch (InvalidDataException error)
        {
            throw new UsageException($"{file} is not valid JSON: {error.GetBaseException().Message}");
        }
    }

    private static long ParseSize(string text)
    {
        string number = text.TrimEnd("KMGTIBkmgtib ".ToCharArray());
        int shift = text[number.Length..].Trim().ToUpperInvariant() switch
        {
            "M" or "MB" or "MI" or "MIB" => 20,
            "G" or "GB" or "GI" or "GIB" => 30,
            _ => 0,
        };
        return
            shift > 0
            && decimal.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out decimal count)
            && count < int.MaxValue
            && count * (1L << shift) >= LeastMemoryBytes
            ? (long)(count * (1L << shift))
            : throw new UsageException($"--memory takes a size of at least 16MB, such as 512MB or 2GB, and got `{text}`");
    }
}

internal sealed record NodeSettings(string Folder, NodeOptions Options, bool IsForced, IConfiguration Configuration)
{
    public bool NamesFolder { get; init; }

    /// <summary>Opens the folder. A pack of another name there is far more likely a wrong folder than a change.</summary>
    public async Task<Node> Open(PackProposal? proposal)
    {
        NativeHeap.TryTune();
        var node = Node.Open(Folder, Options, proposal);
        string stored = node.Active.Pack.Name;
        if (
            proposal is null
            || IsForced
            || proposal.Pack.Name == stored
            || proposal.Pack.Version == await node.Sequencer.Run(ledger => ledger.Journal.Facts.StartPack)
        )
        {
            return node;
        }

        await node.DisposeAsync();
        throw new UsageException(
            $"{Folder} holds the data of the pack `{stored}`, and this one is `{proposal.Pack.Name}`; choose another folder, or add --force to replace it"
        );
    }
}
