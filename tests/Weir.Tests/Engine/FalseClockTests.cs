using System.Text.Json.Nodes;

namespace Weir.Tests.Engine;

/// <summary>The windows that a caller's clock cannot empty.</summary>
public class FalseClockTests
{
    private const string Pack =
        Packs.Pay
        + """
            features:
              back: count() per user over 60s
              both: count() per user around 60s
              arrived: count() per user over 60s by arrival
            """;

    [Theory]
    [InlineData(0.001, "1 2 3 4 5", "1 2 3 4 5", "1 2 3 4 5")]
    [InlineData(-0.001, "1 1 1 1 1", "1 2 3 4 5", "1 2 3 4 5")]
    [InlineData(-25, "1 1 1 1 1", "1 2 3 3 3", "1 2 3 4 5")]
    [InlineData(-600, "1 1 1 1 1", "1 1 1 1 1", "1 2 3 4 5")]
    [InlineData(600, "1 1 1 1 1", "1 1 1 1 1", "1 1 1 4 5")]
    public void A_burst_amid_other_traffic_is_counted_whatever_its_stamps(decimal step, string back, string both, string arrived)
    {
        using var rig = new EngineRig(Pack);
        List<JsonNode> burst = [];
        for (int i = 0; i < 5; i++)
        {
            rig.PassTo(0);
            burst.Add(rig.Pay(i * step));
        }

        Assert.Equal((back, both, arrived), (burst.Column("back"), burst.Column("both"), burst.Column("arrived")));
    }

    [Fact]
    public void A_phone_whose_clock_is_fast_counts_no_more_than_two_too_many()
    {
        using var rig = new EngineRig(Pack);
        List<JsonNode> orders = [];
        for (int seconds = 0; orders.Count < 6; seconds += 300)
        {
            rig.PassTo(seconds);
            orders.Add(rig.Pay(seconds + 1800));
        }

        Assert.Equal("1 1 3 3 3 3", orders.Column("arrived"));
    }

    [Fact]
    public void An_event_s_delay_is_how_far_it_is_behind_the_clock_whatever_the_lateness()
    {
        using var rig = new EngineRig(Packs.Pay + "lateness: 1d\nfeatures: {delay: event.delay}");
        var first = rig.Pay(-50);
        rig.PassTo(0);
        Assert.Equal("0 600 0", new[] { first, rig.Pay(-600), rig.Pay(600) }.Column("delay"));
    }

    [Fact]
    public void In_time_order_the_three_windows_hold_the_same()
    {
        var random = new Random(1);
        using var rig = new EngineRig(Pack);
        List<JsonNode> decisions = [];
        for (int seconds = 0; decisions.Count < 2000; seconds += random.Next(3) == 0 ? random.Next(200) : random.Next(20))
            decisions.Add(rig.Pay(seconds, $"u{random.Next(2)}"));

        Assert.Contains("5", decisions.Column("back"), StringComparison.Ordinal);
        Assert.Equal(decisions.Column("back"), decisions.Column("both"));
        Assert.Equal(decisions.Column("back"), decisions.Column("arrived"));
    }

    [Fact]
    public void The_new_words_still_serve_as_names()
    {
        using var rig = new EngineRig(
            Packs.Pay
                + """
                params: {last: 1m, arrival: 1m}
                features: {around: user, by: count() per around around last, n: count() over arrival}
                """
        );
        JsonNode[] decisions = [rig.Pay(1), rig.Pay(0)];
        Assert.Equal(("1 2", "1 1"), (decisions.Column("by"), decisions.Column("n")));
    }

    [Theory]
    [InlineData("count() around last 5", "`around` takes only a duration; write `over last`")]
    [InlineData("count() around 1m by arrival", "write `over` for a window `by arrival`")]
    [InlineData("count() over last 5 by arrival", "only a duration can be `by arrival`")]
    [InlineData("count() over 1m by arrival delayed 1m", "takes no `delayed` or `expires`")]
    [InlineData("ewma(amount, 0.5) around 1m", "`ewma` takes no `around`")]
    public void A_window_that_cannot_be_is_refused_with_its_fix(string feature, string words) =>
        Assert.Contains(words, $"{Packs.TryLoad($"{Packs.Pay}features:\n  n: {feature}").Diagnostics.Single()}", StringComparison.Ordinal);

    [Fact]
    [StartsProcess]
    public async Task A_burst_is_counted_through_a_crash_and_by_a_feature_that_is_added_later()
    {
        using var server = await new ServerRig(Pack).Start();
        IEnumerable<string> Round(int number) =>
            Enumerable
                .Range(0, 5)
                .Select(other => ServerRig.Pay($"other {number} {other}", user: "someone else"))
                .Append(ServerRig.Pay($"burst {number}", seconds: -3600 * (number + 1)));

        await server.PostMany(Enumerable.Range(0, 3).SelectMany(Round));
        await server.Restart();
        var changed = await server.Send("PUT", "/v1/pack", Pack + "\n  paid: sum(amount) per user over 2m by arrival", "application/yaml");
        Assert.Equal(200, changed.Status);
        Assert.Equal("1 4 4", (await server.PostMany(Round(3))).Lines[^1].At("features.both features.arrived features.paid"));
    }
}
