using System.Text.Json.Nodes;
using Weir.Language.Loading;
using Weir.Scoring;

namespace Weir.Tests.Server;

/// <summary>The built-in packs on a real server, with simulated traffic.</summary>
public class PackServingTests
{
    private const string Options = "--checkpoint-interval 1s";

    [Theory]
    [InlineData("cards")]
    [InlineData("delivery")]
    [InlineData("gambling")]
    [InlineData("fintech")]
    public async Task A_server_that_is_killed_midway_ends_with_the_rows_and_views_of_an_uninterrupted_run(string name)
    {
        using var server = new ServerRig();
        server.Folder.CopyPack(name);
        server.Variables["WEIR_MASK_KEY"] = "the same for both";
        string events = server.Command($"simulate {name} --count 3000 --customers 40").Output;
        server.Folder.Write("in.jsonl", events);
        Assert.Equal(0, server.Command("run pack.yaml in.jsonl --order arrival --out out").Status);
        List<JsonNode> Written(string stream) => JsonLines.Parse(File.ReadAllText(server.Folder[$"out/{stream}.jsonl"]));

        await server.Start(Options);
        foreach (var (index, batch) in events.Split('\n').Chunk(250).Index())
        {
            Task<Answer> Send() =>
                server.Send("POST", "/v1/events", string.Join('\n', batch) + "\n", "application/x-ndjson", idempotencyKey: $"{index}");
            if (index % 4 == 2)
            {
                Task cutShort = Send();
                await Task.Delay(4 * index, TestContext.Current.CancellationToken);
                await server.Restart(Options);
                await cutShort.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            }
            Assert.Equal(200, (await Send()).Status);
        }

        // The last windows are still open here, and one that closed during a restart may have been revised since.
        var cutoff = Written("decisions")[^1]["time"]!.GetValue<DateTimeOffset>().AddHours(-2);
        IEnumerable<string> Settled(IEnumerable<JsonNode> rows) =>
            rows.Where(row => row["window_end"]!.GetValue<DateTimeOffset>() < cutoff && row.AsObject().Remove("revision"))
                .Select(row => row.ToJsonString())
                .Order();
        foreach (var report in PackLoader.Load(PackSource.Find(name), Scorers.None).Pack!.Reports)
        {
            // A file has every revision of a row, and the server only the latest.
            var latest = Written(report.Name)
                .GroupBy(row => $"{row["window_start"]} {string.Join('|', report.Per.Select(per => row[per.Name]))}")
                .Select(revisions => revisions.Last());
            List<string> expected = [.. Settled(latest)];
            Assert.NotEmpty(expected);
            Assert.Equal(expected, Settled(await server.ReadAll($"/v1/reports/{report.Name}?limit=1000")));
        }
        foreach (string view in (await server.Get("/v1/views")).Rows.Select(row => row["name"]!.ToString()))
        {
            Assert.NotEmpty(Written(view));
            Assert.Equal(
                Written(view).Select(row => row.ToJsonString()).Order(),
                (await server.ReadAll($"/v1/views/{view}?limit=1000")).Select(row => row.ToJsonString()).Order()
            );
        }
    }

    [Fact]
    public async Task The_simulator_feeds_a_running_server_at_a_rate()
    {
        using var server = new ServerRig(File.ReadAllText(Repository.PathOf("packs/threshold/pack.yaml")));
        await server.Start();
        var run = server.Command($"simulate threshold --count 40 --rate 100 --fraud-share 0.5 --url {server.Url}");
        Assert.Matches(@"Sent 40 events, \d+ ALLOW, \d+ FLAG\.", run.Errors);
        var decisions = (await server.Get("/v1/decisions")).Rows;
        Assert.Equal(40, decisions.Count);
        Assert.Equal(
            decisions.Count(decision => $"{decision["outcome"]}" == "FLAG"),
            (await server.Get("/v1/outputs/fraud-alerts")).Rows.Count
        );
    }

    [Fact]
    public async Task The_delivery_pack_blocks_a_listed_user_or_device_and_nobody_else()
    {
        using var server = await new ServerRig { Launch = "serve delivery --data data" }.Start();
        await server.Send("PUT", "/v1/lists/blocked_users/u1");
        await server.Send("PUT", "/v1/lists/blocked_devices/d2");
        var answer = await server.PostMany([
            .. Enumerable
                .Range(1, 3)
                .Select(n =>
                    $$"""{"order_id":"o{{n}}","user_id":"u{{n}}","device_id":"d{{n}}","amount":300,"event_time":"2026-03-01T12:00:00Z"}"""
                ),
        ]);
        Assert.Equal("BLOCK BLOCK ALLOW", answer.Lines.Column("outcome"));
    }
}
