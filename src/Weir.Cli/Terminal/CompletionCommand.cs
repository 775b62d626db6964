using System.CommandLine;

namespace Weir.Cli.Terminal;

/// <summary>Prints a shell's script, which then asks this command what may come next. Where that is nothing, the shell offers files.</summary>
internal sealed class CompletionCommand : Command
{
    private static readonly Dictionary<string, string> Scripts = new()
    {
        ["bash"] = """
            _weir() { mapfile -t COMPREPLY < <(weir completion bash --line "${COMP_LINE:0:COMP_POINT}" 2>/dev/null); }
            complete -o default -F _weir weir
            """,
        ["zsh"] = """
            _weir() { compadd -- ${(f)"$(weir completion zsh --line "${(j: :)words[1,CURRENT]}" 2>/dev/null)"}; _files; }
            compdef _weir weir
            """,
        ["fish"] = "complete -c weir -a '(weir completion fish --line (commandline -cp) 2>/dev/null)'",
        ["powershell"] = """
            Register-ArgumentCompleter -Native -CommandName weir -ScriptBlock {
              param($word, $ast, $cursor)
              $length = $cursor - $ast.Extent.StartOffset
              weir completion powershell --line $ast.ToString().PadRight($length).Substring(0, $length)
            }
            """,
    };

    private readonly Argument<string> _shell = new Argument<string>("SHELL") { Description = "The shell" }.AcceptOnlyFromAmong([
        .. Scripts.Keys,
    ]);
    private readonly Option<string> _line = new("--line") { Hidden = true };

    public CompletionCommand()
        : base("completion", "Print a script that completes commands and options in a shell")
    {
        Add(_shell);
        Add(_line);
        SetAction(parsed =>
            Console.WriteLine(
                parsed.GetValue(_line) is { } line
                    ? Complete(parsed.RootCommandResult.Command, line)
                    : Scripts[parsed.GetRequiredValue(_shell)]
            )
        );
    }

    private static string Complete(Command root, string line)
    {
        string typed = line.TrimStart().Split(' ', 2).ElementAtOrDefault(1) ?? "",
            word = typed[(typed.LastIndexOf(' ') + 1)..];
        return string.Join(
            '\n',
            root.Parse(typed)
                .GetCompletions(typed.Length)
                .Select(item => item.Label)
                .Where(label => label.StartsWith(word, StringComparison.Ordinal) && label[0] != '/' && (word != "" || label[0] != '-'))
        );
    }
}
