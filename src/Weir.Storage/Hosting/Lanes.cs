namespace Weir.Storage.Hosting;

/// <summary>
/// The threads of a <see cref="Sequencer"/>, each but the last of which runs one task at a time, in order. They are schedulers so
/// that a simulation can interleave them by a seed.
/// </summary>
internal sealed record Lanes(TaskScheduler Decide, TaskScheduler Sync, TaskScheduler Checkpoint, TaskScheduler Chores, TaskScheduler Answer)
    : IDisposable
{
    public static Lanes OfThreads() =>
        new(
            new ThreadLane("weir decide"),
            new ThreadLane("weir sync"),
            new ThreadLane("weir checkpoint"),
            new ThreadLane("weir chores"),
            TaskScheduler.Default
        );

    public void Dispose()
    {
        foreach (var lane in new[] { Decide, Sync, Checkpoint, Chores }.OfType<IDisposable>())
            lane.Dispose();
    }

    private sealed class ThreadLane : TaskScheduler, IDisposable
    {
        // A plain monitor, since the framework's queues spin before they sleep, and that takes a core from the requests.
        private readonly Queue<Task> _tasks = [];
        private bool _isEnding;

        public ThreadLane(string name) => new Thread(Work) { Name = name, IsBackground = true }.UnsafeStart();

        public void Dispose()
        {
            lock (_tasks)
            {
                _isEnding = true;
                Monitor.Pulse(_tasks);
            }
        }

        protected override void QueueTask(Task task)
        {
            lock (_tasks)
            {
                _tasks.Enqueue(task);
                Monitor.Pulse(_tasks);
            }
        }

        protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

        protected override IEnumerable<Task> GetScheduledTasks() => _tasks;

        private void Work()
        {
            while (Take() is { } task)
                TryExecuteTask(task);
        }

        private Task? Take()
        {
            lock (_tasks)
            {
                while (_tasks.Count == 0 && !_isEnding)
                    Monitor.Wait(_tasks);
                return _tasks.TryDequeue(out var task) ? task : null;
            }
        }
    }
}

internal static class LaneExtensions
{
    public static Task Run(this TaskScheduler lane, Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.DenyChildAttach, lane);

    public static Task<T> Run<T>(this TaskScheduler lane, Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.DenyChildAttach, lane);
}
