using Weir.Cli.Terminal;
using Weir.Language.Packs;

namespace Weir.Cli.Running;

/// <summary>Keeps one line of progress on the terminal, until it is disposed.</summary>
internal sealed class RunProgress : IDisposable
{
    private const int BarCells = 20;

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(200);

    private readonly Timer _timer;

    public RunProgress(InputSet inputs, RunTally tally) =>
        _timer = new(_ => Messages.Status(Describe(inputs, tally)), null, Interval, Interval);

    public void Dispose()
    {
        _timer.DisposeAsync().AsTask().Wait();
        Messages.Status(null);
    }

    private static string Describe(InputSet inputs, RunTally tally)
    {
        double? shareRead = (double)inputs.BytesRead / inputs.TotalBytes;
        if (inputs.InTimeOrder && !tally.IsAllRead)
            return $"Reading  {Bar(shareRead)}{tally.Read:N0} events";
        double? share = inputs.InTimeOrder ? (double)(tally.Decided + tally.Duplicates) / Math.Max(1, tally.Read) : shareRead;
        return $"Deciding {Bar(share)}{tally.Decided:N0} events, {tally.Decided - tally.ByOutcome[(int)Outcome.Allow]:N0} flagged";
    }

    private static string Bar(double? share) =>
        share is { } known
            ? $"[{new string('#', (int)(Math.Min(known, 1) * BarCells)).PadRight(BarCells, '.')}] {Math.Min(known, 1) * 100,3:F0}%  "
            : "";
}
