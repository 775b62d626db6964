using System.Globalization;
using System.IO.Hashing;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Weir.Cluster.Database;
using Weir.Cluster.Deciding;
using Weir.Cluster.Groups;
using Weir.Cluster.Keeping;
using Weir.Engine.State;
using Weir.Server.Access;
using Weir.Storage;
using Weir.Storage.Hosting;
using Weir.Storage.Records;

namespace Weir.Cluster;

/// <summary>This process as a part of the cluster: what it knows of the others, and its way to them.</summary>
internal sealed class Member : IDisposable
{
    private readonly Turns _reading = new();
    private readonly HashSet<ulong> _overflowed = [];
    private volatile IServiceProvider? _silo;
    private volatile PackView? _view;
    private long _spoilt,
        _events,
        _calls;
    private int _mayChangePack;

    public Member(ClusterSettings settings, NodeProgram program) =>
        (Settings, Program, Database, Dispatcher, Keys) = (
            settings,
            program,
            new(settings.Database),
            new(this),
            new(program.EnvironmentKey)
        );

    public ClusterSettings Settings { get; }
    public NodeProgram Program { get; }
    public ClusterDatabase Database { get; }
    public Dispatcher Dispatcher { get; }
    public KeyIndex Keys { get; }
    public HostedGroups Hosted { get; } = new();
    public ILogger Log { get; set; } = Microsoft.Extensions.Logging.Abstractions.NullLogger.Instance;
    public string Address => Settings.Address.ToString();

    /// <summary>Shares overlap while they move, and a repeated change would count as another change. Such a pack has the keeper read them all.</summary>
    public bool SharesPartitions => Settings.SharesPartitions && !Program.Pack.Pack.Types.Any(type => type.TakesChanges);

    /// <summary>It answered when it was last asked, and so has PostgreSQL.</summary>
    public bool IsKeeperWell { get; private set; }

    public long Events => _events;
    public long Calls => _calls;

    /// <summary>Null unless the keeper answered when it was last asked.</summary>
    public Standing? Standing { get; private set; }

    public string Trouble { get; set; } = "this node is joining the cluster";

    /// <summary>The latest that this node knows of.</summary>
    public long Epoch { get; private set; }

    public bool HasView => _view is not null;

    public PackView View => _view ?? throw new UnavailableException(Trouble);

    public IKeeper Keeper => Grains.GetGrain<IKeeper>(0);

    /// <summary>In the same order on every node.</summary>
    public List<SiloAddress> LiveNodes =>
        [
            .. _silo
                ?.GetRequiredService<IClusterMembershipService>()
                .CurrentSnapshot.Members.Values.Where(node => node.Status == SiloStatus.Active)
                .Select(node => node.SiloAddress)
                .OrderBy(node => node.ToParsableString(), StringComparer.Ordinal)
                ?? Enumerable.Empty<SiloAddress>(),
        ];

    private IGrainFactory Grains
    {
        get
        {
            Interlocked.Increment(ref _calls);
            return _silo?.GetRequiredService<IGrainFactory>() ?? throw new UnavailableException(Trouble);
        }
    }

    /// <summary>Orleans's own messages name its internals, and go on for lines.</summary>
    public static UnavailableException Unavailable(Exception cause) =>
        new(
            cause is OrleansException or TimeoutException or ObjectDisposedException or OperationCanceledException
                ? "a node of the cluster does not answer"
                : cause.Message,
            cause
        );

    public void UseSilo(IServiceProvider? silo) => (_silo, Standing) = (silo, null);

    /// <summary>A node that starts a stopped cluster may bring a new pack, as a single server does.</summary>
    public void AllowPackChange() => _mayChangePack = 1;

    public bool TakeLeaveToChangePack()
    {
        HasBroughtPack |= _mayChangePack == 1;
        return Interlocked.Exchange(ref _mayChangePack, 0) == 1;
    }

