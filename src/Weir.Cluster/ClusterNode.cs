using System.Diagnostics;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Weir.Cluster.Front;
using Weir.Cluster.Keeping;
using Weir.Connectors;
using Weir.Connectors.Kafka;
using Weir.Server;
using Weir.Server.Operations;
using Weir.Storage;
using Weir.Storage.Hosting;
using Weir.Storage.Records;

namespace Weir.Cluster;

/// <summary>Runs one node of a cluster until it is told to stop.</summary>
internal sealed class ClusterNode(Member member, Guid cluster, WebApplication front, KafkaSource? kafka)
{
    private readonly ILoggerFactory _logs = front.Services.GetRequiredService<ILoggerFactory>();
    private bool _isAdmitted;
    private Task _pinging = Task.CompletedTask;
    private long _reached;

    /// <exception cref="SettingsException">The cluster has another pack or another version.</exception>
    public static async Task Run(ClusterSettings settings, NodeProgram program)
    {
        // Stores are read and written by blocking calls, and a pool that grows slowly would have this node taken for dead.
        ThreadPool.SetMinThreads(Environment.ProcessorCount + 16, Environment.ProcessorCount);
        using var member = new Member(settings, program);
        var (cluster, isRunning) = await member.Database.Prepare();
        CheckPack(member, isRunning);
        using var connectors = program.NewConnectors();
        await using var front = FrontServer.Build(member);
        member.Log = front.Services.GetRequiredService<ILogger<Member>>();
        await WeirServer.Listen(front);

        var kafka = member.SharesPartitions ? connectors.All.OfType<KafkaSource>().FirstOrDefault() : null;
        using var leaving = new CancellationTokenSource();
        var taking = new ClusterNode(member, cluster, front, kafka).TakePart(leaving.Token);
        var reading = kafka?.Run(() => new SharedSource(member), front.Lifetime.ApplicationStopping) ?? Task.CompletedTask;
        await Task.WhenAny(taking, Task.Delay(Timeout.Infinite, front.Lifetime.ApplicationStopping));
        // Requests under way are finished while this is still a member.
        await front.StopAsync();
        await reading.WaitAsync(ClusterLimits.RequestPatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await leaving.CancelAsync();
        await taking;
    }

    private static void CheckPack(Member member, bool isRunning)
    {
        var (log, own) = (member.Database.Reader, member.Program.Pack);
        if (Shelves.Versions.ReadBack(log, null, 1) is not [var last])
            return;
        var facts = Shelves.Facts.Get(log, Shelves.Facts.First)!;
        MaskKeys.Of(facts, member.Program.Options.MaskKey);
        if (member.Refusal(own.Pack.Version, last.Pack, facts) is { } refusal)
        {
            if (isRunning)
                throw new SettingsException(refusal);
            if (!own.IsForced && !last.Pack.StartsWith($"{own.Pack.Name}@", StringComparison.Ordinal))
            {
                throw new SettingsException(
                    $"the cluster has the data of {last.Pack}, and this pack is `{own.Pack.Name}`; choose another database, or add --force to replace it"
                );
            }
        }
        if (!isRunning)
            member.AllowPackChange();
    }

    private async Task TakePart(CancellationToken leaving)
    {
        while (!leaving.IsCancellationRequested)
        {
            try
            {
                await Live(leaving);
            }
            catch (Exception error) when (error is not SettingsException)
            {
                if (!leaving.IsCancellationRequested)
                    ClusterLog.Outside(member.Log, member.Trouble = ConnectorStatus.CauseOf(error).Split('\n')[0]);
                await Task.Delay(ClusterLimits.Heartbeat, leaving).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private async Task Live(CancellationToken leaving)
    {
        try
        {
            await member.Database.Ping();
            await using var silo = new SiloHost(member, cluster, _logs);
            member.UseSilo(silo.Services);
            await silo.Join(leaving);
            ClusterLog.Joined(member.Log, member.Address);
            _pinging = Task.CompletedTask;
            while (!silo.Death.IsCompleted && !leaving.IsCancellationRequested)
            {
                await Beat();
                WatchDatabase();
                await Task.WhenAny(
                    silo.Death,
                    Task.Delay(member.Standing is null ? ClusterLimits.Heartbeat / 5 : ClusterLimits.Heartbeat, leaving)
                );
            }
            if (silo.Death.IsCompleted)
                throw new UnavailableException(await silo.Death);
        }
        finally
        {
            member.UseSilo(null);
            member.Hosted.EndBefore(long.MaxValue);
        }
    }

    /// <summary>A node that alone lacks PostgreSQL leaves, or its groups would fail the whole cluster's requests.</summary>
    private void WatchDatabase()
    {
        if (_pinging.IsCompletedSuccessfully || !member.IsKeeperWell)
            _reached = Stopwatch.GetTimestamp();
        else if (Stopwatch.GetElapsedTime(_reached) > ClusterLimits.RequestPatience)
            throw new UnavailableException("this node cannot reach PostgreSQL, though the others can");
        if (_pinging.IsCompleted)
            _pinging = member.Database.Ping();
    }

    private async Task Beat()
    {
        try
        {
            if (!_isAdmitted && await member.Keeper.Admit(member.Program.Pack.Pack.Version) is { } refusal)
                throw new SettingsException(refusal);
            await member.Refresh(Report());
            if (_isAdmitted)
                return;
            _isAdmitted = true;
            member.ForgoPackChange();
            ServerLog.Serving(member.Log, member.View.Active.Version.Pack, string.Join(';', front.Urls), "PostgreSQL");
        }
        catch (Exception error) when (error is not SettingsException)
        {
            member.Spoil(null, error);
        }
    }

    private NodeReport Report()
    {
        var (requests, overloaded) = front.Services.GetRequiredService<RequestSample>().Take();
        var reading = kafka?.Status is not { } status
            ? null
            : new KafkaReport(
                status.Records,
                status.HasBacklog,
                status.Troubles.Values.FirstOrDefault()?.Cause,
                [.. status.Warnings],
                [.. status.Partitions.Select(lag => (lag.Topic, lag.Partition, lag.Records))]
            );
        return new(
            member.Address,
            member.Events,
            member.Calls,
            Environment.CpuUsage.TotalTime.TotalSeconds,
            member.Hosted.CachedKeys,
            requests,
            overloaded,
            reading
        );
    }
}
