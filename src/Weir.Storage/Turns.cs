namespace Weir.Storage;

/// <summary>Runs pieces of work one at a time, in the order in which they came.</summary>
internal sealed class Turns
{
    private Task _last = Task.CompletedTask;

    public async Task<T> Take<T>(Func<Task<T>> work)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        await Interlocked.Exchange(ref _last, done.Task);
        try
        {
            return await work();
        }
        finally
        {
            done.SetResult();
        }
    }
}
