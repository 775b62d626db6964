using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Weir.Tests.Cluster;

public sealed class SameAsOneTests
{
    private static readonly string Arrival = $"{DateTime.UtcNow:yyyy-MM}-[0-9T:.]+Z";

    /// <summary>Every way in which a feature can depend on another key's group.</summary>
    private const string Tangled = """
        name: tangled
        lateness: 1m
        events:
          pay: {id: id, time: at, key: user, match: {kind: null}, fields: {id: "text?", at: time, user: text, device: "text?", amount: decimal}}
          seen: {time: at, key: device, match: {kind: seen}, fields: {at: time, device: text}}
        features:
          hits: count() of pay per user over 10m
          usual: prior ewma(amount, 0.3) of pay per user
          big_on_device: count() of pay where amount > usual per device over 5m
          busiest: max(big_on_device) of pay per user over 30m
          bucket: hits % 3
          in_bucket: sum(amount) of pay per bucket expires 20s
          known: prior seen(hits) of pay per user, device
          device_spent: prior sum(amount) of pay where decision.outcome != "BLOCK" per device over 2m
          shop_total: prior sum(amount) of pay per tier
          near_on_device: count() of pay per device around 1m
          tier: if amount > 50 then "high" else "low"
        rules:
          cap: {of: pay, when: device_spent + amount > 300 or event.late, outcome: BLOCK}

        """;

    private const string Overflowing =
        Packs.Pay
        + """
            features:
              on_device: count() per device
              squared: amount * amount * amount * on_device

            """;

    [Theory]
    [InlineData("threshold")]
    [InlineData("cards")]
    [InlineData("delivery")]
    [InlineData("gambling")]
    [InlineData("fintech")]
    public async Task Three_nodes_give_the_decisions_and_report_rows_of_one(string pack)
    {
        string[] events = WeirProcess
            .Run("/", $"simulate {pack} --count 1800 --customers 60 --fraud-share 0.1")
            .Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        await Compare(pack, events, singly: 200, hasReports: true);
    }

    [Fact]
    public async Task Features_that_depend_on_other_keys_features_are_exact_within_a_batch()
    {
        var random = new Random(3);
        string[] events =
        [
            .. Enumerable
                .Range(0, 1500)
                .Select(i =>
                    new JsonObject
                    {
                        ["id"] = i % 7 == 0 ? null : $"e{(i % 23 == 0 ? i - 2 : i)}",
                        ["at"] = EngineRig.Noon + 2 * i - (i % 40 == 0 ? 200 : 0),
                        ["user"] = $"u{random.Next(12)}",
                        ["device"] = i % 11 == 0 ? null : $"d{random.Next(6)}{(i % 5 == 0 ? new string('x', 3000) : "")}",
                        ["amount"] = i % 400 is 398 or 399 ? 7e28m : random.Next(100),
                    }.ToJsonString()
                ),
        ];
        await Compare(Tangled, events, singly: 100, hasReports: false);
    }

    [Fact]
    public Task Windows_by_arrival_are_exact_on_the_own_key_and_on_others()
    {
        const string Pack =
            Packs.Pay
            + """
                features:
                  own: count() per user over 1m by arrival
                  other: distinct(user) per device over 1m by arrival
                  derived: max(own) per device over 1m by arrival

                """;
        var random = new Random(5);
        string Pay(int number) =>
            new JsonObject
            {
                ["id"] = $"e{number}",
                ["at"] = EngineRig.Noon + 2 * number + (random.Next(5) == 0 ? random.Next(-600, 600) : 0),
                ["user"] = $"u{random.Next(12)}",
                ["device"] = $"d{random.Next(6)}",
            }.ToJsonString();
        return Compare(Pack, [.. Enumerable.Range(0, 500).Select(Pay)], singly: 40, hasReports: false);
    }

    [Fact]
    public Task An_event_that_overflows_after_it_was_counted_elsewhere_leaves_no_trace() =>
        Compare(
            Overflowing,
            [
                .. Enumerable
                    .Range(0, 30)
                    .Select(i =>
                        $$"""{"id":"e{{i}}","at":{{EngineRig.Noon + i}},"user":"u{{i}}","device":"d","amount":{{(i == 12 ? "900000000000" : "1")}}}"""
                    ),
            ],
            singly: 2,
            hasReports: false
        );

    private static async Task Compare(string pack, string[] events, int singly, bool hasReports)
    {
        using var cluster = new ClusterRig(pack, "--memory 16MB");
        using var one = new ServerRig(pack) { Launch = $"serve {ClusterRig.ArgumentFor(pack)} --data data" };
        one.Variables["WEIR_MASK_KEY"] = "the mask key of the tests";
        await Task.WhenAll(cluster.Start(), one.Start());

        string[][] requests = [.. events[..singly].Chunk(1), .. events[singly..].Chunk(200), events[..20]];
        foreach (var (index, request) in requests.Index())
        {
            // An event without a time gets that of its arrival. Assigned ids are opaque, and within a batch are numbered otherwise.
            string[] Lines(Answer answer) =>
                Regex.Replace(answer.Text, index < singly ? Arrival : $"{Arrival}|ev_[0-9a-f]+", "").Split('\n');
            Assert.Equal(Lines(await one.PostMany(request)), Lines(await cluster.Nodes[index % 3].PostMany(request)));
        }
        Assert.Equal(
            (await one.ReadAll("/v1/rejected")).Select(row => row.At("error")).Order(),
            (await cluster.Nodes[1].ReadAll("/v1/rejected")).Select(row => row.At("error")).Order()
        );

        // Idleness closes the last windows by the wall clock, and so at different moments.
        string settled = DateTimeOffset
            .Parse((await one.Get("/v1/decisions?limit=100")).Rows.Max(row => row.At("time"))!, CultureInfo.InvariantCulture)
            .AddHours(-1)
            .UtcDateTime.ToString("s");
        async Task<List<string>> Rows(ServerRig server, string report) =>
            [
                .. (await server.ReadAll($"/v1/reports/{report}?limit=1000"))
                    .Where(row => string.CompareOrdinal(row.At("window_end"), settled) < 0)
                    .Select(row => Regex.Replace(row.ToJsonString(), ",\"revision\":[0-9]+", "")),
            ];
        int compared = 0;
        foreach (var report in (await one.Get("/v1/reports")).Rows)
        {
            var expected = await Rows(one, report.At("name"));
            var actual = await Rows(cluster.Nodes[2], report.At("name"));
            Assert.True(
                expected.SequenceEqual(actual),
                $"{report.At("name")} lacks {string.Join('\n', expected.Except(actual))}, and has besides {string.Join('\n', actual.Except(expected))}"
            );
            compared += expected.Count;
        }
        Assert.Equal(hasReports, compared > 50);
    }
}
