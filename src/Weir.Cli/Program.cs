using System.CommandLine;
using Weir.Cli;
using Weir.Cli.Demo;
using Weir.Cli.Measuring;
using Weir.Cli.Running;
using Weir.Cli.Serving;
using Weir.Cli.Simulating;
using Weir.Cli.Starting;
using Weir.Cli.Terminal;
using Weir.Cli.Testing;
using Weir.Connectors;
using Weir.Formats.Input;
using Weir.Language.Loading;
using Weir.Learning;
using Weir.Server;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;

Rehearsal.Start();
RootCommand weir = new("Weir answers each event with ALLOW, FLAG or BLOCK, and its reasons.")
{
    new DemoCommand(),
    new InitCommand(),
    new RunCommand(),
    new CheckCommand(),
    new TestCommand(),
    new SimulateCommand(),
    new BacktestCommand(),
    new TrainCommand(),
    new TuneCommand(),
};
foreach (
    var command in new Command[]
    {
        new ServeCommand(),
        new ImportCommand(),
        new KeysCommand(),
        new UsersCommand(),
        new HealthCommand(),
        new BackupCommand(),
        new RestoreCommand(),
        new EraseCommand(),
        PackSchema.Command(),
        new CompletionCommand(),
    }
)
{
    weir.Add(command);
}

weir.Directives.Clear();
HelpWithExample.AddTo(weir);

// Without response files, a path that starts with @ is just a path.
var parsed = weir.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
try
{
    if (parsed.Errors.Count == 0)
        return await parsed.InvokeAsync(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    var names = args.TakeWhile(word => word != parsed.CommandResult.Command.Name).Append(parsed.CommandResult.Command.Name);
    string help = parsed.CommandResult.Command == weir ? "weir" : $"weir {string.Join(' ', names)}";
    Messages.Error((parsed.Errors.FirstOrDefault(error => parsed.UnmatchedTokens.Any(error.Message.Contains)) ?? parsed.Errors[0]).Message);
    Messages.Note($"See `{help} --help`.");
    return ExitStatus.WrongUsage;
}
catch (Exception error) when (error is UsageException or PackSourceException or PackRefusedException or SettingsException)
{
    Messages.Error(error.Message);
    return ExitStatus.WrongUsage;
}
catch (Exception error)
    when (error is InputException or IOException or UnauthorizedAccessException or UnavailableException or ApiException or LearningException
    )
{
    Messages.Error(error.Message);
    return ExitStatus.Failed;
}
catch (OperationCanceledException stopped) when (stopped.CancellationToken.IsCancellationRequested)
{
    Messages.Error("stopped before the end of the input");
    return ExitStatus.Failed;
}
catch (Exception error)
{
    Messages.Unexpected(error);
    return ExitStatus.Failed;
}
