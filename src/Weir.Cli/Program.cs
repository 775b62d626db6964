using System.CommandLine;
using Weir.Cli;
using Weir.Cli.Running;
using Weir.Cli.Terminal;
using Weir.Cli.Testing;
using Weir.Formats.Input;
using Weir.Language.Loading;

RootCommand weir = new("Weir answers each event with ALLOW, FLAG or BLOCK, and its reasons.") { new RunCommand(), new CheckCommand(), new TestCommand() };
weir.Directives.Clear();

// Without response files, a path that starts with @ is just a path.
var parsed = weir.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
try
{
    if (parsed.Errors.Count == 0) return parsed.Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    string command = parsed.CommandResult.Command == weir ? "weir" : $"weir {parsed.CommandResult.Command.Name}";
    foreach (var error in parsed.Errors) Messages.Error(error.Message);
    Messages.Note($"See `{command} --help`.");
    return ExitStatus.WrongUsage;
}
catch (Exception error) when (error is UsageException or PackSourceException)
{
    Messages.Error(error.Message);
    return ExitStatus.WrongUsage;
}
catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
{
    Messages.Error(error.Message);
    return ExitStatus.Failed;
}
catch (Exception error)
{
    Messages.Unexpected(error);
    return ExitStatus.Failed;
}
