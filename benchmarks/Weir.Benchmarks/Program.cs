using System.Globalization;
using Weir.Benchmarks;

string[] againstPeers = ["run", "handbook", "kafka", "single", "batch", "growth", "start", "latency"];
string? argument = args.ElementAtOrDefault(1);
static Func<string, Task> Plain(Action<string> run) =>
    folder =>
    {
        run(folder);
        return Task.CompletedTask;
    };
Dictionary<string, Func<string, Task>> benchmarks = new()
{
    ["run"] = Plain(FileBenchmark.AgainstHandwritten),
    ["handbook"] = Plain(folder => HandbookBenchmark.Run(folder, argument)),
    ["kafka"] = Plain(KafkaBenchmark.Run),
    ["single"] = ServeBenchmark.SingleRequests,
    ["batch"] = ServeBenchmark.Batches,
    ["growth"] = Plain(GrowthBenchmark.Growth),
    ["start"] = Plain(_ => GrowthBenchmark.StartUp()),
    ["latency"] = folder =>
        LatencyBenchmark.Run(folder, int.TryParse(argument, CultureInfo.InvariantCulture, out int seconds) && seconds > 0 ? seconds : 600),
    ["windows"] = Plain(FileBenchmark.ByWindowSize),
    ["same"] = ServeChecks.SameAsRun,
    ["keys"] = ServeChecks.ManyKeys,
    ["packs"] = Plain(PackBenchmark.Speed),
    ["model"] = Plain(folder => ModelBenchmark.Speed(folder, argument)),
    ["console"] = ConsoleBenchmark.Run,
    ["cluster"] = ClusterBenchmark.Run,
    ["catch"] = Plain(CatchRates.Print),
    ["cdc"] = CdcBenchmark.Latency,
};
if (args.Length is not (1 or 2) || args[0] != "all" && !benchmarks.ContainsKey(args[0]))
{
    Console.Error.WriteLine($"usage: benchmarks/run.sh all|{string.Join('|', benchmarks.Keys)} [HANDBOOK_FILE, or SECONDS for latency]");
    return 2;
}

foreach (string name in args[0] == "all" ? againstPeers : args[..1])
{
    var folder = Directory.CreateTempSubdirectory("weir-benchmark-");
    try
    {
        await benchmarks[name](folder.FullName);
    }
    catch (InvalidOperationException failure)
    {
        Console.Error.WriteLine(failure.Message);
        return 1;
    }
    finally
    {
        folder.Delete(recursive: true);
    }
}
return 0;
