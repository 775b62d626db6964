using System.Diagnostics;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Weir.Server.Operations;
using Weir.Storage.Hosting;
using Weir.Storage.Review;

namespace Weir.Server.Review;

/// <summary>Keeps cases and tallies up with the log. While events keep coming it takes a small share of one core, and may fall behind.</summary>
internal sealed class ReviewFollower(Node node, ILogger<ReviewFollower> log) : BackgroundService
{
    private const int RestPerWork = 19;
    private static readonly TimeSpan ShortestRest = TimeSpan.FromMilliseconds(500),
        LongestRest = TimeSpan.FromSeconds(5);

    /// <summary>Reads one step now, so that what an analyst has just done shows. False if nothing was left after it.</summary>
    public Task<bool> Step() => InTurn((step, endBlock) => step.Run(endBlock));

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        for (long trimmed = node.Options.Now; !stoppingToken.IsCancellationRequested;)
        {
            var rest = LongestRest;
            try
            {
                var (started, decided) = (Stopwatch.GetTimestamp(), node.Sequencer.SyncedBlock);
                bool hasMore = await Step();
                var worked = Stopwatch.GetElapsedTime(started);
                rest =
                    !hasMore ? ShortestRest + worked * RestPerWork
                    : node.Sequencer.SyncedBlock - decided > 1 + worked.TotalMilliseconds / 50 ? worked * RestPerWork
                    : TimeSpan.Zero;
                if (node.Options.Now - trimmed >= node.Options.RetentionMicros)
                {
                    trimmed = node.Options.Now;
                    for (long next = 0; await InTurn((step, _) => step.Trim(node.Counts.StreamClock, ref next));)
                        stoppingToken.ThrowIfCancellationRequested();
                }
            }
            catch (Exception error)
            {
                // The node reports its own trouble, and this goes on from what is stored once that has passed.
                if (node.Trouble is null && !stoppingToken.IsCancellationRequested)
                    ServerLog.ReviewFailed(log, error is IOException ? null : error, error.Message);
            }

            await Task.Delay(rest < LongestRest ? rest : LongestRest, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private Task<bool> InTurn(Func<ReviewStep, long, bool> work)
    {
        var sequencer = node.Sequencer;
        return sequencer.Ledger.CaseTurns.Take(() =>
            Task.Run(() =>
            {
                // In this order, so that the pack knows the shape of every decision that is read.
                long endBlock = sequencer.SyncedBlock;
                sequencer.ThrowIfFailed();
                return work(new(sequencer.Ledger.Stores.Log, sequencer.Ledger.Active), endBlock);
            })
        );
    }
}
