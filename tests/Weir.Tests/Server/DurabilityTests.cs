using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Server;

public sealed class DurabilityTests : IDisposable
{
    private readonly ServerRig _server = new();

    public void Dispose() => _server.Dispose();

    [Fact]
    public async Task Killed_under_retrying_clients_it_counts_each_event_once_and_keeps_each_limit()
    {
        const string Options = "--checkpoint-interval 300ms";
        await _server.Start(Options);
        ConcurrentDictionary<string, JsonNode> answers = [];
        using var enough = new CancellationTokenSource();
        async Task Client(int client)
        {
            for (int sent = 0; !enough.IsCancellationRequested; sent++)
            {
                string id = $"{client}-{sent}";
                answers[id] = await Retried(Pay(id, user: $"u{sent / 10}", amount: 30));
            }
        }

        var clients = Task.WhenAll(Enumerable.Range(0, 8).Select(client => Task.Run(() => Client(client))));
        for (int kill = 0; kill < 4; kill++)
        {
            int target = answers.Count + 300;
            await Eventually(() => Task.FromResult(answers.Count >= target || clients.IsFaulted));
            await _server.Restart(Options);
        }

        await enough.CancelAsync();
        await clients;
        await _server.Restart();
        foreach (var user in answers.Values.GroupBy(answer => answer["key"]!.ToString()))
        {
            Assert.Equal(Enumerable.Range(1, user.Count()), user.Select(answer => answer["features"]!["hits"]!.GetValue<int>()).Order());
            Assert.Equal(Math.Min(user.Count(), 500 / 30), user.Count(answer => answer["outcome"]!.ToString() == "ALLOW"));
        }

        var again = await _server.PostMany(answers.Select(pair => Pay(pair.Key, user: pair.Value["key"]!.ToString(), amount: 30)));
        Assert.All(again.Lines, line =>
            Assert.True(line.AsObject().Remove("duplicate") && JsonNode.DeepEquals(answers[line["id"]!.ToString()], line))
        );
    }

