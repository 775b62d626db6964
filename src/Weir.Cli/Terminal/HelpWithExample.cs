using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Weir.Cli.Terminal;

/// <summary>Ends each command's help with examples.</summary>
internal sealed class HelpWithExample(HelpAction help) : SynchronousCommandLineAction
{
    private static readonly Dictionary<string, string[]> Examples = new()
    {
        [""] = ["demo", "init shop --from orders.csv", "run shop orders.csv"],
        ["demo"] = ["demo", "demo gambling --urls http://127.0.0.1:9000"],
        ["init"] = ["init shop --from orders.xlsx", "init limits --pack gambling"],
        ["run"] = ["run delivery orders.jsonl", "run shop march.csv --out results --set spike_factor=8"],
        ["check"] = ["check shop"],
        ["test"] = ["test shop"],
        ["simulate"] = ["simulate cards --count 50000 --seed 7", "simulate delivery --rate 100 --url http://127.0.0.1:8080"],
        ["backtest"] = ["backtest shop history.csv --label is_fraud --from 2026-03-01"],
        ["train"] = ["train shop history.csv --label is_fraud --to 2026-03-01"],
        ["tune"] = ["tune shop history.csv --label is_fraud"],
        ["serve"] =
        [
            "serve shop --data weir-data",
            "serve shop --cluster postgresql://weir@db/weir --membership redis:6379 --node-address 10.0.0.5:11111",
        ],
        ["import"] = ["import shop history.csv --data weir-data"],
        ["keys"] = ["keys create checkout --role ingest", "keys list"],
        ["keys create"] = ["keys create checkout --role ingest --data weir-data"],
        ["keys list"] = ["keys list --url http://127.0.0.1:8080"],
        ["keys revoke"] = ["keys revoke 3f9a1c2e7b04"],
        ["users"] = ["users invite analyst@example.com --role analyst", "users list"],
        ["users invite"] = ["users invite analyst@example.com --role analyst"],
        ["users reset"] = ["users reset analyst@example.com"],
        ["users list"] = ["users list --data weir-data"],
        ["health"] = ["health --url http://127.0.0.1:8080"],
        ["backup"] = ["backup monday.tar --data weir-data"],
        ["restore"] = ["restore monday.tar --data new-data", "restore monday.tar --cluster postgresql://weir@db/weir"],
        ["erase"] = ["erase u_1042 --dry-run"],
        ["schema"] = ["schema"],
        ["completion"] = ["completion bash"],
    };

    public override bool ClearsParseErrors => true;

    public static void AddTo(RootCommand root)
    {
        var option = root.Options.OfType<HelpOption>().Single();
        option.Action = new HelpWithExample((HelpAction)option.Action!);
    }

    public override int Invoke(ParseResult parseResult)
    {
        int status = help.Invoke(parseResult);
        Console.WriteLine(
            $"Examples:{string.Concat(Examples[PathOf(parseResult.CommandResult.Command)].Select(example => $"\n  weir {example}"))}"
        );
        return status;
    }

    private static string PathOf(Command command) =>
        command.Parents.FirstOrDefault() is Command parent ? $"{PathOf(parent)} {command.Name}".TrimStart() : "";
}
