using System.Text;
using Weir.Language.Packs;
using Weir.Learning.Histories;
using Weir.Learning.Labels;
using Weir.Learning.Measures;
using Weir.Storage.Log;

namespace Weir.Learning.Backtests;

/// <summary>The totals of one side of a <see cref="Challenge"/>.</summary>
internal sealed record Side(long Allowed, long Flagged, long Blocked, IReadOnlyDictionary<string, long> RuleHits);

/// <summary>
/// Follows a server's log with another pack, and keeps what differs from a block on. It reads only what is synced, so it can
/// neither delay nor change a live decision, and after a restart it comes to the same results again.
/// </summary>
internal sealed class Challenge : IDisposable
{
    public const int MostChanges = 200_000;

    private readonly LogView _view;
    private readonly long _firstBlock;
    private readonly LogTrial _trial;
    private readonly LoggedDecisions.Reader _logged;
    private readonly Differences _differences = new();
    private readonly HashSet<string> _types;
    private readonly Lock _gate = new();
    private readonly Counter _live = new(),
        _challenger = new();
    private readonly Queue<ChangedDecision> _changes = [];
    private long _changed;

    public Challenge(LogView view, Pack live, Pack challenger, long firstBlock)
    {
        (_view, _firstBlock) = (view, firstBlock);
        _types = [.. live.JudgedTypes.Concat(challenger.JudgedTypes).Select(type => type.Name)];
        _logged = new(view, live, new(), (in judged) => Take(judged, _live));
        _trial = new(view, challenger, new(), view.FirstBlock, new(), (in judged) => Take(judged, _challenger));
    }

    public long NextBlock => _trial.NextBlock;

    /// <summary>Reads some more of the log. False once it has come to <paramref name="endBlock"/>.</summary>
    public bool Advance(long endBlock)
    {
        lock (_gate)
        {
            long first = Math.Max(NextBlock, _view.FirstBlock);
            long end = Math.Min(first < _firstBlock ? _firstBlock : endBlock, first + LogTrial.BlocksPerStep);
            if (first >= end)
                return false;
            _trial.IsWarmingUp = first < _firstBlock;
            if (!_trial.IsWarmingUp)
                LogBlock.Scan(_view.Log, first, end, _logged.Read);
            _trial.Advance(end);
            foreach (var change in _differences.Take())
            {
                _changes.Enqueue(change);
                if (++_changed > MostChanges)
                    _changes.Dequeue();
            }

            return true;
        }
    }

    /// <summary>The changes are the latest <see cref="MostChanges"/>, with the labels as they are given.</summary>
    public (Side Live, Side Challenger, ChangeReport Changes, long Rejected, string[] Warnings) Report(LabelSet labels)
    {
        lock (_gate)
        {
            var changes = ChangeReport.Of([
                .. _changes.Select(change =>
                    change with
                    {
                        IsFraud = labels.Find(change.Type, Encoding.UTF8.GetBytes(change.Id))?.IsFraud,
                    }
                ),
            ]);
            return (_live.Side, _challenger.Side, changes with { Changed = _changed }, _trial.Rejected, [.. _trial.Warnings]);
        }
    }

    public void Dispose() => _trial.Dispose();

    private void Take(in Judged judged, Counter counter)
    {
        if (_trial.IsWarmingUp || !_types.Contains(judged.Type.Name))
            return;
        counter.Outcomes[(int)judged.Decision.Outcome]++;
        foreach (var hit in judged.Frame.Fired)
            counter.Hits[hit.Rule.Name] = counter.Hits.GetValueOrDefault(hit.Rule.Name) + 1;
        if (counter == _live)
            _differences.Before(judged, null);
        else
            _differences.After(judged, null);
    }

    private sealed class Counter
    {
        public long[] Outcomes { get; } = new long[3];
        public Dictionary<string, long> Hits { get; } = [];
        public Side Side => new(Outcomes[0], Outcomes[1], Outcomes[2], new Dictionary<string, long>(Hits));
    }
}