    [Fact]
    [Quick]
    public async Task Thirty_two_clients_racing_for_one_limit_get_exactly_the_limit()
    {
        await _server.StartInProcess();
        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 32)
                .Select(async client =>
                {
                    List<Answer> own = [];
                    for (int i = 0; i < 10; i++)
                        own.Add(await _server.Post(Pay($"{client}-{i}", seconds: (client * 7 + i) % 60, amount: 5)));
                    return own;
                })
        );
        Assert.Equal(100, answers.SelectMany(own => own).Count(answer => answer.Json["outcome"]!.ToString() == "ALLOW"));
    }

    [Fact]
    public async Task Across_restarts_and_with_little_memory_its_decisions_are_those_of_weir_run()
    {
        var random = new Random(1);
        string[] events =
        [
            .. Enumerable.Range(0, 60_000).Select(i => Pay($"e{i}", i - random.Next(400), $"user {random.Next(25_000)}", random.Next(400))),
        ];
        List<string> served = [];
        foreach (string[] part in events.Chunk(20_000))
        {
            await _server.Restart("--memory 16MB");
            foreach (string[] batch in part.Chunk(1000))
                served.Add((await _server.PostMany(batch)).Text);
        }

        Assert.InRange(await Metric("weir_state_cached_keys"), 1, 15_000);
        _server.Folder.Write("events.jsonl", string.Join('\n', events));
        Assert.Equal(_server.Command("run pack.yaml events.jsonl --order arrival").Output, string.Concat(served));
    }

    [Fact]
    public async Task A_disk_that_takes_no_more_stops_acknowledgements_until_it_does()
    {
        await _server.Start();
        await _server.Post(Pay("a"));
        WeirProcess.Tool("prlimit", [$"--pid={_server.ProcessId}", "--fsize=1:"]);
        var refused = await _server.Post(Pay("b"));
        Assert.Equal((503, TimeSpan.FromSeconds(1)), (refused.Status, refused.Headers.RetryAfter?.Delta));
        Assert.Equal(
            (503, 503, 200),
            ((await _server.Post(Pay("a"))).Status, (await _server.Get("/readyz")).Status, (await _server.Get("/healthz")).Status)
        );
        Assert.Equal(1, _server.Command($"health --url {_server.Url}").Status);

        WeirProcess.Tool("prlimit", [$"--pid={_server.ProcessId}", "--fsize=unlimited:"]);
        await Eventually(async () => (await _server.Get("/readyz")).Status == 200);
        Assert.Equal("1 2 3", (await _server.PostMany([Pay("a"), Pay("b"), Pay("c")])).Lines.Column("hits"));
        Assert.Equal(1, await Metric("weir_storage_failures_total"));
    }

    [Fact]
    public async Task A_torn_last_write_is_cut_off_and_earlier_damage_is_reported()
    {
        string NewestWal() => Directory.GetFiles(_server.Folder["data/log"], "*.log").Max()!;
        await _server.Start();
        await _server.Post(Pay("a"));
        _server.Kill();
        File.AppendAllBytes(NewestWal(), [1, 2, 3, 4, 5, 0, 1, .. "half of a write"u8]);
        await _server.Start();
        foreach (string id in new[] { "b", "c", "d" })
            await _server.Post(Pay(id));
        Assert.Equal("1 2 3 4", (await _server.Get("/v1/decisions")).Rows.AsEnumerable().Reverse().Column("hits"));

        _server.Kill();
        byte[] wal = File.ReadAllBytes(NewestWal());
        // The high byte of a record's length, which RocksDB alone would take for a write that was cut short.
        wal[5] ^= 0x40;
        File.WriteAllBytes(NewestWal(), wal);
        var run = _server.Command("serve pack.yaml --data data");
        Assert.Equal(1, run.Status);
        Assert.Contains("is no torn last write; restore a backup", run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Retention_gives_disk_space_back_and_keeps_the_features()
    {
        _server.Folder.Write("pack.yaml", LimitPack + "remember: 1m");
        await _server.Start("--retain 4s --checkpoint-interval 200ms");
        var random = new Random(1);
        await _server.PostMany(Enumerable.Range(0, 30_000).Select(i => Pay($"{i}-{random.GetHexString(200)}")));
        long Bytes() =>
            new DirectoryInfo(_server.Folder["data"])
                .EnumerateFiles("*", SearchOption.AllDirectories)
                .Sum(file => file.Exists ? file.Length : 0);
        Assert.InRange(Bytes(), 5_000_000, long.MaxValue);

        await Eventually(async () => await Metric("weir_unsaved_events") == 0);
        await _server.PostMany(Enumerable.Range(0, 5).Select(i => Pay($"later {i}", 100, "v")));
        await Eventually(() => Task.FromResult(Bytes() < 1_000_000));
        await _server.Restart();
        Assert.Equal("30001", (await _server.Post(Pay("last", 100))).Lines.Column("hits"));

        var refused = await _server.Send("PUT", "/v1/pack", LimitPack.Replace("count()", "count(amount)", StringComparison.Ordinal));
        Assert.Equal(409, refused.Status);
        Assert.StartsWith(
            "`hits` would start with part of its history, since the log no longer has the events up to 2026-03-01T12:00:00Z",
            refused.Detail,
            StringComparison.Ordinal
        );
        Assert.Contains(
            "dropped for good",
            (await _server.Send("PUT", "/v1/pack", LimitPack.Replace("hits: count() per user", "", StringComparison.Ordinal))).Detail,
            StringComparison.Ordinal
        );
    }

    private async Task<double> Metric(string name) =>
        double.Parse(
            (await _server.Get("/metrics")).Text.Split('\n').First(line => line.StartsWith(name, StringComparison.Ordinal)).Split(' ')[1],
            System.Globalization.CultureInfo.InvariantCulture
        );

    private async Task<JsonNode> Retried(string json)
    {
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                var answer = await _server.Post(json);
                Assert.Equal(200, answer.Status);
                var decision = answer.Json;
                decision.AsObject().Remove("duplicate");
                return decision;
            }
            catch (Exception error)
                when (error is HttpRequestException or IOException or System.Net.Sockets.SocketException && attempt < 2000)
            {
                await Task.Delay(50);
            }
        }
    }
}
