using System.CommandLine;
using Weir.Cli.Terminal;
using Weir.Formats.Input;
using Weir.Formats.Spellings;

namespace Weir.Cli.Running;

/// <summary>The options that say how files are written, where their content leaves it open.</summary>
internal sealed class HabitArguments
{
    private readonly Option<string> _dates = new Option<string>("--dates")
    {
        Description = "The order of day, month and year, where a file's dates do not show it",
    }.AcceptOnlyFromAmong("dmy", "mdy", "ymd");
    private readonly Option<string> _decimal = new Option<string>("--decimal")
    {
        Description = "The decimal mark, where a file's numbers do not show it",
    }.AcceptOnlyFromAmong("point", "comma");
    private readonly Option<string> _encoding = new("--encoding")
    {
        Description = "The code page of files that are not Unicode, such as windows-1250",
        HelpName = "NAME",
    };
    private readonly Option<string> _sheet = new("--sheet")
    {
        Description = "The sheet of a workbook; the default is the first with the pack's columns",
        HelpName = "NAME",
    };

    public HabitArguments(Command command)
    {
        foreach (var option in All)
            command.Add(option);
    }

    private Option<string>[] All => [_dates, _decimal, _encoding, _sheet];

    /// <summary>A file by its path. A pipe has no length, and is a stream.</summary>
    public static InputSource SourceOf(string path, FileHabits habits)
    {
        if (path == InputSet.StandardInput)
            return new("standard input", Console.OpenStandardInput, IsFile: false) { Habits = habits };
        if (Directory.Exists(path))
            throw new InputException($"{path} is a folder; name the files in it");
        if (!File.Exists(path))
            throw new InputException($"there is no file {path}");
        return new(
            path,
            () =>
                new FileStream(
                    path,
                    FileMode.Open,
                    FileAccess.Read,
                    FileShare.ReadWrite | FileShare.Delete,
                    bufferSize: 0,
                    FileOptions.SequentialScan
                ),
            LengthOf(path) > 0
        )
        {
            Habits = habits,
            Warned = Messages.Note,
        };
    }

    public static long LengthOf(string path) =>
        (File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new FileInfo(path)) is FileInfo { Exists: true } file ? file.Length : 0;

    /// <summary>For a command that has these options.</summary>
    public static FileHabits Read(ParseResult parsed) =>
        new(
            parsed.GetValue<string>("--encoding") is { } name
                ? CodePages.Named(name)
                    ?? throw new UsageException($"--encoding takes a name such as windows-1250, shift_jis or utf-8, and got `{name}`")
                : null,
            parsed.GetValue<string>("--sheet"),
            parsed.GetValue<string>("--dates") switch
            {
                "dmy" => DateOrder.DayFirst,
                "mdy" => DateOrder.MonthFirst,
                "ymd" => DateOrder.YearFirst,
                _ => null,
            },
            parsed.GetValue<string>("--decimal") switch
            {
                "point" => (byte)'.',
                "comma" => (byte)',',
                _ => null,
            }
        );

    /// <summary>Those that were given, as words of a command.</summary>
    public IEnumerable<string> Given(ParseResult parsed) =>
        All.SelectMany(option => parsed.GetValue(option) is { } value ? new[] { option.Name, value } : []);
}
