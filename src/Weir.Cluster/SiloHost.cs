using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;

namespace Weir.Cluster;

/// <summary>One life of this node's Orleans silo. A node that the others have declared dead starts another, and so joins again.</summary>
internal sealed class SiloHost : IFatalErrorHandler, IHostLifetime, IAsyncDisposable
{
    private static readonly TimeSpan LeavePatience = TimeSpan.FromSeconds(15);

    private readonly TaskCompletionSource<string> _death = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly IHost _host;

    public SiloHost(Member member, Guid cluster, ILoggerFactory logs)
    {
        var builder = Host.CreateEmptyApplicationBuilder(new() { ApplicationName = typeof(SiloHost).Assembly.GetName().Name });
        builder.UseOrleans(silo =>
            silo.UseRedisClustering(redis => redis.ConfigurationOptions = member.Settings.Membership.Clone())
                .Configure<ClusterOptions>(names => (names.ClusterId, names.ServiceId) = ($"{cluster:N}", "weir"))
                .Configure<EndpointOptions>(own =>
                    (own.AdvertisedIPAddress, own.SiloPort, own.GatewayPort) = (
                        member.Settings.Address.Address,
                        member.Settings.Address.Port,
                        0
                    )
                )
                .Configure<SiloMessagingOptions>(messages =>
                    (messages.ResponseTimeout, messages.SystemResponseTimeout, messages.MaxMessageBodySize) = (
                        ClusterLimits.CallPatience,
                        ClusterLimits.RequestPatience,
                        512 << 20
                    )
                )
                .Configure<ConnectionOptions>(connections => connections.OpenConnectionTimeout = TimeSpan.FromSeconds(2))
                .Configure<ClusterMembershipOptions>(Configure)
        );
        builder.Services.AddSingleton(member).AddSingleton(logs).AddSingleton<IFatalErrorHandler>(this).AddSingleton<IHostLifetime>(this);
        _host = builder.Build();
    }

    public IServiceProvider Services => _host.Services;

    /// <summary>Completes with the cause, once this life is over.</summary>
    public Task<string> Death => _death.Task;

    public Task Join(CancellationToken stop) => _host.StartAsync(stop);

    public bool IsUnexpected(Exception exception) => exception is not (OperationCanceledException or ObjectDisposedException);

    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null) =>
        _death.TrySetResult(exception?.Message ?? "the other nodes have taken it for dead");

    // Signals are the front server's to handle.
    Task IHostLifetime.WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    Task IHostLifetime.StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        using var patience = new CancellationTokenSource(Death.IsCompleted ? TimeSpan.Zero : LeavePatience);
        await _host.StopAsync(patience.Token).WaitAsync(2 * LeavePatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.Run(_host.Dispose).WaitAsync(LeavePatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>A wrong verdict costs a pause and never an event, so nodes are given up on within seconds.</summary>
    private static void Configure(ClusterMembershipOptions membership)
    {
        (membership.ProbeTimeout, membership.NumMissedProbesLimit, membership.ExtendProbeTimeoutDuringDegradation) = (
            TimeSpan.FromSeconds(1),
            4,
            false
        );
        // Left to adapt, the timeout grows with each miss, and a paused node is waited for four times as long.
        membership.MinProbeTimeout = membership.MaxProbeTimeout = membership.ProbeTimeout;
        (membership.IAmAliveTablePublishTimeout, membership.NumMissedTableIAmAliveLimit) = (TimeSpan.FromSeconds(2), 3);
        (membership.TableRefreshTimeout, membership.MaxJoinAttemptTime) = (TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(30));
        (membership.DefunctSiloExpiration, membership.DefunctSiloCleanupPeriod) = (TimeSpan.FromHours(1), TimeSpan.FromMinutes(10));
    }
}
