using System.CommandLine;
using Weir.Cli.Terminal;
using Weir.Language;
using Weir.Language.Diagnostics;

namespace Weir.Cli.Testing;

internal sealed class TestCommand : Command
{
    private readonly PackArguments _pack;

    public TestCommand()
        : base("test", "Run the tests in a pack's tests/ folder, on the real engine")
    {
        _pack = new(this);
        SetAction(Test);
    }

    private int Test(ParseResult parsed)
    {
        if (_pack.Load(parsed).Pack is not { } pack)
            return ExitStatus.WrongUsage;
        var source = _pack.Source(parsed);
        var diagnostics = new DiagnosticBag();
        var reader = new PackTestReader(pack, diagnostics);
        List<PackTest> tests = [.. source.TestFiles.SelectMany(path => reader.Read(source.Read(path, Limits.PackFileBytes)))];
        PackArguments.Report(diagnostics.InOrder());
        if (diagnostics.ErrorCount > 0)
            return ExitStatus.WrongUsage;
        if (tests.Count == 0)
        {
            Messages.Error($"{pack.Name} has no tests; put YAML files in a folder tests/ beside {source.MainFile}");
            return ExitStatus.Failed;
        }

        var runner = new PackTestRunner(source, pack, _pack.Overrides(parsed));
        int failed = 0;
        foreach (var test in tests)
        {
            var faults = runner.Run(test);
            Console.WriteLine($"{(faults.Count == 0 ? "ok  " : "FAIL")}  {Wording.Printable(test.Name)}");
            foreach (string line in faults)
                Console.WriteLine($"      {Wording.Printable(line)}");
            if (faults.Count > 0)
                failed++;
        }

        Console.WriteLine($"{tests.Count - failed} passed, {failed} failed");
        return failed == 0 ? ExitStatus.Done : ExitStatus.Failed;
    }
}
