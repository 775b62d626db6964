using Weir.Language.Packs;
using Weir.Learning.Histories;

namespace Weir.Learning.Measures;

/// <summary>Counts decisions by outcome, rule and day, against their labels.</summary>
internal sealed class Scorecard(Pack pack)
{
    private readonly Tally[] _outcomes = [new(), new(), new()];
    private readonly OrderedDictionary<string, RuleTally> _rules = new(
        pack.Rules.Select(rule => KeyValuePair.Create(rule.Name, new RuleTally(rule.IsShadow)))
    );
    private readonly SortedDictionary<int, Tally[]> _days = [];
    private bool _hasAmounts;

    /// <summary><paramref name="isFraud"/> is the label as it is to be counted, which may be assumed.</summary>
    public void Add(in Judged judged, bool? isFraud, int day)
    {
        var (outcome, amount, isGiven) = (judged.Decision.Outcome, judged.Amount, judged.IsFraud is not null);
        _hasAmounts |= judged.Type.AmountSlot >= 0;
        _outcomes[(int)outcome].Add(isFraud, isGiven, amount);
        if (!_days.TryGetValue(day, out var today))
            _days[day] = today = [new(), new(), new()];
        today[(int)outcome].Add(isFraud, isGiven, amount);

        var fired = judged.Frame.Fired;
        int active = fired.Count == 0 ? 0 : fired.Count(hit => !hit.Rule.IsShadow);
        foreach (var (rule, _, _) in fired)
        {
            if (!_rules.TryGetValue(rule.Name, out var tally))
                _rules[rule.Name] = tally = new(rule.IsShadow);
            tally.All.Add(isFraud, isGiven, amount);
            if (rule.IsShadow ? outcome == Outcome.Allow : outcome != Outcome.Allow && active == 1)
                tally.Alone.Add(isFraud, isGiven, amount);
        }
    }

    public Performance Report(int days)
    {
        var (allowed, flagged, blocked) = (_outcomes[0], _outcomes[1], _outcomes[2]);
        var stopped = flagged + blocked;
        var all = stopped + allowed;
        bool hasLabels = all.Labelled > 0;
        decimal? Money(decimal amount) => _hasAmounts ? amount : null;
        long? Known(long count) => hasLabels ? count : null;
        double? Rate(long part, long whole) => hasLabels && whole > 0 ? (double)part / whole : null;

        var quality = new Quality(
            all.Labelled,
            all.Frauds,
            stopped.Frauds,
            stopped.Legitimate,
            Rate(stopped.Frauds, stopped.Counted),
            Rate(stopped.Frauds, all.Frauds),
            Rate(stopped.Legitimate, all.Legitimate),
            Rate(flagged.Frauds, flagged.Counted),
            Rate(blocked.Frauds, blocked.Counted),
            Money(stopped.FraudAmount),
            Money(allowed.FraudAmount),
            Money(blocked.LegitimateAmount)
        );
        RulePerformance Describe(string name, RuleTally rule) =>
            new(
                name,
                rule.IsShadow,
                rule.All.Events,
                rule.Alone.Events,
                Known(rule.All.Frauds),
                Known(rule.Alone.Frauds),
                hasLabels ? Money(rule.Alone.FraudAmount) : null,
                Rate(rule.All.Frauds, rule.All.Counted),
                Rate(rule.All.Frauds, rule.All.Labelled),
                Rate(rule.All.Frauds, all.Frauds),
                Rate(rule.All.Legitimate, all.Legitimate)
            );
        DayPerformance OfDay(int day, Tally[] tallies) =>
            new(
                DateOnly.FromDayNumber(day),
                tallies.Sum(tally => tally.Events),
                tallies[1].Events,
                tallies[2].Events,
                Known(tallies[1].Frauds + tallies[2].Frauds),
                Known(tallies[0].Frauds)
            );
        return new(
            all.Events,
            allowed.Events,
            flagged.Events,
            blocked.Events,
            days,
            days == 0 ? 0 : (double)flagged.Events / days,
            Money(blocked.Amount),
            hasLabels ? quality : null,
            [.. _rules.Select(rule => Describe(rule.Key, rule.Value))],
            [.. _days.Select(day => OfDay(day.Key, day.Value))]
        );
    }

    private sealed record RuleTally(bool IsShadow)
    {
        public Tally All { get; } = new();
        public Tally Alone { get; } = new();
    }

    private sealed class Tally
    {
        public long Events,
            Labelled,
            Frauds,
            Legitimate;
        public decimal Amount,
            FraudAmount,
            LegitimateAmount;

        public long Counted => Frauds + Legitimate;

        public static Tally operator +(Tally left, Tally right) =>
            new()
            {
                Events = left.Events + right.Events,
                Labelled = left.Labelled + right.Labelled,
                Frauds = left.Frauds + right.Frauds,
                Legitimate = left.Legitimate + right.Legitimate,
                FraudAmount = left.FraudAmount + right.FraudAmount,
            };

        public void Add(bool? isFraud, bool isGiven, decimal amount)
        {
            (Events, Labelled, Amount) = (Events + 1, Labelled + (isGiven ? 1 : 0), Amount + amount);
            if (isFraud == true)
                (Frauds, FraudAmount) = (Frauds + 1, FraudAmount + amount);
            else if (isFraud == false)
                (Legitimate, LegitimateAmount) = (Legitimate + 1, LegitimateAmount + amount);
        }
    }
}
