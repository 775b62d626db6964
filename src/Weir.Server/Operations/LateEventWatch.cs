using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Weir.Engine.Reports;
using Weir.Engine.Results;
using Weir.Storage.Hosting;

namespace Weir.Server.Operations;

/// <summary>Warns in the log when reports leave late events out: at once, and then once a minute for those that have come since.</summary>
internal sealed class LateEventWatch(Node node, ILogger<LateEventWatch> log) : BackgroundService
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1),
        WarningInterval = TimeSpan.FromMinutes(1);

    // By a report's table, since one that is redefined counts from the start.
    private readonly Dictionary<string, long> _told = node.Counts.Reports.ToDictionary(TableOf, runner => runner.Late.Count);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            var rest = WarnOfNew() ? WarningInterval : CheckInterval;
            await Task.Delay(rest, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        WarnOfNew();
    }

    private static string TableOf(ReportRunner runner) => ResultRunner.TableOf(runner.Report);

    private bool WarnOfNew()
    {
        List<(string Report, LateEvents Late)> untold = [];
        foreach (var runner in node.Counts.Reports)
        {
            var late = runner.Late;
            untold.Add((runner.Report.Name, late with { Count = late.Count - _told.GetValueOrDefault(TableOf(runner)) }));
            _told[TableOf(runner)] = late.Count;
        }

        if (LateNotice.Describe(node.Active.Pack, untold) is not { } notice)
            return false;
        ServerLog.LateEventsLeftOut(log, notice);
        return true;
    }
}
