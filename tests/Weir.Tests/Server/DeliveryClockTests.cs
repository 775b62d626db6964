using System.Text.Json.Nodes;

namespace Weir.Tests.Server;

/// <summary>Bursts under false stamps, amid the orders of other customers, against the <c>delivery</c> pack.</summary>
public sealed class DeliveryClockTests
{
    private const int BurstLength = 12;
    private const int LatestCatch = 7;
    private const long Minute = 60_000;

    private static readonly string[] Kinds = ["orders", "users", "failures", "cards"];

    /// <summary>By how many milliseconds the stamp of a burst's nth event is off.</summary>
    private static readonly Dictionary<string, Func<int, long>> Clocks = new()
    {
        ["back by a second"] = n => -1001 * n,
        ["back by minutes"] = n => -Uneven(11 * n),
        ["ahead by minutes"] = n => Uneven(4 * n),
        ["always behind"] = _ => -10 * Minute,
        ["to and fro"] = n => n % 2 == 0 ? Uneven(4 * n) : -Uneven(4 * n),
    };

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(3)]
    public void A_run_flags_every_burst_and_no_bystander(int ordersBetween)
    {
        List<Sent> sent = [];
        long start = DateTimeOffset.Parse("2026-03-01T12:00:00Z", null).ToUnixTimeMilliseconds();
        foreach (string kind in Kinds)
        {
            foreach (string clock in Clocks.Keys)
            {
                sent.AddRange(Scene(kind, clock, start, ordersBetween));
                start += 24 * 60 * Minute;
            }
        }

        string input = string.Join('\n', sent.Select(one => one.Json));
        var run = WeirProcess.Run(Path.GetTempPath(), "run delivery - --order arrival --set farm_accounts=100", input);
        AssertBurstsAloneAreStopped(sent, run.Lines);
    }

    [Fact]
    public async Task So_does_a_live_server()
    {
        using var server = await new ServerRig { Launch = "serve delivery --data data --set farm_accounts=100" }.Start();
        foreach (string kind in Kinds)
        {
            foreach (string clock in Clocks.Keys)
            {
                var sent = Scene(kind, clock, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(), ordersBetween: 0, step: 0);
                var answer = await server.PostMany(sent.Select(one => one.Json));
                AssertBurstsAloneAreStopped(sent, answer.Lines);
            }
        }
    }

    private static void AssertBurstsAloneAreStopped(List<Sent> sent, List<JsonNode> decisions)
    {
        Assert.Equal(sent.Count, decisions.Count);
        foreach (var group in sent.Zip(decisions).GroupBy(pair => pair.First.Burst, pair => $"{pair.Second["outcome"]}"))
        {
            string shown = $"{group.Key}: {string.Join(' ', group)}";
            if (group.Key is null)
            {
                Assert.True(group.All(outcome => outcome == "ALLOW"), shown);
                continue;
            }
            Assert.True(group.Take(LatestCatch).Any(outcome => outcome != "ALLOW"), shown);
            Assert.True(group.TakeLast(3).All(outcome => outcome != "ALLOW"), shown);
        }
    }

    /// <summary>Ten honest orders, and then a burst. Each honest order takes the true time on by <paramref name="step"/>.</summary>
    private static List<Sent> Scene(string kind, string clock, long now, int ordersBetween, long step = 250)
    {
        List<Sent> sent = [];
        string burst = $"{kind} {clock}";
        JsonObject Order(string caller, long time) =>
            new JsonObject
            {
                ["order_id"] = $"{burst} {sent.Count}",
                ["user_id"] = caller,
                ["device_id"] = caller,
                ["amount"] = 300,
                ["event_time"] = time,
            };
        void AddHonest(int count)
        {
            for (int i = 0; i < count; i++)
            {
                now += step;
                sent.Add(new Sent(null, Order($"{burst} bystander {sent.Count}", now).ToJsonString()));
            }
        }

        AddHonest(10);
        for (int n = 0; n < BurstLength; n++)
        {
            var record = Order(burst, now + Clocks[clock](n));
            if (kind == "users")
                record["user_id"] = $"{burst} {n}";
            if (kind == "failures")
                record["event_type"] = "payment_failed";
            if (kind == "cards")
                record["card_id"] = $"{burst} {n}";
            sent.Add(new Sent(burst, record.ToJsonString()));
            AddHonest(ordersBetween);
        }
        return sent;
    }

    // Even gaps would give a bot away by themselves.
    private static long Uneven(int minutes) => minutes * Minute + minutes * minutes % 7 * 5000;

    /// <summary>A record, and the burst that it is part of, if any.</summary>
    private sealed record Sent(string? Burst, string Json);
}
