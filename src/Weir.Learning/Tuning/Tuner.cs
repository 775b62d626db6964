using System.Globalization;
using System.Runtime.InteropServices;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning.Histories;
using Weir.Learning.Labels;
using Weir.Learning.Measures;

namespace Weir.Learning.Tuning;

/// <summary>What thresholds are chosen for: a capacity, the two costs, or both.</summary>
internal sealed record TuningGoal
{
    public double? ReviewsPerDay { get; init; }
    public decimal? FalseAlarmCost { get; init; }

    /// <summary>Null where a miss costs the event's amount.</summary>
    public decimal? MissCost { get; init; }

    /// <summary>A score blocks where at least this share of the events around it are frauds.</summary>
    public double BlockPrecision { get; init; } = 0.9;
}

/// <summary>What a pair of thresholds gives. One that is null is not set.</summary>
internal sealed record Thresholds(
    decimal? Flag,
    decimal? Block,
    double ReviewsPerDay,
    double BlocksPerDay,
    long Caught,
    long Missed,
    long FalseAlarms,
    double? Precision,
    double? BlockPrecision,
    double Recall,
    decimal MoneyMissed,
    decimal? Cost
);

internal sealed record TuningReport(
    string Pack,
    long Events,
    int Days,
    Thresholds? Current,
    Thresholds Tuned,
    long Rejected,
    IReadOnlyList<string> Warnings
);

/// <summary>Chooses the scores from which a pack flags and blocks. A rule's own <c>outcome</c> stands whatever they are.</summary>
internal sealed class Tuner
{
    private readonly Pack _pack;
    private readonly TuningGoal _goal;
    private readonly Selection _selection;
    private readonly Dictionary<string, Outcome?> _outcomes;
    private readonly Dictionary<(decimal Score, Outcome? Set), Group> _groups = [];

    private Tuner(Pack pack, MeasureOptions options, TuningGoal goal)
    {
        (_pack, _goal, _selection) = (pack, goal, new(pack, options));
        _outcomes = pack
            .Types.SelectMany(type => type.Rules)
            .DistinctBy(rule => rule.Name)
            .ToDictionary(rule => rule.Name.Name, rule => rule.Name.IsShadow ? null : rule.Outcome);
    }

    /// <exception cref="LearningException">The history cannot tell one threshold from another.</exception>
    public static TuningReport Run(Pack pack, IHistory history, MeasureOptions options, TuningGoal goal, CancellationToken stop)
    {
        if (goal is { FalseAlarmCost: not null, MissCost: null } && pack.JudgedTypes.All(type => type.AmountSlot < 0))
            throw new LearningException("no event type has an amount for a miss to cost; name its field with `amount:` in the pack");
        var tuner = new Tuner(pack, options, goal);
        var counts = history.Play(pack, options.Period, tuner.Add, stop);
        tuner._selection.ThrowIfEmpty();
        return tuner.Choose(counts);
    }

    // The number with the fewest digits that lets the same scores through.
    private static decimal Roundest(decimal score, decimal below)
    {
        for (decimal unit = 10; unit > 1e-12m; unit /= 10)
        {
            if (Math.Floor(score / unit) * unit is var rounded && rounded > below)
                return rounded;
        }

        return score;
    }

    private static decimal? NumberOf(Value threshold) => threshold.IsNull ? null : Numbers.ToDecimal(threshold);

    private void Add(in Judged judged)
    {
        if (!_selection.Takes(judged))
            return;
        Outcome? set = null;
        foreach (var hit in judged.Frame.Fired)
        {
            if (_outcomes[hit.Rule.Name] is { } outcome && set != Outcome.Block && (set != Outcome.Allow || outcome == Outcome.Block))
                set = outcome;
        }

        var group = CollectionsMarshal.GetValueRefOrAddDefault(_groups, (Numbers.ToDecimal(judged.Frame.Score), set), out _) ??= new();
        bool? isFraud = _selection.LabelOf(judged);
        group.Events++;
        group.Legitimate += isFraud == false ? 1 : 0;
        if (isFraud == true)
            (group.Frauds, group.FraudAmount) = (group.Frauds + 1, group.FraudAmount + judged.Amount);
    }

