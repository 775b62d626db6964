using System.CommandLine;
using Weir.Language.Diagnostics;

namespace Weir.Cli;

internal sealed class CheckCommand : Command
{
    private readonly PackArguments _pack;

    public CheckCommand()
        : base("check", "Check a pack, and show all its errors and warnings")
    {
        _pack = new(this);
        SetAction(Check);
    }

    private int Check(ParseResult parsed)
    {
        if (_pack.Load(parsed) is not { Pack: { } pack, Diagnostics.Count: var warnings })
            return ExitStatus.WrongUsage;
        string parts =
            $"{Wording.Count(pack.Types.Count, "event type")}, {Wording.Count(pack.FeatureNames.Count, "feature")}, {Wording.Count(pack.Rules.Count, "rule")}";
        foreach (var (count, noun) in new[] { (pack.Reports.Count, "report"), (pack.Outputs.Count, "output"), (pack.Views.Count, "view") })
            parts += count == 0 ? "" : $", {Wording.Count(count, noun)}";
        Console.WriteLine($"{pack.Version} is valid: {parts}{(warnings == 0 ? "" : $"; {Wording.Count(warnings, "warning")}")}.");
        return ExitStatus.Done;
    }
}
