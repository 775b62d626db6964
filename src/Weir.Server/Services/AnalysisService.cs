using Weir.Language.Diagnostics;
using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning;
using Weir.Learning.Backtests;
using Weir.Learning.Histories;
using Weir.Learning.Measures;
using Weir.Server.Api;
using Weir.Storage.Hosting;
using Weir.Storage.Log;

namespace Weir.Server.Services;

/// <summary>What callers may say about which decisions are measured.</summary>
internal sealed record MeasureFilters(string? From = null, string? To = null, string? Type = null, string? Unlabelled = null);

/// <summary><paramref name="Params"/> are those that the variant changes.</summary>
internal sealed record VariantView(
    string Name,
    decimal Share,
    IReadOnlyDictionary<string, string> Params,
    long? Keys = null,
    Performance? Performance = null
);

internal sealed record ExperimentView(string Name, IReadOnlyList<VariantView> Variants);

/// <summary>Measures past decisions from the log. Each job has a thread of its own, and few run at once, so that deciding keeps its pace.</summary>
internal sealed class AnalysisService(Node node) : IDisposable
{
    private const long UsualPeriod = 30 * Micros.Day;

    private readonly SemaphoreSlim _jobs = new(ServerLimits.Analyses);

    public Task<BacktestReport> Performance(MeasureFilters filters, CancellationToken stop) => Run(filters, (view, pack, options) =>
        {
            var backtest = new Backtest(pack, options, ranks: false);
            return backtest.Report(new LoggedDecisions(view).Play(pack, options.Period, (in judged) => backtest.Add(judged), stop));
        });

    /// <summary>Decides the period again under a draft, and compares that with what was answered.</summary>
    public Task<BacktestReport> Backtest(Pack draft, MeasureFilters filters, long? warmUpMicros, CancellationToken stop) =>
        Run(filters, (view, live, options) =>
        {
            var report = Learning.Backtests.Backtest.Run(
                draft,
                new LogHistory(view, warmUpMicros),
                options,
                (live with { Version = "logged", Models = [] }, new LoggedDecisions(view)),
                stop
            );
            return report with
            {
                Changes = report.Changes! with { Decisions = [.. report.Changes.Decisions.TakeLast(ServerLimits.PageRows)] },
            };
        });

    public IReadOnlyList<ExperimentView> Experiments() => [.. node.Active.Pack.Experiments.Select(Describe)];

    /// <summary>Only decisions that were split as the experiment now splits them count.</summary>
    public Task<ExperimentView> Experiment(string name, MeasureFilters filters, CancellationToken stop) =>
        Run(filters, (view, pack, options) =>
        {
            var experiment = pack.Experiments.FirstOrDefault(found => found.Name == name)
                ?? throw ApiException.NotFound(
                    $"no experiment `{Wording.Shorten(name)}`; {Wording.Choose(name, [.. pack.Experiments.Select(found => found.Name)])}"
                );
            int[] slots = [.. pack.Types.Select(type => type.Features.First(feature => feature.Name == name).Slot)];
            Backtest[] arms = [.. experiment.Variants.Select(_ => new Backtest(pack, options, ranks: false))];
            void Handle(in Judged judged)
            {
                if (
                    !judged.Frame.Slots[slots[judged.Type.Index]].IsNull
                    && arms[experiment.VariantOf(judged.Frame.Slots[judged.Type.KeySlot], judged.Frame.Text)] is var arm
                    && arm.Add(judged)
                )
                {
                    arm.Selection.NumberOf(judged.Decision.Key);
                }
            }

            var counts = new LoggedDecisions(view).Play(pack, options.Period, Handle, stop);
            var variants = Describe(experiment)
                .Variants.Zip(arms, (variant, arm) =>
                    variant with
                    {
                        Keys = arm.Selection.Keys,
                        Performance = arm.Report(counts).Performance,
                    }
                );
            return new ExperimentView(name, [.. variants]);
        });

    public void Dispose() => _jobs.Dispose();

    private static ExperimentView Describe(Experiment experiment) =>
        new(
            experiment.Name,
            [
                .. experiment.Variants.Select(variant => new VariantView(
                    variant.Name,
                    variant.Share,
                    variant.Params.ToDictionary(pair => pair.Key, pair => pair.Value.Text)
                )),
            ]
        );

    private MeasureOptions Read(MeasureFilters filters, Pack pack)
    {
        long? to = Requests.Time("to", filters.To, pack.Zone);
        long latest = Micros.IsTime(node.Counts.StreamClock) ? node.Counts.StreamClock : Micros.MinTime + UsualPeriod;
        var period = new Period(Requests.Time("from", filters.From, pack.Zone) ?? (to ?? latest) - UsualPeriod, to ?? long.MaxValue);
        if (period.From >= period.To)
            throw ApiException.BadRequest("the period is empty: `to` must be after `from`");
        if (filters.Type is { } type && pack.InputTypeNamed(type) is null)
        {
            throw ApiException.BadRequest(
                $"no event type `{Wording.Shorten(type)}`; {Wording.Choose(type, [.. pack.InputTypes.Select(known => known.Name)])}"
            );
        }

        if (filters.Unlabelled is not (null or "legitimate" or "ignored"))
            throw ApiException.BadRequest("`unlabelled` is `legitimate` or `ignored`");
        return new(period)
        {
            Types = filters.Type is null ? [] : [filters.Type],
            UnlabelledAreLegitimate = filters.Unlabelled != "ignored",
        };
    }

    public async Task<T> Run<T>(MeasureFilters filters, Func<LogView, Pack, MeasureOptions, T> job)
    {
        if (!await _jobs.WaitAsync(ServerLimits.AnalysisPatience))
        {
            throw new ApiException(
                StatusCodes.Status429TooManyRequests,
                $"{ServerLimits.Analyses} analyses of the log are running; try again when one has ended"
            );
        }

        try
        {
            var (pack, view) = (node.Active.Pack, await LogView.Of(node));
            var options = Read(filters, pack);
            return await Task.Factory.StartNew(
                () => job(view, pack, options),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
        catch (LearningException error)
        {
            throw new ApiException(StatusCodes.Status422UnprocessableEntity, error.Message);
        }
        finally
        {
            _jobs.Release();
        }
    }
}
