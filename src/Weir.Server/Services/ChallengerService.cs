using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning;
using Weir.Learning.Backtests;
using Weir.Learning.Labels;
using Weir.Learning.Measures;
using Weir.Storage.Hosting;
using Weir.Storage.Log;
using Weir.Storage.Packs;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Server.Services;

/// <summary><paramref name="State"/> is <c>catching_up</c>, <c>following</c> or <c>failed</c>.</summary>
internal sealed record ChallengerView(
    string Pack,
    string Author,
    string Since,
    string State,
    string Text,
    string? Error = null,
    Side? Live = null,
    Side? Challenger = null,
    ChangeReport? Changes = null,
    long? Rejected = null,
    IReadOnlyList<string>? Warnings = null
);

/// <summary>Keeps one pack in shadow beside the live one, on a thread of its own.</summary>
internal sealed class ChallengerService : IDisposable
{
    private const int BlocksBehindWhenFollowing = 64;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100),
        RetryPause = TimeSpan.FromSeconds(5);

    private readonly Node _node;
    private readonly CancellationTokenSource _closing = new();
    private readonly SemaphoreSlim _changed = new(0);
    private readonly Task _following;
    private volatile Shadow? _shadow;

    public ChallengerService(Node node)
    {
        _node = node;
        _shadow = Shelves.Challenger.Get(node.Stores.Log, Shelves.Challenger.First) is { } stored ? new(stored) : null;
        _following = Task.Factory.StartNew(Follow, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    /// <exception cref="ApiException">There is none.</exception>
    public StoredChallenger Stored => Current.Stored;
    public bool IsSet => _shadow is not null;

    private Shadow Current => _shadow ?? throw ApiException.NotFound("there is no challenger; PUT a pack to /v1/challenger");

    /// <summary>The same pack again goes on as it is.</summary>
    public async Task Set(Pack pack, PackFiles files, string author)
    {
        if (_shadow?.Stored.Pack == pack.Version)
            return;
        Replace(
            await _node.Sequencer.Run(ledger =>
            {
                ledger.Log.CloseBlock();
                var stored = new StoredChallenger(pack.Version, files, ledger.Log.NextBlock, author, ledger.Now);
                Shelves.Challenger.Put(ledger.Log.Writes, Shelves.Challenger.First, stored);
                ledger.Journal.Audit(author, "challenger.set", pack.Version);
                return stored;
            })
        );
    }

    public async Task Remove(string author)
    {
        string pack = Stored.Pack;
        await _node.Sequencer.Run(ledger =>
        {
            ledger.Log.Writes.Delete(Family.Records, Shelves.Challenger.First);
            ledger.Journal.Audit(author, "challenger.remove", pack);
            return true;
        });
        Replace(null);
    }

    /// <summary>Starts again from the log, as it must once a person has been erased from that.</summary>
    public void Forget() => Replace(_shadow?.Stored);

    public async Task<ChallengerView> Status(int limit)
    {
        var (shadow, view) = (Current, await LogView.Of(_node));
        var (stored, challenge) = (shadow.Stored, shadow.Challenge);
        string state =
            shadow.Error is not null ? "failed"
            : challenge?.NextBlock >= Math.Max(stored.FirstBlock, view.EndBlock - BlocksBehindWhenFollowing) ? "following"
            : "catching_up";
        var status = new ChallengerView(
            stored.Pack,
            stored.Author,
            IsoTime.ToString(stored.Time),
            state,
            stored.Files.Files[stored.Files.MainFile],
            shadow.Error
        );
        if (challenge is null)
            return status;
        var (live, challenger, changes, rejected, warnings) = challenge.Report(LabelSet.Of(view, stored.FirstBlock, view.EndBlock));
        return status with
        {
            Live = live,
            Challenger = challenger,
            Changes = changes with { Decisions = [.. changes.Decisions.TakeLast(limit).Reverse()] },
            Rejected = rejected,
            Warnings = warnings,
        };
    }

    public void Dispose()
    {
        _closing.Cancel();
        _changed.Release();
        _following.Wait();
        _closing.Dispose();
        _changed.Dispose();
    }

    private void Replace(StoredChallenger? stored)
    {
        _shadow = stored is null ? null : new(stored);
        _changed.Release();
    }

    private void Follow()
    {
        while (!_closing.IsCancellationRequested)
        {
            var shadow = _shadow;
            try
            {
                if (shadow is null)
                    _changed.Wait();
                else
                    Follow(shadow);
            }
            catch (Exception error)
            {
                // Only trouble with the stores can pass by itself.
                shadow!.Error = error.Message;
                _changed.Wait(error is StorageException or UnavailableException ? RetryPause : Timeout.InfiniteTimeSpan);
            }
        }
    }

    // Until it is replaced, or the live pack changes and the log has decisions of shapes that this run does not know.
    private void Follow(Shadow shadow)
    {
        var loaded = shadow.Stored.Files.Load();
        var (sequencer, view) = (_node.Sequencer, LogView.Of(_node).GetAwaiter().GetResult());
        using var challenge = new Challenge(
            view,
            _node.Active.Pack,
            loaded.Pack ?? throw new LearningException(loaded.Diagnostics[0].Message),
            shadow.Stored.FirstBlock
        );
        (shadow.Challenge, shadow.Error) = (challenge, null);
        for (
            long synced = sequencer.SyncedBlock;
            _shadow == shadow && !_closing.IsCancellationRequested && ReferenceEquals(view.Shapes, _node.Active.Shapes);
            synced = sequencer.SyncedBlock
        )
        {
            if (!challenge.Advance(synced))
                _changed.Wait(Pause);
        }
    }

    private sealed class Shadow(StoredChallenger stored)
    {
        public StoredChallenger Stored { get; } = stored;
        public Challenge? Challenge { get; set; }
        public string? Error { get; set; }
    }
}
