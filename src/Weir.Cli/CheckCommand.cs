using System.CommandLine;
using Weir.Cli.Serving;
using Weir.Connectors;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;

namespace Weir.Cli;

internal sealed class CheckCommand : Command
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    private readonly PackArguments _pack;
    private readonly ConnectorArguments _connectors;
    private readonly Option<bool> _connect = new("--connect")
    {
        Description = "Also try each connector that `weir serve` would have with these settings",
    };
    private readonly Option<string> _config = NodeArguments.ConfigOption();

    public CheckCommand()
        : base("check", "Check a pack, and show all its errors and warnings")
    {
        _pack = new(this);
        Add(_connect);
        _connectors = new(this);
        Add(_config);
        SetAction((parsed, _) => Check(parsed));
    }

    private static async Task<(bool Works, string Finding)> Try(Connector connector, Pack pack)
    {
        using var patience = new CancellationTokenSource(Patience);
        try
        {
            return (true, await connector.Check(pack, patience.Token).WaitAsync(patience.Token));
        }
        catch (Exception error)
        {
            return (
                false,
                patience.IsCancellationRequested ? $"no answer within {Patience.TotalSeconds} s" : ConnectorStatus.CauseOf(error)
            );
        }
    }

    private async Task<int> Connect(ParseResult parsed, Pack pack)
    {
        using var connectors = _connectors.Read(parsed, NodeArguments.ReadConfiguration(NodeArguments.Setting(parsed, _config)));
        if (connectors.All.Count == 0)
            throw new UsageException("there is no connector to try; add --kafka, --cdc, --mongo, --postgres or a --config with sinks");
        connectors.CheckStreams(pack);
        var results = await Task.WhenAll(connectors.All.Select(connector => Try(connector, pack)));
        foreach (var (connector, (works, finding)) in connectors.All.Zip(results))
            Console.WriteLine($"{(works ? "ok  " : "FAIL")}  {connector.Status.Name}: {Wording.Printable(finding)}");
        return results.All(result => result.Works) ? ExitStatus.Done : ExitStatus.Failed;
    }

    private async Task<int> Check(ParseResult parsed)
    {
        if (_pack.Load(parsed) is not { Pack: { } pack, Diagnostics.Count: var warnings })
            return ExitStatus.WrongUsage;
        var loose = pack.Types.SelectMany(type =>
            type.Features.Where(feature =>
                    feature.Use is { Aggregation.IsBudget: true, Feeds: true } use && !use.KeySlots.Contains(type.KeySlot)
                )
                .Select(feature => (feature.Name, Type: type))
        );
        foreach (var (name, type) in loose.DistinctBy(budget => budget.Name))
        {
            warnings++;
            Console.Error.WriteLine(
                $"warning: a cluster cannot keep the budget `{name}` strictly, since its `per` lacks the key of `{type.Name}`; one machine does"
            );
        }
        string parts =
            $"{Wording.Count(pack.Types.Count, "event type")}, {Wording.Count(pack.FeatureNames.Count - pack.Models.Count - pack.Experiments.Count, "feature")}, {Wording.Count(pack.Rules.Count, "rule")}";
        foreach (
            var (count, noun) in new[]
            {
                (pack.Models.Count, "model"),
                (pack.Experiments.Count, "experiment"),
                (pack.Reports.Count, "report"),
                (pack.Outputs.Count, "output"),
                (pack.Views.Count, "view"),
            }
        )
        {
            parts += count == 0 ? "" : $", {Wording.Count(count, noun)}";
        }

        Console.WriteLine($"{pack.Version} is valid: {parts}{(warnings == 0 ? "" : $"; {Wording.Count(warnings, "warning")}")}.");
        return parsed.GetValue(_connect) ? await Connect(parsed, pack) : ExitStatus.Done;
    }
}
