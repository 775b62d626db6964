using System.Text.Json.Nodes;

namespace Weir.Tests.Cli;

/// <summary>Small inputs with known right answers, through the real program. Most stand for a fault seen in other engines.</summary>
public sealed class AcceptanceTests : IDisposable
{
    private const string Spent = "features: {spent: prior sum(amount) where decision.outcome != \"BLOCK\" per user over ";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_window_is_open_at_its_start_and_closed_at_its_end()
    {
        var got = Decide(
            "features: {hits: count() per user over 60s, earlier: prior count() per user over 60s}",
            "",
            "a 12:00:00 u",
            "b 12:00:59.999 u",
            "c 12:01:00 u",
            "d 12:01:00 u",
            "e 12:01:00 v"
        );
        Assert.Equal(("1 2 2 3 1", "0 1 1 2 0"), (got.Column("hits"), got.Column("earlier")));
    }

    [Fact]
    public void Money_is_exact_after_a_huge_amount_has_left()
    {
        var got = Decide(
            "features: {total: sum(amount) per user over 10s}\nrules: {exact: {when: total == 0.3, outcome: FLAG}}",
            "",
            "a 12:00:00 u 90071992547409.93",
            "b 12:00:09 u 0.1",
            "c 12:00:11 u 0.2"
        );
        Assert.Equal("ALLOW ALLOW FLAG", got.Column("outcome"));
    }

