using Weir.Language.Diagnostics;
using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning.Histories;
using Weir.Learning.Labels;
using Weir.Learning.Measures;
using Weir.Scoring.Onnx;

namespace Weir.Learning.Training;

/// <summary>Some of the labelled events, with the times of the first and the last.</summary>
internal sealed record Sample(long Events, long Frauds, string From, string To);

/// <summary><paramref name="Gain"/> is the input's share of the fit.</summary>
internal sealed record InputGain(string Input, double Gain);

/// <summary><paramref name="Tested"/> and <paramref name="Ranking"/> are of the later events, where there are any.</summary>
internal sealed record TrainingReport(
    string Model,
    Sample Fitted,
    Sample? Tested,
    RankingReport? Ranking,
    IReadOnlyList<InputGain> Inputs,
    long Rejected,
    IReadOnlyList<string> Warnings
);

/// <summary>Fits a pack's model on a history, and measures it on the events that follow those that it was fitted on.</summary>
internal static class Trainer
{
    private const int FewestRows = 100,
        FewestOfAClass = 10,
        RowsPerScore = 1024;
    private const double FittedShare = 0.8;

    /// <summary>The pack must have been loaded without the model's scorer.</summary>
    /// <exception cref="LearningException">There is too little to fit on.</exception>
    public static (byte[] Onnx, TrainingReport Report) Run(
        Pack pack,
        Model model,
        IHistory history,
        MeasureOptions options,
        CancellationToken stop
    )
    {
        var onward = options with
        {
            Period = new(options.Period.From),
            Types = options.Types.Count > 0 ? options.Types : TypesOf(pack, model),
        };
        var selection = new Selection(pack, onward);
        var rows = new TrainingRows(model, selection);
        var counts = history.Play(pack, onward.Period, rows.Add, stop);
        selection.ThrowIfEmpty();
        if (selection.Span.First >= options.Period.To)
        {
            throw new LearningException(
                $"the period is empty: there is no event {options.Period}; the first after it is of {IsoTime.ToString(selection.Span.First)}"
            );
        }

        int[] byTime = [.. Enumerable.Range(0, rows.Count).OrderBy(row => rows[row].Time)];
        int cut =
            options.Period.To == long.MaxValue ? (int)(rows.Count * FittedShare) : byTime.Count(row => rows[row].Time < options.Period.To);
        int[] fitted = byTime[..cut],
            later = byTime[cut..];
        Require(rows, fitted, options.Period.To == long.MaxValue ? $"the first {FittedShare * 100} % of the period" : "the period");
        var (onnx, gains) = TreeFitter.Fit(model, rows, fitted);

        // The file itself is what is measured, through the scorer that will run it.
        var ranking = Measure(new OnnxScorer(model with { Output = null, Class = null }, onnx), model.Name, rows, later, selection)
            .Report(options.Top);
        string[] untested =
            later.Length == 0 ? ["there are no later events to measure the model on; backtest it on another period"]
            : ranking.RocAuc is null ? ["the later events are of one class only, so the model could not be measured"]
            : [];
        InputGain[] inputs =
        [
            .. model.Inputs.Zip(gains, (input, gain) => new InputGain(input.Name, gain)).OrderByDescending(input => input.Gain),
        ];
        return (
            onnx,
            new(
                model.Name,
                Describe(rows, fitted)!,
                Describe(rows, later),
                untested.Length > 0 ? null : ranking,
                inputs,
                counts.Rejected,
                [.. counts.Warnings, .. untested]
            )
        );
    }

    public static string[] TypesOf(Pack pack, Model model) =>
        [.. pack.Types.Where(type => type.Models.Any(use => use.Model.Index == model.Index)).Select(type => type.Name)];

    private static Sample? Describe(TrainingRows rows, int[] chosen) =>
        chosen.Length == 0
            ? null
            : new(
                chosen.Length,
                chosen.Count(row => rows[row].IsFraud),
                IsoTime.ToString(rows[chosen[0]].Time),
                IsoTime.ToString(rows[chosen[^1]].Time)
            );

    private static void Require(TrainingRows rows, int[] fitted, string where)
    {
        int frauds = fitted.Count(row => rows[row].IsFraud),
            legitimate = fitted.Length - frauds;
        if (rows.Count == 0 || fitted.Length >= FewestRows)
            Classes.Require(frauds, legitimate, where);
        if (fitted.Length < FewestRows || Math.Min(frauds, legitimate) < FewestOfAClass)
        {
            throw new LearningException(
                $"too few rows to fit on: {where} has {Wording.Count(frauds, "fraud")} and {Wording.Count(legitimate, "legitimate event")}, and it takes {FewestRows} rows with {FewestOfAClass} of each"
            );
        }
    }

    private static Ranking Measure(Scorer scorer, string name, TrainingRows rows, int[] chosen, Selection selection)
    {
        var (ranking, heap, values, answers) = (
            new Ranking(name),
            new TextHeap(),
            new Value[RowsPerScore * rows.Width],
            new ModelAnswer[RowsPerScore]
        );
        foreach (int[] batch in chosen.Chunk(RowsPerScore))
        {
            int cell = 0;
            foreach (int row in batch)
            {
                foreach (float input in rows.InputsOf(row))
                    values[cell++] = Value.Of((double)input);
            }

            scorer.Score(values.AsSpan(0, cell), heap, answers.AsSpan(0, batch.Length));
            foreach (var (index, row) in batch.Index())
                ranking.Add(answers[index].Score, rows[row].IsFraud, rows[row].Key, selection.DayOf(rows[row].Time));
        }

        return ranking;
    }
}