    public void ForgoPackChange() => _mayChangePack = 0;

    private bool HasBroughtPack { get; set; }

    /// <summary>Why a node with a pack may not join, or null.</summary>
    public string? Refusal(string pack, string inForce, FolderFacts facts) =>
        pack == inForce || pack == facts.StartPack || pack == facts.DeclinedPack || HasBroughtPack && pack == Program.Pack.Pack.Version
            ? null
            : $"this node has the pack {pack}, and the cluster runs {inForce}; start it with the same pack and params as the other nodes, or change the cluster's pack first, over the API or in the console";

    public IKeyGroup Group(Standing standing, int group) =>
        Grains.GetGrain<IKeyGroup>(standing.Generation, group.ToString(CultureInfo.InvariantCulture));

    public static int GroupOf(Standing standing, ReadOnlySpan<byte> key) => KeyGroups.Of(key) % standing.Groups;

    public static int GroupOf(Standing standing, string key) => GroupOf(standing, Encoding.UTF8.GetBytes(key));

    public void CountEvents(int events) => Interlocked.Add(ref _events, events);

    /// <summary>The groups may hold something of a wave that will never be logged. The keeper learns of it before this node's next wave.</summary>
    public void Spoil(Standing? standing, Exception cause)
    {
        lock (_overflowed)
            (_spoilt, Trouble) = (Math.Max(_spoilt, standing?.Generation ?? 0), Unavailable(cause).Message);
        if (Standing?.Generation <= _spoilt)
            Standing = null;
    }

    /// <summary>Notes the keys under which a rejected event had been counted already.</summary>
    public void NoteOverflow(IEnumerable<Errand> additions)
    {
        lock (_overflowed)
        {
            if (_overflowed.Count > ClusterLimits.OverflowedKeys)
                _overflowed.Clear();
            _overflowed.UnionWith(additions.Select(errand => XxHash3.HashToUInt64(errand.Key, errand.Aggregation)));
        }
    }

    public bool HasOverflowed(Errand addition)
    {
        lock (_overflowed)
            return _overflowed.Count > 0 && _overflowed.Contains(XxHash3.HashToUInt64(addition.Key, addition.Aggregation));
    }

    public async Task<Standing> Refresh(NodeReport? report = null)
    {
        try
        {
            var asking = Keeper.Ask(Interlocked.Read(ref _spoilt), report).WaitAsync(ClusterLimits.RequestPatience);
            await ((Task)asking).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            IsKeeperWell = asking.IsCompletedSuccessfully;
            var standing = await asking;
            await ViewFor(standing);
            Hosted.EndBefore(standing.Generation);
            Epoch = standing.Generation >> Generations.EpochShift;
            return Standing =
                standing.Generation > Interlocked.Read(ref _spoilt)
                    ? standing
                    : throw new UnavailableException("the key groups are being started");
        }
        catch (Exception error)
        {
            (Standing, Trouble) = (null, Unavailable(error).Message);
            throw Unavailable(error);
        }
    }

    /// <summary>Of that version of the pack, with lists and keys at least as new.</summary>
    public async ValueTask<PackView> ViewFor(Standing standing)
    {
        bool IsCurrent(PackView? view) =>
            view?.Standing is { } known
            && (known.Version, known.NextListChange, known.NextAudit).CompareTo(
                (standing.Version, standing.NextListChange, standing.NextAudit)
            ) >= 0;
        var view = _view;
        if (!IsCurrent(view))
        {
            view = await _reading.Take(() =>
                Task.Run(() =>
                {
                    if (IsCurrent(_view))
                        return _view;
                    Keys.Use(Shelves.ApiKeys.Read(Database.Reader));
                    return _view = PackView.Read(Database.Reader, standing, _view, Program.Options.MaskKey);
                })
            );
        }
        return view!.Standing.Version == standing.Version ? view : throw new UnavailableException("the pack has changed");
    }

    public void Dispose() => Database.Dispose();
}
