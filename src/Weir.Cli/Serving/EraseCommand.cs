using System.CommandLine;
using Weir.Language.Diagnostics;
using Weir.Server.Operations;
using Weir.Server.Services;
using Weir.Storage.Erasing;

namespace Weir.Cli.Serving;

internal sealed class EraseCommand : Command
{
    private readonly ServerArguments _server;
    private readonly Argument<string> _value = new("VALUE") { Description = "The person's key, or their value of --field" };
    private readonly Option<string> _field = new("--field")
    {
        Description = "The field that identifies the person; the default is the events' key",
        HelpName = "FIELD",
    };
    private readonly Option<bool> _dryRun = new("--dry-run") { Description = "Show what would be removed, and change nothing" };

    public EraseCommand()
        : base("erase", "Remove what a server keeps about one person, whether it is running or not")
    {
        Add(_value);
        Add(_field);
        Add(_dryRun);
        _server = new(this);
        SetAction((parsed, _) => Erase(parsed));
    }

    private async Task Erase(ParseResult parsed)
    {
        var request = new ErasureRequest(parsed.GetRequiredValue(_value), parsed.GetValue(_field), parsed.GetValue(_dryRun));
        var (_, isDryRun, removed, kept) = await _server.Use(
            parsed,
            node => ErasureService.Erase(node, request, ControlSocket.LocalUser),
            client => ServerArguments.Ask<ErasureResult>(client, HttpMethod.Post, "v1/erase", request)
        );
        (long Count, string Noun)[] counts =
        [
            (removed.Decisions, "decision"),
            (removed.FeatureKeys, "feature key"),
            (removed.OpenReportKeys, "open report key"),
            (removed.ReportRows, "report row"),
            (removed.OutputDocuments, "output document"),
            (removed.ViewDocuments, "view document"),
            (removed.RejectedRecords, "rejected record"),
            (removed.Cases, "case"),
        ];
        string found = string.Join(", ", counts.Where(kind => kind.Count > 0).Select(kind => Wording.Count(kind.Count, kind.Noun)));
        Console.WriteLine(found.Length == 0 ? "Found nothing to remove." : $"{(isDryRun ? "Would remove" : "Removed")} {found}.");
        Console.WriteLine("Not removed:");
        kept.ForEach(what => Console.WriteLine($"- {Wording.Printable(what)}"));
    }
}