    [Fact]
    public void A_repeat_counts_once_and_an_id_with_other_values_is_rejected()
    {
        var run = Run(
            Packs.Pay + "features: {hits: count() per user over 1h}",
            "--order arrival",
            Csv("a 10:59:00 u 5", "b 11:00:30 u 5", "a 10:59:00 u 5", "b 11:00:30 u 6", "c 11:01:00 u 5")
        );
        Assert.Equal(
            (3, "a b a c", "1 2 1 3", "- - true -"),
            (run.Status, run.Lines.Column("id"), run.Lines.Column("hits"), run.Lines.Column("duplicate"))
        );
        Assert.Contains("1 rejected", run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void The_records_around_a_bad_one_are_decided()
    {
        var run = Run(
            Packs.Pay + "features: {hits: count() per user over 1h}",
            "",
            """
            {"id":"a","at":"2026-03-01T12:00:00Z","user":"u"}
            {"id":"b","at":"2026-03-01T12:00:01Z","us
            {"id":"c","at":"2026-03-01T12:00:02Z","user":"u","amount":"lots"}

            {"id":"d","at":"2026-03-01T12:00:03Z","user":"u","amount":"12.50"}
            """
        );
        Assert.Equal((3, "a d", "1 2"), (run.Status, run.Lines.Column("id"), run.Lines.Column("hits")));
        Assert.Matches("(?s)input:3: rejected: field `amount`.*2 rejected", run.Errors);
    }

    [Fact]
    public void An_epoch_tells_its_unit_and_a_long_key_keeps_its_digits()
    {
        var got = Run(
            Packs.Pay + "features: {hits: count() per user over 61s}",
            "",
            """
            {"id":1,"at":1772366400,"user":4000000000000000123}
            {"id":2,"at":1772366430000,"user":"4000000000000000123"}
            {"id":3,"at":1772366460000250,"user":4000000000000000123}
            {"id":4,"at":1772366470000000000,"user":4000000000000000124}
            """
        ).Lines;
        Assert.Equal(["1", "2", "3", "4"], got.Select(decision => decision["id"]!.GetValue<string>()));
        Assert.Equal(
            ("2026-03-01T12:00:00Z 2026-03-01T12:00:30Z 2026-03-01T12:01:00.00025Z 2026-03-01T12:01:10Z", "1 2 3 1"),
            (got.Column("time"), got.Column("hits"))
        );
    }

    [Fact]
    public void A_local_day_may_have_23_hours()
    {
        var got = Run(
            Packs.Pay + "timezone: America/New_York\nfeatures: {today: sum(amount) per user over calendar day, local_hour: hour(at)}",
            "",
            "id,at,user,amount\na,2026-03-08T04:59:59Z,u,1\nb,2026-03-08T05:00:00Z,u,10\nc,2026-03-09T03:59:59Z,u,100\nd,2026-03-09 00:30:00,u,1000"
        ).Lines;
        Assert.Equal(("1 10 110 1000", "23 0 23 0"), (got.Column("today"), got.Column("local_hour")));
    }

    [Fact]
    public void An_event_out_of_order_sees_its_own_window_and_joins_later_ones()
    {
        var got = Decide(
            "features: {hits: count() per user over 60s, top: max(amount) per user over 60s}",
            "--order arrival",
            "a 12:00:00 u 7",
            "b 12:01:30 u 1",
            "c 12:00:50 u 5",
            "d 12:01:40 u 2"
        );
        Assert.Equal(("1 1 2 3", "7 1 7 5"), (got.Column("hits"), got.Column("top")));
    }

    [Fact]
    public void A_file_is_decided_in_time_order()
    {
        var got = Decide("features: {hits: count() per user over 60s}", "", "c 12:00:20 u", "b 12:00:10 u", "a 12:00:00 u");
        Assert.Equal(("a b c", "1 2 3"), (got.Column("id"), got.Column("hits")));
    }

    [Fact]
    public void A_budget_holds_out_of_order_and_a_block_spends_nothing()
    {
        var got = Decide(
            Spent + "24h}\nrules: {limit: {when: spent + amount > 500, outcome: BLOCK}}",
            "--order arrival",
            "a 12:00:00 u 400",
            "b 12:00:02 u 80",
            "c 12:00:01 u 80",
            "d 12:00:03 u 20"
        );
        Assert.Equal(("ALLOW ALLOW BLOCK ALLOW", "0 400 480 480"), (got.Column("outcome"), got.Column("spent")));
    }

    [Fact]
    public void A_null_key_is_no_key()
    {
        var got = Decide(
            "features: {users: distinct(user) per device over 5m}\nrules: {shared: {when: users > 1, outcome: FLAG}}",
            "",
            "a 12:00:00 u",
            "b 12:00:01 v",
            "c 12:00:02 u  d",
            "d 12:00:03 v  d"
        );
        Assert.Equal(("null null 1 2", "ALLOW ALLOW ALLOW FLAG"), (got.Column("users"), got.Column("outcome")));
    }

    [Fact]
    public void Each_kind_of_profile_has_its_value()
    {
        const string Features = """
            features:
              usual: prior ewma(amount, 0.5) per user
              spread: stddev(amount) per user over last 3
              median: percentile(amount, 0.5) per user over 1h
              burst: count() per user over session 15s
              known: prior seen(device) per user
              previous: prior last(at) per user
              gap: at - previous
              long_ago: sum(amount) per user over 20s delayed 15s
            """;
        var got = Decide(Features, "", "a 12:00:00 u 10 d1", "b 12:00:15 u 20 d2", "c 12:00:31 u 30 d1", "d 12:00:35 u 40 d3");
        Assert.Equal(
            [
                "null 10 15 22.5",
                "null 7.0710678118654755 10 10",
                "10 15 20 25",
                "1 2 1 2",
                "false false true false",
                "null 15 16 4",
                "0 10 30 20",
            ],
            "usual spread median burst known gap long_ago".Split(' ').Select(got.Column)
        );
    }

    [Fact]
    public void Block_beats_allow_which_beats_the_score_and_shadows_only_watch()
    {
        const string Rules = """
            params: {flag_at: 99}
            lists: {vips: [vip, banned_vip], banned: [banned_vip]}
            rules:
              large: {when: amount > 100, score: amount / 4, reason: "{amount} is large"}
              vip: {when: user in @vips, outcome: ALLOW}
              banned: {when: user in @banned, outcome: BLOCK}
              trial: {when: amount > 0, score: 100, shadow: true}
            decision: {flag: flag_at, block: 70}
            """;
        var got = Decide(
            Rules,
            "--set flag_at=40",
            "a 12:00:00 u 159",
            "b 12:00:01 u 160",
            "c 12:00:02 u 280",
            "d 12:00:03 vip 900",
            "e 12:00:04 banned_vip"
        );
        Assert.Equal(("ALLOW FLAG BLOCK ALLOW BLOCK", "39.75 40 70 225 0"), (got.Column("outcome"), got.Column("score")));
        Assert.Equal("159 is large | 160 is large | 280 is large | 900 is large, vip | vip, banned", got.Reasons("text"));
        Assert.Equal("trial | trial | trial | trial | ", got.Reasons(list: "shadow"));
    }

    [Fact]
    public void A_payment_looks_up_its_customer()
    {
        const string Pack = """
            name: case
            events:
              customer: {match: {kind: customer}, time: at, key: user, fields: {at: time, user: text, tier: {type: text, from: profile.tier}}}
              pay: {match: {kind: [pay, purchase]}, time: at, key: user, fields: {at: time, user: text}}
            features: {current_tier: last(tier) of customer per user}
            """;
        var run = Run(
            Pack,
            "",
            """
            {"kind":"pay","at":"2026-03-01T12:00:00Z","user":"u"}
            {"kind":"customer","at":"2026-03-01T12:00:01Z","user":"u","profile":{"tier":"VIP"}}
            {"kind":"heartbeat"}
            {"kind":"purchase","at":"2026-09-01T12:00:00Z","user":"u"}
            """
        );
        Assert.Equal((0, "pay customer pay", "null VIP VIP"), (run.Status, run.Lines.Column("type"), run.Lines.Column("current_tier")));
        Assert.Contains("1 skipped", run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_misspelt_feature_stops_the_run()
    {
        var run = Run(Packs.Pay + "features: {orders_60s: count() per user over 60s}\nrules: {fast: {when: order_60s > 3}}", "", Csv());
        Assert.Equal(2, run.Status);
        Assert.Contains("no feature `order_60s`; did you mean `orders_60s`?", run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_request_backdated_to_a_spent_day_is_late()
    {
        string week = string.Concat(Enumerable.Range(0, 4).Select(i => $"{"bcde"[i]},2026-03-08T12:00:0{i}Z,v,1,\n"));
        var got = Run(
            Packs.Pay + Spent + "calendar day}\nrules: {limit: {when: spent + amount > 500 or event.late, outcome: BLOCK}}",
            "--order arrival",
            Csv("a 12:00:00 u 500") + week + "f,2026-03-01T13:00:00Z,u,500,"
        ).Lines;
        Assert.Equal(("ALLOW ALLOW ALLOW ALLOW ALLOW BLOCK", "- - - - - true"), (got.Column("outcome"), got.Column("late")));
    }

    /// <summary>Each row is an id, a time on 1 March 2026, a user and optionally an amount and a device.</summary>
    private static string Csv(params string[] rows) =>
        "id,at,user,amount,device\n"
        + string.Concat(
            rows.Select(row => (row + "  ").Split(' '))
                .Select(cells => $"{cells[0]},2026-03-01T{cells[1]}Z,{cells[2]},{cells[3]},{cells[4]}\n")
        );

    private List<JsonNode> Decide(string sections, string options, params string[] rows)
    {
        var run = Run(Packs.Pay + sections, options, Csv(rows));
        Assert.True(run.Status == 0, run.Errors);
        return run.Lines;
    }

    private Finished Run(string pack, string options, string input)
    {
        _folder.Write("pack.yaml", pack);
        _folder.Write("input", input);
        return WeirProcess.Run(_folder.Root, $"run pack.yaml input {options}");
    }
}
