using System.CommandLine;
using System.Globalization;
using Weir.Cli.Running;
using Weir.Cli.Serving;
using Weir.Cli.Terminal;
using Weir.Language.Diagnostics;
using Weir.Scoring;
using Weir.Simulation;

namespace Weir.Cli.Simulating;

internal sealed class SimulateCommand : Command
{
    private const int DefaultCount = 1000;
    private const double LeastRate = 0.001,
        MostRate = 1_000_000;
    private static readonly DateTimeOffset DefaultStart = new(2025, 3, 1, 9, 0, 0, TimeSpan.Zero);

    private readonly PackArguments _pack;
    private readonly Option<long?> _count = new("--count")
    {
        Description = $"How many events; the default is {DefaultCount:N0}, and with --rate no end",
        HelpName = "N",
    };
    private readonly Option<int> _seed = new("--seed")
    {
        Description = "The same seed gives the same events",
        HelpName = "S",
        DefaultValueFactory = _ => 1,
    };
    private readonly Option<double?> _rate = new("--rate")
    {
        Description = "Send so many events a second, stamped with the present time",
        HelpName = "N",
    };
    private readonly Option<double?> _fraudShare = new("--fraud-share")
    {
        Description = "The share of events that belong to fraud or harm, from 0 to 1",
        HelpName = "SHARE",
    };
    private readonly Option<int?> _customers = new("--customers") { Description = "How many customers there are", HelpName = "N" };
    private readonly Option<string> _start = new("--start") { Description = "The time of the first event", HelpName = "TIME" };
    private readonly Option<string> _url = new("--url")
    {
        Description = $"Send the events to a running server; the key is taken from {ServeCommand.KeyVariable}",
        HelpName = "URL",
    };

    private readonly Option<string> _kafka = new("--kafka")
    {
        Description = $"Write the events to the pack's topics; without a value, at {ConnectorArguments.KafkaVariable}",
        HelpName = "HOST:PORT",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string> _postgres = new("--postgres")
    {
        Description = "Insert the rows of the fintech pack, and create its tables if need be",
        HelpName = "CONNECTION",
    };
    private readonly Option<string> _config = NodeArguments.ConfigOption();

    public SimulateCommand()
        : base("simulate", "Make labelled events for a built-in pack, or a copy of one")
    {
        _pack = new(this);
        foreach (var option in new Option[] { _count, _seed, _rate, _fraudShare, _customers, _start, _url, _kafka, _postgres, _config })
            Add(option);
        SetAction((parsed, _) => Simulate(parsed));
    }

    private static void Check(bool holds, Option option, string takes)
    {
        if (!holds)
            throw new UsageException($"{option.Name} takes {takes}");
    }

    /// <summary>The pace of the producer that the threshold pack's simulator replaces, unless a count asks for none.</summary>
    private double? PaceOfThreshold(ParseResult parsed) =>
        Environment.GetEnvironmentVariable("PRODUCER_INTERVAL_SECONDS") is not { Length: > 0 } text
            ? parsed.GetValue(_count) is null
                ? 0.5
                : null
            : double.TryParse(text, CultureInfo.InvariantCulture, out double seconds) && 1 / seconds is >= LeastRate and <= MostRate
                ? 1 / seconds
                : throw new UsageException("PRODUCER_INTERVAL_SECONDS takes a number of seconds above 0, and at most 1000");

    private TrafficOptions ReadOptions(ParseResult parsed, bool isThresholdProducer)
    {
        var (rate, share, customers) = (
            parsed.GetValue(_rate) ?? (isThresholdProducer ? PaceOfThreshold(parsed) : null),
            parsed.GetValue(_fraudShare),
            parsed.GetValue(_customers)
        );
        Check(parsed.GetValue(_count) is null or >= 0, _count, "a number that is not negative");
        Check(rate is null or (>= LeastRate and <= MostRate), _rate, $"a number from {LeastRate} to {MostRate:N0}");
        Check(share is null or (>= 0 and <= 1), _fraudShare, "a number from 0 to 1, such as 0.05");
        Check(customers is null or (>= 1 and <= Traffic.MostCustomers), _customers, $"a number from 1 to {Traffic.MostCustomers:N0}");
        var start = rate is null ? DefaultStart : DateTimeOffset.UtcNow;
        if (parsed.GetValue(_start) is { } text)
        {
            bool isTime = DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out start);
            Check(isTime && start.Year is >= 2000 and < 3000, _start, "a time from the year 2000 on, such as 2026-03-01T12:00:00Z");
        }

        return new(parsed.GetValue(_seed), DateTimeOffset.FromUnixTimeMilliseconds(start.ToUnixTimeMilliseconds()), rate, share, customers);
    }

    private async Task<int> Simulate(ParseResult parsed)
    {
        if (_pack.Load(parsed, Scorers.None).Pack is not { } pack)
            return ExitStatus.WrongUsage;
        if (new Option[] { _url, _kafka, _postgres }.Count(option => parsed.GetResult(option) is not null) > 1)
            throw new UsageException("give only one of --url, --kafka and --postgres");
        string? brokers = parsed.GetResult(_kafka) is null
            ? null
            : parsed.GetValue(_kafka) ?? Environment.GetEnvironmentVariable(ConnectorArguments.KafkaVariable) ?? "";
        Check(brokers is not "", _kafka, $"HOST:PORT, unless {ConnectorArguments.KafkaVariable} is set");
        Check(parsed.GetValue(_postgres) is null || pack.Name == "fintech", _postgres, "the fintech pack, since only its events are rows");
        bool isThresholdProducer = brokers is not null && pack.Name == "threshold";
        var options = ReadOptions(parsed, isThresholdProducer);
        var traffic = Traffic.For(pack.Name, options)
            ?? throw new UsageException(
                $"there is no simulator for `{pack.Name}`; there is one for a pack named {Wording.List(Traffic.PackNames, "or")}"
            );
        long count = parsed.GetValue(_count) ?? (options.Rate is null ? DefaultCount : long.MaxValue);
        using var interruption = new Interruption();
        var batches = PacedBatches.Of(traffic.Events(), count, options.Rate is null ? null : options.Start, interruption.Token);
        if (parsed.GetValue(_url) is { } url)
            return await ServerFeed.Send(batches, url);

        if (parsed.GetValue(_postgres) is { } database)
            return await PostgresFeed.Send(batches, _pack.Source(parsed), database);
        if (brokers is not null)
        {
            string? topic =
                isThresholdProducer && Environment.GetEnvironmentVariable("KAFKA_TOPIC") is { Length: > 0 } named ? named : null;
            return await KafkaFeed.Send(
                batches,
                pack,
                new(brokers, NodeArguments.ReadConfiguration(NodeArguments.Setting(parsed, _config))),
                topic
            );
        }
        Screen.EndWhenReaderLeaves();
        await using var output = Console.OpenStandardOutput();
        await foreach (var lines in batches)
            output.Write(lines.Written);
        return ExitStatus.Done;
    }
}
