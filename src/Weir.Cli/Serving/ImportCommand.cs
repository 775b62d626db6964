using System.CommandLine;
using System.Diagnostics;
using Weir.Cli.Measuring;
using Weir.Cli.Running;
using Weir.Cli.Terminal;
using Weir.Formats.Input;
using Weir.Formats.Labels;
using Weir.Language.Diagnostics;
using Weir.Language.Values;
using Weir.Server.Operations;
using Weir.Storage.Hosting;
using Weir.Storage.Labels;
using Weir.Storage.Packs;

namespace Weir.Cli.Serving;

internal sealed class ImportCommand : Command
{
    private readonly PackArguments _pack;
    private readonly InputArguments _input;
    private readonly LabelFiles _labels;
    private readonly NodeArguments _node;

    public ImportCommand()
        : base("import", "Load history into the data folder of a server that is not running")
    {
        _pack = new(this, readsEnvironment: true);
        _input = new(this);
        _labels = new(this);
        _node = new(this);
        SetAction((parsed, _) => Import(parsed));
    }

    private static Submission Submit(ByteBuffer entries, int version)
    {
        var submission = new Submission { IsImport = true, Version = version };
        // The entries are kept as the text, since they know where each record came from.
        submission.Text.Append(entries.Written);
        int at = 0;
        for (var rest = entries.Written; InputEntry.TryTake(ref rest, out var entry);)
        {
            int start = submission.Events.Length;
            submission.Events.Append(entry.Event);
            submission.Records.Add(
                new()
                {
                    Text = at..(at += entry.Bytes.Length),
                    Event = start..submission.Events.Length,
                    Fate = entry.Event.IsEmpty ? Fate.Unreadable : Fate.Waiting,
                }
            );
        }

        return submission;
    }

    private static async Task Report(Task<bool> deciding, Submission submission, RejectionWriter rejections, RunTally tally)
    {
        if (!await deciding)
            throw new UnreachableException("nothing can change the pack during an import");
        foreach (var record in submission.Records)
        {
            if (record.Fate.IsRejection())
                rejections.Write(new(submission.Text.Written[record.Text]), record.Error);
            else
                tally.Count(new(submission.Decisions.Written[record.Decision]));
        }
    }

    /// <summary>False if it was stopped early. One block is decided while the one before is synced and counted.</summary>
    private static async Task<bool> Feed(Node node, InputSet inputs, RunTally tally, CancellationToken stop)
    {
        var (sequencer, rejections, previous) = (node.Sequencer, new RejectionWriter(inputs, null, tally), Task.CompletedTask);
        try
        {
            foreach (var block in OrderedEntries.Of(inputs, tally, stop))
            {
                var submission = Submit(block, node.Active.Version.Number);
                var deciding = sequencer.Decide(submission);
                await previous;
                previous = Report(deciding, submission, rejections, tally);
            }

            return true;
        }
        catch (OperationCanceledException)
        {
            return false;
        }
        finally
        {
            await previous;
        }
    }

    private async Task<int> Import(ParseResult parsed)
    {
        var settings = _node.Read(parsed);
        if (
            PackProposal.Of(_pack.Load(parsed), _pack.Overrides(parsed), ControlSocket.LocalUser, settings.IsForced)
            is not { Pack: var pack } proposal
        )
        {
            return ExitStatus.WrongUsage;
        }
        // The files are checked before the folder is touched. Its key for masked fields is known only later.
        _input.Open(parsed, pack, maskKey: []);
        List<GivenLabel> labels = [.. _labels.Read(parsed, pack)];
        await using var node = await settings.Open(proposal);
        // Noting a pack that is in force already as the start pack would make the next start undo a change made over the API.
        if (node.Active.Version.Pack != pack.Version)
            await node.AdoptStartPack(proposal);
        if (node.Active.Version.Pack != pack.Version)
        {
            throw new UsageException(
                $"{node.Active.Version.Pack} has replaced this pack over the API; import with the text that GET /v1/pack gives"
            );
        }

        var inputs = _input.Open(parsed, pack, node.Sequencer.Ledger.Journal.MaskKey);
        await node.Sequencer.Run(ledger =>
        {
            ledger.Journal.Audit(ControlSocket.LocalUser, "import", pack.Version, string.Join(", ", inputs.Paths.Take(20)));
            return true;
        });

        var tally = new RunTally(pack, node.Active.Shapes);
        long started = Stopwatch.GetTimestamp();
        using var interruption = new Interruption();
        bool isComplete;
        using (Screen.ShowsProgress ? new RunProgress(inputs, tally) : null)
            isComplete = await Feed(node, inputs, tally, interruption.Token);
        RunSummary.Show(pack, tally, Stopwatch.GetElapsedTime(started));
        if (isComplete && labels.Count > 0)
        {
            var book = new LabelBook(node);
            var fates = await book.Add(labels, ControlSocket.LocalUser, isImport: true);
            Messages.Note(
                $"Stored {fates.Count(fate => fate == LabelFate.Stored):N0} of {Wording.Count(labels.Count, "label")}; {fates.Count(fate => fate == LabelFate.NoDecision):N0} match no event."
            );
        }

        if (!isComplete)
            Messages.Error("stopped before the end of the input; events with ids count once if you import them again");
        return !isComplete ? ExitStatus.Failed
            : tally.Rejected > 0 ? ExitStatus.SomeRejected
            : ExitStatus.Done;
    }
}
