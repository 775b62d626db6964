using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning.Histories;
using Weir.Learning.Measures;

namespace Weir.Learning.Backtests;

/// <summary>One pack's results. <paramref name="From"/> and <paramref name="To"/> are the times of its first and last events.</summary>
internal sealed record BacktestReport(
    string Pack,
    string? From,
    string? To,
    long Rejected,
    long LeftOutAsKnown,
    Performance Performance,
    IReadOnlyList<RankingReport> Rankings,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>The results that these are compared with.</summary>
    public BacktestReport? Against { get; init; }
    public ChangeReport? Changes { get; init; }
}

/// <summary>Measures a pack on a history.</summary>
internal sealed class Backtest
{
    public const string DecisionRanking = "decision";

    private readonly Pack _pack;
    private readonly MeasureOptions _options;
    private readonly Scorecard _scorecard;
    private readonly Ranking? _decisions;
    private readonly (Ranking Ranking, int[] Slots)[] _models;

    /// <summary>Ranking keeps a row for each event, so it can be left out.</summary>
    public Backtest(Pack pack, MeasureOptions options, bool ranks = true)
    {
        (_pack, _options, _scorecard, Selection) = (pack, options, new(pack), new(pack, options));
        _decisions = ranks ? new(DecisionRanking) : null;
        int[] SlotsOf(Model model) =>
            [.. pack.Types.Select(type => Array.Find(type.Features, feature => feature.Name == model.Name)?.Slot ?? -1)];
        _models =
        [
            .. pack.Models.Where(model => ranks && model.Scorer is not null).Select(model => (new Ranking(model.Name), SlotsOf(model))),
        ];
    }

    public Selection Selection { get; }

    /// <summary>With <paramref name="against"/>, the same events are decided by both, and the decisions compared.</summary>
    /// <exception cref="LearningException">The period is empty, or the history cannot be read.</exception>
    public static BacktestReport Run(
        Pack pack,
        IHistory history,
        MeasureOptions options,
        (Pack Pack, IHistory History)? against,
        CancellationToken stop
    )
    {
        if (against is not var (otherPack, otherHistory))
            return new Backtest(pack, options).Play(history, null, stop);

        // Both are measured on the same types, or one that only one pack has rules for would look like a change.
        if (options.Types.Count == 0)
            options = options with { Types = [.. pack.JudgedTypes.Concat(otherPack.JudgedTypes).Select(type => type.Name).Distinct()] };
        var differences = new Differences();
        var before = new Backtest(otherPack, options).Play(otherHistory, differences.Before, stop);
        var after = new Backtest(pack, options).Play(history, differences.After, stop);
        return after with { Against = before, Changes = ChangeReport.Of(differences.Take()) };
    }

    /// <summary>False for a decision that is not measured.</summary>
    public bool Add(in Judged judged)
    {
        if (!Selection.Takes(judged))
            return false;
        var (label, day) = (Selection.LabelOf(judged), Selection.DayOf(judged.Decision.Time));
        _scorecard.Add(judged, label, day);
        if (label is not { } isFraud || _decisions is null)
            return true;
        int key = Selection.NumberOf(judged.Decision.Key);
        _decisions.Add(Numbers.ToDouble(judged.Frame.Score), isFraud, key, day, (byte)judged.Decision.Outcome);
        foreach (var (ranking, slots) in _models)
        {
            if (slots[judged.Type.Index] is >= 0 and var slot && judged.Frame.Slots[slot] is var score)
                ranking.Add(score.IsNull ? double.NegativeInfinity : score.Float, isFraud, key, day);
        }

        return true;
    }

    public BacktestReport Report(PlayCounts counts)
    {
        var performance = _scorecard.Report(Selection.Days);
        Ranking[] rankings =
            _decisions is null || performance.Quality is null ? [] : [_decisions, .. _models.Select(model => model.Ranking)];
        string? oneClass = performance.Quality switch
        {
            { Frauds: 0 } => "the period has one class only, with no fraud, so recall and the rankings cannot be measured",
            { FalsePositiveRate: null } => "the period has one class only, with no legitimate event, so precision says nothing",
            _ => null,
        };
        return new(
            _pack.Version,
            Selection.Taken == 0 ? null : IsoTime.ToString(Selection.Span.First),
            Selection.Taken == 0 ? null : IsoTime.ToString(Selection.Span.Last),
            counts.Rejected,
            Selection.LeftOutAsKnown,
            performance,
            [.. rankings.Select(ranking => ranking.Report(_options.Top))],
            oneClass is null ? counts.Warnings : [.. counts.Warnings, oneClass]
        );
    }

    private BacktestReport Play(IHistory history, Measured? measured, CancellationToken stop)
    {
        void Handle(in Judged judged)
        {
            if (Add(judged))
                measured?.Invoke(judged, Selection.LabelOf(judged));
        }

        var counts = history.Play(_pack, _options.Period, Handle, stop);
        Selection.ThrowIfEmpty();
        return Report(counts);
    }

    private delegate void Measured(in Judged judged, bool? isFraud);
}
