using Weir.Benchmarks;

var folder = Directory.CreateTempSubdirectory("weir-benchmark-");
try
{
    switch (args)
    {
        case ["run"]:
            FileBenchmark.AgainstHandwritten(folder.FullName);
            break;
        case ["windows"]:
            FileBenchmark.ByWindowSize(folder.FullName);
            break;
        case ["single"]:
            ServeBenchmark.SingleRequests(folder.FullName);
            break;
        case ["batch"]:
            await ServeBenchmark.Batches(folder.FullName);
            break;
        case ["same"]:
            await ServeChecks.SameAsRun(folder.FullName);
            break;
        case ["keys"]:
            await ServeChecks.ManyKeys(folder.FullName);
            break;
        case ["packs"]:
            PackBenchmark.Speed(folder.FullName);
            break;
        case ["model", .. var handbook] when handbook.Length < 2:
            ModelBenchmark.Speed(folder.FullName, handbook.SingleOrDefault());
            break;
        case ["console"]:
            await ConsoleBenchmark.Run(folder.FullName);
            break;
        case ["cluster"]:
 await ClusterBenchmark.Run(folder.FullName);
 break;
 case ["catch"]:
            CatchRates.Print(folder.FullName);
            break;
        case ["cdc"]:
            await CdcBenchmark.Latency(folder.FullName);
            break;
        default:
            Console.Error.WriteLine(
                "usage: benchmarks/run.sh run|windows|single|batch|same|keys|packs|catch|console|cluster|cdc|model [HANDBOOK_FILE]"
            );
            return 2;
    }

    return 0;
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
