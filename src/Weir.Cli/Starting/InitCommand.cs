using System.CommandLine;
using System.Text;
using System.Text.RegularExpressions;
using Weir.Cli.Running;
using Weir.Formats.Input;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Scoring;

namespace Weir.Cli.Starting;

internal sealed class InitCommand : Command
{
    private readonly Argument<string> _folder = new("DIR")
    {
        Description = "The pack's folder; the default is the current one",
        DefaultValueFactory = _ => ".",
    };
    private readonly Option<string> _from = new("--from")
    {
        Description = "Write a pack that reads this file, with first features, rules and tests",
        HelpName = "FILE",
    };
    private readonly Option<string> _pack = new("--pack")
    {
        Description = "Copy a built-in pack, to edit; without either option, threshold",
        HelpName = "NAME",
    };
    private readonly HabitArguments _habits;

    public InitCommand()
        : base("init", "Start a pack, from a file of your own or from a built-in one")
    {
        Add(_folder);
        Add(_from);
        Add(_pack);
        _pack.CompletionSources.Add(_ => PackSource.BuiltInNames);
        _habits = new(this);
        SetAction(Init);
    }

    /// <summary>As a shell must be given it.</summary>
    private static string Word(string text) =>
        text != ""
        && text.All(c =>
            char.IsLetterOrDigit(c) || "._-/=:".Contains(c, StringComparison.Ordinal) || c == '\\' && OperatingSystem.IsWindows()
        )
            ? text
        : OperatingSystem.IsWindows() ? $"\"{text}\""
        : $"'{text.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    private static void Write(string folder, Dictionary<string, byte[]> files)
    {
        if (folder == "" || File.Exists(folder))
            throw new UsageException($"`{folder}` cannot be a pack's folder");
        if (files.Keys.Select(name => Path.Combine(folder, name)).FirstOrDefault(Path.Exists) is { } taken)
            throw new UsageException($"{taken} exists, and nothing was written; name another folder, as in `weir init my-pack`");
        foreach (var (name, bytes) in files.Append(new(PackSchema.FileName, PackSchema.Bytes)))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(folder, name))!);
            File.WriteAllBytes(Path.Combine(folder, name), bytes);
        }
    }

    private static void Copy(string folder, string name)
    {
        if (!PackSource.BuiltInNames.Contains(name))
            throw new UsageException($"no built-in pack `{name}`; {Wording.Choose(name, [.. PackSource.BuiltInNames])}");
        var files = PackSource.FilesOfBuiltIn(name);
        files[PackSource.FolderMainFile] =
        [
            .. Encoding.UTF8.GetBytes($"# yaml-language-server: $schema={PackSchema.FileName}\n"),
            .. files[PackSource.FolderMainFile],
        ];
        // The folder may be a project with a README of its own.
        files.Remove("README.md", out byte[]? readme);
        files[$"{name}.md"] = readme!;
        Write(folder, files);
        Console.WriteLine(
            $"Copied the pack `{name}` to {folder}. Edit {Path.Combine(folder, PackSource.FolderMainFile)}, and then:\n\n    weir test {Word(folder)}\n    weir demo {Word(folder)}"
        );
    }

    private static void Explain(FileProfile file, ColumnRoles roles, StarterPack starter)
    {
        static string Found(ColumnProfile? column, string otherwise) => column is null ? $"none; {otherwise}" : column.Name;
        (string Role, string Guess)[] guesses =
        [
            ("id", Found(roles.EventId, "Weir numbers the rows")),
            (
                "time",
                roles.Time is []
                    ? "none; rules look at a customer's last events, in the file's order"
                    : string.Join(" + ", roles.Time.Select(part => part.Column.Name))
            ),
            ("customer", Found(roles.Customer, $"{starter.Key.Name} stands in, and no rule has a history")),
            ("amount", Found(roles.Amount, "no rule looks at money")),
            (
                "place",
                string.Join(
                    ", ",
                    new[] { roles.Position?.Latitude, roles.Position?.Longitude, roles.Place, roles.Merchant }
                        .OfType<ColumnProfile>()
                        .Select(column => column.Name)
                        .DefaultIfEmpty("none")
                )
            ),
            ("label", Found(roles.Label, "a backtest needs one")),
        ];
        Console.WriteLine(
            $"From {Wording.Count(file.Rows, "row")} and {Wording.Count(file.Columns.Count, "column")}, these are guesses:\n"
        );
        foreach (var (role, guess) in guesses)
            Console.WriteLine(Wording.Printable($"    {role,-9} {guess}"));
    }

    /// <summary>Reads the file as a run would, so that what stops one is said now.</summary>
    private static void TryOut(string pack, InputSource source)
    {
        var loaded = PackLoader.Load(
            PackSource.InMemory(PackSource.FolderMainFile, new Dictionary<string, string> { [PackSource.FolderMainFile] = pack }),
            Scorers.None
        );
        using var file = InputFile.Open(
            0,
            source,
            new(loaded.Pack ?? throw new InvalidOperationException(loaded.Diagnostics[0].ToString()), null)
        );
        var (batch, rejected, first) = (new RecordBatch(), 0L, (string?)null);
        while (file.TryRead(batch))
        {
            file.Parse(batch);
            for (var rest = batch.Entries.Written; InputEntry.TryTake(ref rest, out var entry);)
            {
                if (entry.Event.IsEmpty && rejected++ == 0 && entry.Describe() is var (origin, _, error))
                    first = $"line {origin.Line}: {error}";
            }
        }
        if (rejected > 0)
            source.Warn("rejected", $"{Wording.Count(rejected, "row")} will be rejected, the first on {first}");
    }

    private void Init(ParseResult parsed)
    {
        var (folder, path, builtIn) = (parsed.GetRequiredValue(_folder), parsed.GetValue(_from), parsed.GetValue(_pack));
        if (path is not null && builtIn is not null)
            throw new UsageException("give --from or --pack, and not both");
        if (path is null)
        {
            Copy(folder, builtIn ?? "threshold");
            return;
        }

        var source = HabitArguments.SourceOf(path, HabitArguments.Read(parsed));
        if ((source.IsFile ? FileProfile.Read(source) : null) is not { Rows: > 0 } file)
        {
            throw new InputException(
                $"{source.Name} is empty, is a pipe, or has no rows below its header; --from takes a file with some events"
            );
        }

        string name = Regex.Replace(Path.GetFileName(path).Split('.')[0].ToLowerInvariant(), "[^a-z0-9]+", "_").Trim('_')
            is [>= 'a' and <= 'z', ..]
                and { Length: <= 40 } own
            ? own
            : "starter";
        var roles = new ColumnRoles(file);
        var starter = new StarterPack(name, file, roles);
        string pack = starter.Pack();
        TryOut(pack, source);
        Write(
            folder,
            new()
            {
                [PackSource.FolderMainFile] = Encoding.UTF8.GetBytes(pack),
                [$"tests/{name}.yaml"] = Encoding.UTF8.GetBytes(starter.Tests()),
            }
        );

        Explain(file, roles, starter);
        string arguments = Wording.Printable(string.Join(' ', new[] { folder, path }.Concat(_habits.Given(parsed)).Select(Word)));
        Console.WriteLine($"\nWrote {Path.Combine(folder, PackSource.FolderMainFile)} and its tests. Next:\n\n    weir run {arguments}");
        if (roles.Label is not null)
            Console.WriteLine($"    weir backtest {arguments} --label {StarterPack.LabelField}");
    }
}
