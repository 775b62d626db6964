using Weir.Engine;
using Weir.Formats.Input;
using Weir.Formats.Json;
using Weir.Storage.Scratch;

namespace Weir.Cli.Running;

/// <summary>The deciding thread of <c>weir run</c>. Reading and writing go on beside it.</summary>
internal sealed class FileRun : IDisposable
{
    private readonly ScratchArchive _archive = new();
    private readonly InputSet _inputs;
    private readonly DecisionWriter _decisions;
    private readonly RejectionWriter _rejections;
    private readonly ResultFiles? _results;
    private readonly DecisionEngine _engine;
    private readonly FeedbackDecider _feedback;

    /// <summary>Without <paramref name="results"/>, only the reports and outputs that feed back are run.</summary>
    public FileRun(InputSet inputs, DecisionWriter decisions, RejectionWriter rejections, ResultFiles? results)
    {
        var pack = results is null ? inputs.Plan.Pack.ForDecisionsOnly() : inputs.Plan.Pack;
        (_inputs, _decisions, _rejections, _results) = (inputs, decisions, rejections, results);
        _engine = new(pack, _archive, EngineSetup.InMemory(pack, results));
        _feedback = new(pack, _engine, inputs.Plan.MaskKey);
    }

    /// <summary>False if it was stopped early, and then open windows have no rows. Even after a failure, all that was decided has been written.</summary>
    public bool Decide(RunTally tally, CancellationToken stop)
    {
        try
        {
            foreach (var block in OrderedEntries.Of(_inputs, tally, stop))
                Decide(block.Written);
            _engine.Results.Finish(() => FeedBack(default));
            return true;
        }
        catch (OperationCanceledException)
        {
            return false;
        }
        finally
        {
            tally.LateInReports = [.. _engine.Results.Reports.Select(runner => (runner.Report.Name, runner.LateEvents))];
            _decisions.Complete();
            _rejections.Flush();
            _results?.Flush();
        }
    }

    public void Dispose() => _archive.Dispose();

    private void Decide(Span<byte> entries)
    {
        while (!entries.IsEmpty)
        {
            var ahead = entries;
            for (int count = 0; count < LookAhead.Events && InputEntry.TryTake(ref ahead, out var next); count++)
            {
                if (!next.Event.IsEmpty)
                    _engine.LookAhead.Expect(new(next.Event));
            }

            _engine.LookAhead.Fetch();
            while (entries.Length > ahead.Length && InputEntry.TryTake(ref entries, out var entry))
            {
                if (entry.Event.IsEmpty)
                    _rejections.Write(entry, null);
                else if (_engine.Decide(new(entry.Event), _decisions.Pending) is Verdict.Decided or Verdict.Duplicate)
                    _decisions.EndDecision();
                else
                    _rejections.Write(entry, _engine.Error);
                if (_engine.Results.IsNeeded)
                    FeedBack(entry);
            }
        }

        // No more may come for a while.
        _decisions.Flush();
        _rejections.Flush();
        _results?.Flush();
    }

    private void FeedBack(InputEntry cause)
    {
        while (_feedback.DecideNext(_decisions.Pending) is { } fed)
        {
            if (fed.Error is null)
                _decisions.EndDecision();
            else
                _rejections.Write(cause.Bytes.IsEmpty ? null : cause.Describe().Origin, fed.Document.Json, fed.Error);
        }
    }
}