    private TuningReport Choose(PlayCounts counts)
    {
        Classes.Require(_groups.Values.Sum(group => group.Frauds), _groups.Values.Sum(group => group.Legitimate), "the period");
        var levels = _groups
            .Where(group => group.Key is { Score: > 0, Set: null or Outcome.Flag })
            .GroupBy(group => group.Key.Score)
            .OrderByDescending(level => level.Key)
            .ToList();
        if (levels.Count == 0)
            throw new LearningException("no event has a score above 0 that a threshold could act on; give some rules a `score`");

        // Each threshold takes so many of the highest levels.
        int blocked = 0,
            flagged;
        double gain = 0,
            bestGain = 0;
        foreach (var (index, level) in levels.Index())
        {
            gain += level.Sum(group =>
                group.Value.Frauds * (1 - _goal.BlockPrecision + 1e-9) - group.Value.Legitimate * _goal.BlockPrecision
            );
            if (gain > bestGain)
                (bestGain, blocked) = (gain, index + 1);
        }

        decimal? At(int taken) => taken == 0 ? null : Roundest(levels[taken - 1].Key, taken < levels.Count ? levels[taken].Key : 0);
        double reviews = Apply(null, At(blocked)).ReviewsPerDay;
        List<string> warnings = [.. counts.Warnings];
        if (reviews > _goal.ReviewsPerDay)
        {
            warnings.Add(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"rules with `outcome: FLAG` alone give {reviews:N1} reviews a day, which no threshold can lower"
                )
            );
        }

        decimal saved = 0,
            bestSaved = 0;
        flagged = blocked;
        foreach (var (index, level) in levels.Index().Skip(blocked))
        {
            var added = level.FirstOrDefault(group => group.Key.Set is null).Value ?? new();
            if ((reviews += (double)added.Events / _selection.Days) > _goal.ReviewsPerDay + 1e-9)
                break;
            saved += _goal.FalseAlarmCost is { } alarm ? CostOfMissing(added) - alarm * added.Legitimate : added.Frauds;
            if (saved > bestSaved)
                (bestSaved, flagged) = (saved, index + 1);
        }

        if (_pack.Aggregations.Any(found => found.IsBudget))
            warnings.Add("some features read earlier decisions, so other thresholds change the scores too; backtest them before use");
        bool varies = _pack.Types.Any(type => type.Thresholds != default);
        var current = varies ? null : Apply(NumberOf(_pack.Policy.FlagAt), NumberOf(_pack.Policy.BlockAt));
        return new(_pack.Version, _selection.Taken, _selection.Days, current, Apply(At(flagged), At(blocked)), counts.Rejected, warnings);
    }

    private decimal CostOfMissing(Group group) => _goal.MissCost * group.Frauds ?? group.FraudAmount;

    private Thresholds Apply(decimal? flag, decimal? block)
    {
        Group[] totals = [new(), new(), new()];
        foreach (var ((score, set), group) in _groups)
        {
            var outcome =
                set is Outcome.Block or Outcome.Allow ? set.Value
                : score >= block ? Outcome.Block
                : set ?? (score >= flag ? Outcome.Flag : Outcome.Allow);
            totals[(int)outcome].Add(group);
        }

        var (allowed, flagged, blocked) = (totals[0], totals[1], totals[2]);
        long caught = flagged.Frauds + blocked.Frauds,
            alarms = flagged.Legitimate + blocked.Legitimate;
        static double? Share(long part, long rest) => part + rest == 0 ? null : (double)part / (part + rest);
        return new(
            flag,
            block,
            (double)flagged.Events / _selection.Days,
            (double)blocked.Events / _selection.Days,
            caught,
            allowed.Frauds,
            alarms,
            Share(caught, alarms),
            Share(blocked.Frauds, blocked.Legitimate),
            Share(caught, allowed.Frauds) ?? 0,
            allowed.FraudAmount,
            _goal.FalseAlarmCost * alarms + CostOfMissing(allowed)
        );
    }

    private sealed class Group
    {
        public long Events,
            Frauds,
            Legitimate;
        public decimal FraudAmount;

        public void Add(Group other) =>
            (Events, Frauds, Legitimate, FraudAmount) = (
                Events + other.Events,
                Frauds + other.Frauds,
                Legitimate + other.Legitimate,
                FraudAmount + other.FraudAmount
            );
    }
}
