using System.Text.Json.Nodes;

namespace Weir.Tests.Server;

/// <summary>Bursts under false stamps, amid the orders of other customers, against the <c>delivery</c> pack.</summary>
public sealed class DeliveryClockTests
{
    private const int BurstLength = 12;
    private const int LatestCatch = 7;
    private const long Minute = 60_000;
    private const long Day = 24 * 60 * Minute;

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

    /// <summary>With no other orders between them, a run cannot tell these stamps from those of a lone customer.</summary>
    private static readonly Func<int, long> FarAhead = n => Uneven(35 * n);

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
            foreach (var (clock, offset) in Clocks)
            {
                sent.AddRange(Scene(kind, clock, offset, start, ordersBetween));
                start += Day;
            }
        }
        AssertBurstsAloneAreStopped(sent, Decide(sent));
    }

    [Fact]
    public async Task So_does_a_live_server()
    {
        using var server = await new ServerRig { Launch = "serve delivery --data data --set farm_accounts=100" }.Start();
        foreach (string kind in Kinds)
        {
            foreach (var (clock, offset) in Clocks.Append(KeyValuePair.Create("far ahead", FarAhead)))
            {
                var sent = Scene(kind, clock, offset, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(), ordersBetween: 0, step: 0);
                var answer = await server.PostMany(sent.Select(one => one.Json));
                AssertBurstsAloneAreStopped(sent, answer.Lines);
            }
        }
    }

    [Fact]
    public void Stamps_far_ahead_on_every_other_event_are_flagged()
    {
        long start = DateTimeOffset.Parse("2026-03-01T12:00:00Z", null).ToUnixTimeMilliseconds();
        List<Sent> sent =
        [
            .. Kinds.SelectMany((kind, day) => Scene(kind, "far ahead", FarAhead, start + day * Day, ordersBetween: 1)),
        ];
        AssertBurstsAloneAreStopped(sent, Decide(sent));
    }

    /// <summary>Each caller stays just under a limit, so two too many would reach it.</summary>
    [Theory]
    [InlineData("orders", new[] { 0, 300, 610, 630, 650, 900, 1220, 1500, 1830, 2100, 2410 })]
    [InlineData("users", new[] { 0, 400, 800, 850, 900, 1300 })]
    [InlineData("failures", new[] { 0, 700, 1400, 1450, 2200, 2900 })]
    [InlineData("cards", new[] { 0, 700, 1400, 1450, 1500, 2300 })]
    public void A_phone_whose_clock_is_steadily_fast_is_allowed(string kind, int[] seconds)
    {
        List<Sent> sent = [];
        long start = DateTimeOffset.Parse("2026-03-01T12:00:00Z", null).ToUnixTimeMilliseconds();
        for (int second = -100; second <= seconds[^1]; second += 10)
        {
            long now = start + second * 1000L;
            sent.Add(new Sent(null, Order($"bystander {second}", $"bystander {second}", now).ToJsonString()));
            if (seconds.Contains(second))
                sent.Add(new Sent(null, EventOf(kind, $"phone {second}", "phone", now + 30 * Minute).ToJsonString()));
        }
        AssertBurstsAloneAreStopped(sent, Decide(sent));
    }

    private static List<JsonNode> Decide(List<Sent> sent)
    {
        string input = string.Join('\n', sent.Select(one => one.Json));
        return WeirProcess.Run(Path.GetTempPath(), "run delivery - --order arrival --set farm_accounts=100", input).Lines;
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
    private static List<Sent> Scene(string kind, string clock, Func<int, long> offset, long now, int ordersBetween, long step = 250)
    {
        List<Sent> sent = [];
        string burst = $"{kind} {clock}";
        void AddHonest(int count)
        {
            for (int i = 0; i < count; i++)
            {
                now += step;
                string bystander = $"{burst} bystander {sent.Count}";
                sent.Add(new Sent(null, Order(bystander, bystander, now).ToJsonString()));
            }
        }

        AddHonest(10);
        for (int n = 0; n < BurstLength; n++)
        {
            sent.Add(new Sent(burst, EventOf(kind, $"{burst} {n}", burst, now + offset(n)).ToJsonString()));
            AddHonest(ordersBetween);
        }
        return sent;
    }

    /// <summary>A caller's event that adds one to the count of its kind.</summary>
    private static JsonObject EventOf(string kind, string id, string caller, long time)
    {
        var record = Order(id, caller, time);
        if (kind == "users")
            record["user_id"] = id;
        if (kind == "failures")
            record["event_type"] = "payment_failed";
        if (kind == "cards")
            record["card_id"] = id;
        return record;
    }

    private static JsonObject Order(string id, string caller, long time) =>
        new JsonObject
        {
            ["order_id"] = id,
            ["user_id"] = caller,
            ["device_id"] = caller,
            ["amount"] = 300,
            ["event_time"] = time,
        };

    // Even gaps would give a bot away by themselves.
    private static long Uneven(int minutes) => minutes * Minute + minutes * minutes % 7 * 5000;

    /// <summary>A record, and the burst that it is part of, if any.</summary>
    private sealed record Sent(string? Burst, string Json);
}
