using System.CommandLine;
using Weir.Cli.Terminal;
using Weir.Formats.Tables;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Models;
using Weir.Scoring;

namespace Weir.Cli;

/// <summary>The <c>PACK</c> argument and <c>--set</c>, which every command that loads a pack takes.</summary>
internal sealed class PackArguments
{
    private readonly Argument<string> _pack = new("PACK")
    {
        HelpName = "PACK",
        Description = "A YAML file, a folder with pack.yaml, or the name of a built-in pack",
    };
    private readonly Option<string[]> _set = new("--set")
    {
        Description = "Overrides a param; may be repeated",
        HelpName = "PARAM=VALUE",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly bool _readsEnvironment;

    /// <summary>With <paramref name="readsEnvironment"/>, <c>WEIR_SET</c> gives overrides too, with semicolons between them.</summary>
    public PackArguments(Command command, bool readsEnvironment = false, string? usualPack = null)
    {
        if (usualPack is not null)
            _pack.DefaultValueFactory = _ => usualPack;

        _readsEnvironment = readsEnvironment;
        _pack.CompletionSources.Add(_ => PackSource.BuiltInNames);
        command.Add(_pack);
        command.Add(_set);
    }

    /// <summary>The values of an option that is written <c>NAME=VALUE</c>. Of two with one name, the later counts.</summary>
    public static Dictionary<string, string> Pairs(ParseResult parsed, Option<string[]> option, string? defaults = null)
    {
        Dictionary<string, string> pairs = [];
        foreach (string given in (defaults ?? "").Split(';', StringSplitOptions.RemoveEmptyEntries).Concat(parsed.GetValue(option) ?? []))
        {
            if (given.Split('=', 2) is not [{ Length: > 0 } name, var value])
                throw new UsageException($"{option.Name} takes {option.HelpName}, and got `{given}`");
            pairs[name] = value;
        }

        return pairs;
    }

    public static void Report(IReadOnlyList<Diagnostic> diagnostics)
    {
        foreach (var diagnostic in diagnostics)
            Messages.Write(diagnostic + Environment.NewLine);
        int errors = diagnostics.Count(diagnostic => diagnostic.Severity == Severity.Error);
        if (errors > 0)
            Messages.Note($"{Wording.Count(errors, "error")}.");
    }

    public PackSource Source(ParseResult parsed) => ListTable.FindPack(parsed.GetRequiredValue(_pack));

    public Dictionary<string, string> Overrides(ParseResult parsed) =>
        Pairs(parsed, _set, _readsEnvironment ? Environment.GetEnvironmentVariable("WEIR_SET") : null);

    /// <summary>Loads the pack, and shows its errors and warnings.</summary>
    public LoadedPack Load(ParseResult parsed, ScorerOpener? open = null)
    {
        var loaded = PackLoader.Load(Source(parsed), open ?? Scorers.Open, Overrides(parsed));
        Report(loaded.Diagnostics);
        return loaded;
    }
}
