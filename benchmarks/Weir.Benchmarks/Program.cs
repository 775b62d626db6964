using Weir.Benchmarks;

var folder = Directory.CreateTempSubdirectory("weir-benchmark-");
try
{
    switch (args)
    {
        case ["run"]: FileBenchmark.AgainstHandwritten(folder.FullName); break;
        case ["windows"]: FileBenchmark.ByWindowSize(folder.FullName); break;
        default:
            Console.Error.WriteLine("usage: benchmarks/run.sh run|windows");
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
