using Weir.Engine;
using Weir.Engine.Records;
using Weir.Formats.Fields;
using Weir.Formats.Input;
using Weir.Formats.Json;
using Weir.Language.Compilation;
using Weir.Learning.Labels;
using Weir.Storage.Scratch;

namespace Weir.Cli.Running;

/// <summary>The deciding thread of <c>weir run</c>. Reading and writing go on beside it.</summary>
internal sealed class FileRun : IDisposable
{
    private readonly ScratchArchive _archive = new();
    private readonly IdCensus? _census;
    private readonly InputSet _inputs;
    private readonly DecisionWriter _decisions;
    private readonly RejectionWriter _rejections;
    private readonly ResultFiles? _results;
    private readonly DecisionEngine _engine;
    private readonly FeedbackDecider _feedback;
    private readonly LabelSet _labels;
    private readonly LabelSchedule? _schedule;

    /// <summary>Without <paramref name="results"/>, only the reports and outputs that feed back are run.</summary>
    public FileRun(InputSet inputs, DecisionWriter decisions, RejectionWriter rejections, ResultFiles? results, LabelSet labels)
    {
        var pack = results is null ? inputs.Plan.Pack.ForDecisionsOnly() : inputs.Plan.Pack;
        (_inputs, _decisions, _rejections, _results) = (inputs, decisions, rejections, results);
        _census = inputs.InTimeOrder ? new(pack) : null;
        _engine = new(pack, _archive, EngineSetup.InMemory(pack, results));
        _feedback = new(pack, _engine, inputs.Plan.MaskKey);
        _labels = labels;
        _schedule = labels.Count == 0 ? null : new(pack, _engine, null);
    }

    /// <summary>False if it was stopped early, and then open windows have no rows. Even after a failure, all that was decided has been written.</summary>
    public bool Decide(RunTally tally, CancellationToken stop)
    {
        try
        {
            foreach (var block in OrderedEntries.Of(_inputs, tally, stop, _census))
                Decide(block.Written);
            DecideLabels(long.MaxValue, default);
            _engine.Results.Finish(() => FeedBack(default));
            return true;
        }
        catch (OperationCanceledException)
        {
            return false;
        }
        finally
        {
            tally.LateInReports = [.. _engine.Results.Reports.Select(runner => (runner.Report.Name, runner.Late))];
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
            for (int count = 0; count < _engine.LookAhead.Events && InputEntry.TryTake(ref ahead, out var next); count++)
            {
                if (!next.Event.IsEmpty)
                    _engine.LookAhead.Expect(new(next.Event));
            }

            _engine.LookAhead.Fetch();
            while (entries.Length > ahead.Length && InputEntry.TryTake(ref entries, out var entry))
            {
                if (_schedule is not null && !entry.Event.IsEmpty)
                    DecideLabels(new EventRecord(entry.Event).Time, entry);
                if (entry.Event.IsEmpty)
                    RejectUnreadable(entry);
                else
                    DecideEvent(entry);
                if (_engine.Results.IsNeeded)
                    FeedBack(entry);
            }
        }

        // No more may come for a while.
        _decisions.Flush();
        _rejections.Flush();
        _results?.Flush();
    }

    private void DecideEvent(InputEntry entry)
    {
        int start = _decisions.Pending.Length;
        var input = new EventRecord(entry.Event);
        var verdict = _engine.Decide(input, _decisions.Pending, new DecideOptions { IsOnlyOne = entry.IsOnlyOne });
        if (verdict is Verdict.Decided or Verdict.Duplicate)
        {
            EndDecision(start);
            return;
        }

        _rejections.Write(entry, _engine.Error);
        if (_engine.Results.FollowsRejections)
            _engine.Results.AddRejection(input, new Rejection(Rejections.CauseOf(verdict), _engine.Error));
    }

    private void RejectUnreadable(InputEntry entry)
    {
        _rejections.Write(entry, null);
        if (!_engine.Results.FollowsRejections)
            return;
        var (origin, text, error) = entry.Describe();
        var rejection = new Rejection(Rejections.Unreadable, error);
        RejectionFollower.Follow(_engine.Results, _inputs.LenientParserOf(origin.File), text, rejection);
    }

    private void EndDecision(int start)
    {
        if (
            _schedule is not null
            && new DecisionRecord(_decisions.Pending.Written[start..]) is var decision
            && !decision.Is(DecisionMarks.Duplicate)
        )
        {
            _schedule.Add(
                _decisions.Pending.Written[start..],
                _labels.Find(_engine.Setup.Shapes[decision.Shape].Type, decision.Id)?.All ?? []
            );
        }

        _decisions.EndDecision();
    }

    private void DecideLabels(long time, InputEntry next)
    {
        while (_schedule?.DecideNext(time, _decisions.Pending) is { } verdict)
        {
            if (verdict is Verdict.Decided or Verdict.Duplicate)
                _decisions.EndDecision();
            else
                _rejections.Write(null, [], $"a label cannot be counted: {_engine.Error}");
            FeedBack(next);
        }
    }

    private void FeedBack(InputEntry cause)
    {
        for (int start = _decisions.Pending.Length; _feedback.DecideNext(_decisions.Pending) is { } fed; start = _decisions.Pending.Length)
        {
            if (fed.Error is null)
                EndDecision(start);
            else
                _rejections.Write(cause.Bytes.IsEmpty ? null : cause.Describe().Origin, fed.Document.Json, fed.Error);
        }
    }
}
