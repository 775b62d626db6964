using Weir.Language.Packs;
using Weir.Learning.Labels;
using Weir.Storage.Log;

namespace Weir.Learning.Histories;

/// <summary>A server's log, with the labels that it holds. With a <paramref name="warmUpMicros"/>, older events may be passed over.</summary>
internal sealed class LogHistory(LogView view, long? warmUpMicros = null) : IHistory
{
    public PlayCounts Play(Pack pack, Period period, JudgedHandler handle, CancellationToken stop)
    {
        long from = period.From == long.MinValue ? period.From : period.From - warmUpMicros ?? long.MinValue;
        var (first, end) = view.BlocksBetween(from, period.To);
        using var trial = new LogTrial(view, pack, period, first, LabelSet.Of(view, first, end), handle);
        while (trial.Advance(end))
            stop.ThrowIfCancellationRequested();
        return new(trial.Rejected, trial.Warnings);
    }
}
