using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Weir.Tests.Cluster;

/// <summary>It runs alone, since it holds the cluster to a deadline.</summary>
[CollectionDefinition(nameof(ClusterFaultTests), DisableParallelization = true)]
[Collection(nameof(ClusterFaultTests))]
public sealed class ClusterFaultTests(ITestOutputHelper output)
{
    private const int EventsPerUser = 40,
        AllowedPerUser = 16,
        Clients = 8;

    private const string Pack =
        Packs.Pay
        + """
              echo: {id: id, time: at, key: user, match: {kind: echo}, fields: {id: text, at: time, user: text}}
            features:
              spent: prior sum(amount) of pay where decision.outcome != "BLOCK" per user over 24h
              hits: count() of pay per user
              echoes: count() of echo per user
              on_device: count() of pay per device
            rules:
              limit: {of: pay, when: spent + amount > 500 or event.late, outcome: BLOCK}
            outputs:
              echoed: {of: pay, feed_back: echo, fixed: {kind: echo}, fields: {id: id, at: at, user: user}}

            """;

    private readonly ConcurrentDictionary<string, JsonNode> _answers = [];
    private readonly long[] _lastAnswered = new long[Clients];
    private Func<string> _logs = () => "";
    private int _sent = -1;
    private volatile bool _isEnding;

    [Fact]
    public async Task No_fault_loses_an_event_counts_one_twice_or_overspends_a_limit()
    {
        // Only root may cut a network.
        using var cluster = await new ClusterRig(Pack, isIsolated: Environment.IsPrivilegedProcess).Start();
        _logs = () =>
            string.Join(
                '\n',
                cluster
                    .Nodes.SelectMany(node => node.Log.Split('\n'))
                    .Where(line => line.StartsWith('{'))
                    .Select(line => JsonNode.Parse(line)!.At("Timestamp Message").Split('\n')[0])
                    .Order()
                    .TakeLast(60)
            );
        var clients = Task.WhenAll(Enumerable.Range(0, Clients).Select(client => Task.Run(() => Send(cluster, client))));
        async Task<(ServerRig Keeper, ServerRig Other)> Cast()
        {
            await ClusterRig.Spread(cluster.Nodes[0], cluster.Nodes.Count);
            var keeper = await cluster.Keeper(cluster.Nodes[0]);
            return (keeper, cluster.Nodes.First(node => node != keeper));
        }

        foreach (bool hitsKeeper in new[] { false, true })
        {
            string whom = hitsKeeper ? "the keeper" : "another node";
            var (keeper, other) = await Cast();
            var victim = hitsKeeper ? keeper : other;
            await Survives($"SIGKILL of {whom}", victim.Kill, clients);
            File.Delete(victim.Folder["http"]);
            await victim.Start();

            (keeper, other) = await Cast();
            victim = hitsKeeper ? keeper : other;
            await Survives($"SIGSTOP of {whom}", () => victim.Signal("STOP"), clients);
            await Survives("SIGCONT", () => victim.Signal("CONT"), clients);
            if (!Environment.IsPrivilegedProcess)
                continue;
            (keeper, other) = await Cast();
            await Survives($"a partition of {whom}", () => cluster.CutOff(hitsKeeper ? keeper : other, fromStores: !hitsKeeper), clients);
            cluster.Heal();
        }

        await Cast();
        cluster.Postgres.Stop("immediate");
        var refused = await cluster.Nodes[0].Post($$"""{"id":"probe","at":{{EngineRig.Noon}},"user":"nobody"}""");
        Assert.Equal((503, true), (refused.Status, refused.Headers.RetryAfter is not null));
        await Survives("a restart of PostgreSQL", cluster.Postgres.Start, clients);
        await cluster.NewNode().Start();
        await Cast();
        await Survives("a node joining", () => { }, clients);
        var (leaver, _) = await Cast();
        await Survives("the keeper leaving", () => leaver.Signal("TERM"), clients);
        _isEnding = true;
        await clients;
        await ClusterRig.Spread(cluster.Nodes.First(node => node != leaver), 3);
        await Audit(cluster.Nodes.First(node => node != leaver));
    }

    /// <summary>Service is back once every client has had an answer to something that it sent after the fault.</summary>
    private async Task Survives(string fault, Action cause, Task clients)
    {
        cause();
        long began = Stopwatch.GetTimestamp();
        await ServerRig.Eventually(async () =>
        {
            await (clients.IsCompleted ? clients : Task.CompletedTask);
            return _lastAnswered.Min() > began;
        });
        output.WriteLine($"{fault}: {Stopwatch.GetElapsedTime(began).TotalSeconds:F1} s");
        Assert.True(
            Stopwatch.GetElapsedTime(began).TotalSeconds < 15,
            $"service was back {Stopwatch.GetElapsedTime(began)} after {fault}\n{_logs()}"
        );
    }

    private async Task Send(ClusterRig cluster, int client)
    {
        for (int turn = client; !_isEnding; await Task.Delay(10))
        {
            int number = Interlocked.Increment(ref _sent);
            string json =
                $$"""{"id":"e{{number}}","at":{{EngineRig.Noon}},"user":"u{{number / EventsPerUser}}","device":"d","amount":30}""";
            for (Answer? answer = null; answer?.Status != 200; await Task.Delay(answer?.Status == 200 ? 0 : 50))
            {
                long sent = Stopwatch.GetTimestamp();
                answer = await TryPost(cluster.Nodes[++turn % cluster.Nodes.Count], json);
                Assert.True(answer?.Status is null or 200 or 503, answer?.Text);
                if (answer?.Status == 200)
                    (_answers[$"e{number}"], _lastAnswered[client]) = (answer.Json, sent);
            }
        }
    }

    private static async Task<Answer?> TryPost(ServerRig node, string json)
    {
        try
        {
            return node.Url == "" ? null : await node.Post(json).WaitAsync(TimeSpan.FromSeconds(1));
        }
        catch (Exception error) when (error is HttpRequestException or TimeoutException or IOException)
        {
            return null;
        }
    }

    private async Task Audit(ServerRig node)
    {
        Answer? last = null;
        await node.Until(async () =>
            (last = await node.Post($$"""{"id":"last","at":{{EngineRig.Noon}},"user":"nobody","device":"d"}""")).Status == 200
        );
        Assert.Equal($"{_answers.Count + 1}", last!.Json.At("features.on_device"));

        var stored = (await node.ReadAll("/v1/decisions?type=pay&limit=1000")).FindAll(decision => decision.At("key") != "nobody");
        Assert.Equal(
            _answers.Values.Select(answer => answer.At("id outcome features")).Order(),
            stored.Select(decision => decision.At("id outcome features")).Order()
        );
        foreach (var user in stored.GroupBy(decision => decision.At("key")))
        {
            // Each event found all before it, and all that those had fed back.
            Assert.Equal(
                Enumerable.Range(1, user.Count()).Select(hits => $"{hits} {hits - 1} {(hits <= AllowedPerUser ? "ALLOW" : "BLOCK")}"),
                user.Reverse().Select(decision => decision.At("features.hits features.echoes outcome"))
            );
        }
        Assert.InRange(stored.Count, 5 * EventsPerUser, int.MaxValue);
    }
}
