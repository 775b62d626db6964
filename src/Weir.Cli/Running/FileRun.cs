using Weir.Engine;
using Weir.Formats.Input;
using Weir.Language.Packs;
using Weir.Storage.Scratch;

namespace Weir.Cli.Running;

/// <summary>The deciding thread of <c>weir run</c>. Reading and writing go on beside it.</summary>
internal sealed class FileRun(DecisionEngine engine, DecisionWriter decisions, RejectionWriter rejections)
{
    /// <summary>False if it was stopped early. Even after a failure, all that was decided has been written.</summary>
    public static bool Decide(
        Pack pack,
        InputSet inputs,
        DecisionWriter decisions,
        RejectionWriter rejections,
        RunTally tally,
        CancellationToken stop
    )
    {
        using var archive = new ScratchArchive();
        try
        {
            var run = new FileRun(new(pack, archive), decisions, rejections);
            foreach (var block in OrderedEntries.Of(inputs, tally, stop))
                run.Decide(block.Written);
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

    private void Decide(Span<byte> entries)
    {
        while (!entries.IsEmpty)
        {
            var ahead = entries;
            for (int count = 0; count < LookAhead.Events && InputEntry.TryTake(ref ahead, out var next); count++)
            {
                if (!next.Event.IsEmpty)
                    engine.LookAhead.Expect(new(next.Event));
            }

            engine.LookAhead.Fetch();
            while (entries.Length > ahead.Length && InputEntry.TryTake(ref entries, out var entry))
            {
                if (entry.Event.IsEmpty)
                    rejections.Write(entry, null);
                else if (engine.Decide(new(entry.Event), decisions.Pending) is Verdict.Decided or Verdict.Duplicate)
                    decisions.EndDecision();
                else
                    rejections.Write(entry, engine.Error);
            }
        }

        // No more may come for a while.
        decisions.Flush();
        rejections.Flush();
    }
}
