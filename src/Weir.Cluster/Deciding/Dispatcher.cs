using System.Diagnostics;
using Weir.Storage.Hosting;

namespace Weir.Cluster.Deciding;

/// <summary>Joins the submissions that wait on this node into exchanges, so that many small requests share each call to a group.</summary>
internal sealed class Dispatcher(Member member)
{
    private readonly Queue<Job> _waiting = [];
    private int _exchanges;

    /// <summary>As <see cref="Sequencer.Decide"/>. <paramref name="check"/> may refuse the submission, by the keys in force when its wave begins.</summary>
    public Task<bool> Decide(Submission submission, Func<Exception?>? check = null)
    {
        var job = new Job(submission, check);
        lock (_waiting)
        {
            _waiting.Enqueue(job);
            if (_exchanges == ClusterLimits.ExchangesPerNode)
                return job.Done.Task;
            _exchanges++;
        }
        _ = Task.Run(Work);
        return job.Done.Task;
    }

    private async Task Work()
    {
        while (Take() is { Count: > 0 } jobs)
        {
            var byWork = jobs.ToDictionary(job => job.Submission);
            try
            {
                var exchange = new Exchange(member)
                {
                    IsRefused = submission =>
                        byWork[submission] is var job && job.Check?.Invoke() is { } refusal && job.Done.TrySetException(refusal),
                };
                bool isDecided = await exchange.Decide([.. byWork.Keys]);
                jobs.ForEach(job => job.Done.TrySetResult(isDecided));
            }
            catch (Exception error)
            {
                // Those that have waited behind it as long would only wait as long again.
                lock (_waiting)
                {
                    while (_waiting.TryPeek(out var next) && Stopwatch.GetElapsedTime(next.Arrived) > ClusterLimits.RequestPatience)
                        jobs.Add(_waiting.Dequeue());
                }
                jobs.ForEach(job => job.Done.TrySetException(error));
            }
        }
    }

    private List<Job> Take()
    {
        List<Job> jobs = [];
        lock (_waiting)
        {
            for (
                int events = 0;
                _waiting.TryPeek(out var next) && (jobs.Count == 0 || events + next.Submission.Records.Count <= ClusterLimits.WaveEvents);
                events += next.Submission.Records.Count
            )
            {
                jobs.Add(_waiting.Dequeue());
            }

            _exchanges -= jobs.Count == 0 ? 1 : 0;
        }
        return jobs;
    }

    private sealed record Job(Submission Submission, Func<Exception?>? Check)
    {
        public long Arrived { get; } = Stopwatch.GetTimestamp();
        public TaskCompletionSource<bool> Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
