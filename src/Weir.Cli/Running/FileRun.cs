using Weir.Engine;
using Weir.Formats.Input;
using Weir.Language.Packs;
using Weir.Storage.Scratch;

namespace Weir.Cli.Running;

/// <summary>The deciding thread of <c>weir run</c>. Reading and writing go on beside it.</summary>
internal sealed class FileRun(DecisionEngine engine, DecisionWriter decisions, RejectionWriter rejections) : IEntrySink
{
    /// <summary>False if it was stopped early. Even after a failure, all that was decided has been written.</summary>
    public static bool Decide(Pack pack, InputSet inputs, DecisionWriter decisions, RejectionWriter rejections, RunTally tally, CancellationToken stop)
    {
        using var archive = new ScratchArchive();
        try
        {
            OrderedEntries.Feed(inputs, new FileRun(new(pack, archive), decisions, rejections), tally, stop);
            return true;
        }
        catch (OperationCanceledException)
        {
            return false;
        }
        finally
        {
            decisions.Complete();
            rejections.Flush();
        }
    }

    public void Take(InputEntry entry)
    {
        if (entry.Event.IsEmpty) rejections.Write(entry, null);
        else if (engine.Decide(new(entry.Event), decisions.Pending) is Verdict.Decided or Verdict.Duplicate) decisions.EndDecision();
        else rejections.Write(entry, engine.Error);
    }

    public void Flush()
    {
        decisions.Flush();
        rejections.Flush();
    }
}
