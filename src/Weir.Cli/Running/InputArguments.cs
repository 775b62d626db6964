using System.CommandLine;
using Weir.Formats.Fields;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;

namespace Weir.Cli.Running;

/// <summary>The <c>FILE</c> arguments, and the options that say how to read them.</summary>
internal sealed class InputArguments
{
    private readonly Argument<string[]> _files = new("FILE") { Description = "CSV, JSON, Excel or Parquet; - is standard input" };
    private readonly Option<string[]> _map = new("--map")
    {
        Description = "Reads a field from another column or path; may be repeated",
        HelpName = "FIELD=COLUMN",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _type = new("--type") { Description = "Reads every record as this event type", HelpName = "TYPE" };
    private readonly Option<string> _order = new Option<string>("--order")
    {
        Description = "The order in which events are decided. The default is time for files, and arrival with standard input",
    }.AcceptOnlyFromAmong("time", "arrival");

    public InputArguments(Command command, bool isOptional = false)
    {
        _files.Arity = isOptional ? ArgumentArity.ZeroOrMore : ArgumentArity.OneOrMore;
        command.Add(_files);
        command.Add(_order);
        command.Add(_map);
        command.Add(_type);
        _ = new HabitArguments(command);
    }

    public string[] Files(ParseResult parsed)
    {
        string[] files = parsed.GetValue(_files) ?? [];
        if (files.FirstOrDefault(file => file is ['-', _, ..] && !File.Exists(file)) is { } unknown)
        {
            string[] options = [.. parsed.CommandResult.Command.Options.Select(option => option.Name)];
            throw new UsageException($"no option `{unknown}`; {Wording.Choose(unknown.Split('=')[0], options)}");
        }

        return files;
    }

    public InputSet Open(ParseResult parsed, Pack pack, byte[]? maskKey)
    {
        string[] files = Files(parsed);
        if (files.Contains(""))
            throw new UsageException("a file's name is empty");
        if (files.Count(file => file == InputSet.StandardInput) > 1)
            throw new UsageException("standard input can be read only once");
        var pinned = parsed.GetValue(_type) is not { } name
            ? null
            : pack.InputTypeNamed(name)
                ?? throw new UsageException(
                    $"no event type `{name}`; {Wording.Choose(name, [.. pack.InputTypes.Select(type => type.Name)])}"
                );
        bool sorts = parsed.GetValue(_order) is { } order ? order == "time" : !files.Contains(InputSet.StandardInput);
        return new(files, new ReadPlan(pack, maskKey, pinned, Mapped(parsed, pack)), sorts, HabitArguments.Read(parsed));
    }

    public Dictionary<string, FieldSource> Mapped(ParseResult parsed, Pack pack)
    {
        string[] fields = [.. pack.Types.SelectMany(type => type.Fields.Concat(type.Secrets)).Select(field => field.Name).Distinct()];
        return PackArguments
            .Pairs(parsed, _map)
            .ToDictionary(
                pair =>
                    fields.Contains(pair.Key)
                        ? pair.Key
                        : throw new UsageException($"--map: the pack has no field `{pair.Key}`; {Wording.Choose(pair.Key, fields)}"),
                pair => FieldSource.Parse(pair.Value) ?? throw new UsageException($"--map: `{pair.Value}` is no column, path or template")
            );
    }
}
