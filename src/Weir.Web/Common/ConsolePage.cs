using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using MudBlazor;
using Weir.Language.Packs;
using Weir.Server;
using Weir.Server.Access;
using Weir.Storage;
using Weir.Storage.Hosting;
using Weir.Web.Access;

namespace Weir.Web.Common;

/// <summary>What every page does: it checks the role before it reads or changes anything, and turns any failure into a message.</summary>
public abstract class ConsolePage : ComponentBase, IDisposable
{
    private readonly CancellationTokenSource _leaving = new();
    private readonly Turns _loads = new();
    private bool _isFollowing;

    /// <summary>Why the page could not be read.</summary>
    internal string? Problem { get; private set; }

    /// <summary>Why the last action failed.</summary>
    internal ApiException? Failure { get; private set; }
    internal bool IsLoaded { get; private set; }
    internal bool IsBusy { get; private set; }

    [Inject]
    private protected IServiceProvider Services { get; set; } = null!;

    [Inject]
    private protected NavigationManager Navigation { get; set; } = null!;

    private protected Node Node => Get<Node>();
    private protected Pack Pack => Node.Active.Pack;
    private protected Visitor Visitor => Get<Visitor>();
    private protected CancellationToken Leaving => _leaving.Token;
    private protected virtual Needs Needs => Needs.Viewer;

    /// <summary>While this is true, the page reads its data again every two seconds.</summary>
    private protected virtual bool IsLive => false;

    public void Dispose()
    {
        _leaving.Cancel();
        GC.SuppressFinalize(this);
    }

    internal void Dismiss()
    {
        Failure = null;
        StateHasChanged();
    }

    protected override Task OnParametersSetAsync()
    {
        (IsLoaded, Failure) = (false, null);
        Reset();
        _ = _isFollowing ? null : Follow();
        return Reload();
    }

    /// <summary>Called when the address has changed, before the page is read.</summary>
    private protected virtual void Reset() { }

    private protected abstract Task Load();

    private protected T Get<T>()
        where T : notnull => Services.GetRequiredService<T>();

    private protected string Time(long micros) => Show.Time(micros, Pack);

    private protected string Time(string? iso) => iso is null ? Show.None : Time(Show.Micros(iso));

    private protected Task Reload() =>
        _loads.Take(async () =>
        {
            var failure = await Attempt(Needs, _ => Load());
            (Problem, IsLoaded) = (failure?.Message, failure is null || IsLoaded && failure.Status >= 500);
            if (failure?.Status == StatusCodes.Status401Unauthorized)
                Navigation.Refresh(forceReload: true);
            return true;
        });

    /// <summary>Does something that the user asked for, and reads the page again. What they typed stays, unless the action clears it.</summary>
    internal async Task Act(Needs needs, Func<Caller, Task> action, string? done = null)
    {
        if (IsBusy)
            return;
        (IsBusy, Failure) = (true, null);
        StateHasChanged();
        Failure = await Attempt(needs, action);
        if (Failure is null && done is not null)
            Tell(done);
        if (Failure?.Status != StatusCodes.Status401Unauthorized)
            await Reload();
        IsBusy = false;
        StateHasChanged();
    }

    internal void Tell(string news) => Get<ISnackbar>().Add(news);

    internal async Task<bool> Confirm(string question, string consequence, string verb) =>
        await Get<IDialogService>().ShowMessageBoxAsync(question, consequence, yesText: verb, cancelText: "Cancel") == true;

    private protected async Task<ApiException?> Attempt(Needs needs, Func<Caller, Task> work)
    {
        try
        {
            await work(Visitor.Require(needs));
            return null;
        }
        catch (Exception error)
        {
            return _leaving.IsCancellationRequested || error is OperationCanceledException or Microsoft.JSInterop.JSDisconnectedException
                ? new(StatusCodes.Status503ServiceUnavailable, "that was interrupted")
                : Gate.Explain(error, Node.Trouble, Get<ILogger<ConsolePage>>());
        }
    }

    private async Task Follow()
    {
        _isFollowing = true;
        while (true)
        {
            await Task.Delay(TimeSpan.FromSeconds(2), Leaving)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            if (_leaving.IsCancellationRequested)
                return;
            if (!IsLive || IsBusy)
                continue;
            await Reload();
            StateHasChanged();
        }
    }
}
