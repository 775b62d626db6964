using Weir.Language;

namespace Weir.Tests.Results;

public class ReportTests
{
    private const string Minutes =
        Packs.Pay + "reports: {r: {every: 1m, fields: {n: count(), mean: 'round(avg(amount), 2)', by_user: count_by(user)}}}";

    [Fact]
    public void A_row_is_emitted_when_the_clock_passes_its_end_and_grace()
    {
        using var rig = new EngineRig(Minutes);
        rig.Pay(0, "u", 1.00m);
        rig.Pay(59.999m, "v", 1.01m);
        rig.PassTo(69.999m);
        Assert.Empty(rig["r"]);
        rig.PassTo(70);
        Assert.Equal(
            """{"window_start":"2026-03-01T12:00:00Z","window_end":"2026-03-01T12:01:00Z","n":2,"mean":1.01,"by_user":{"u":1,"v":1},"revision":0}""",
            Assert.Single(rig["r"]).ToJsonString()
        );
    }

    [Fact]
    public void A_stray_time_a_malformed_record_and_a_duplicate_neither_close_nor_stall_a_window()
    {
        using var rig = new EngineRig(Minutes);
        rig.PassTo(1);
        rig.Pay(86_400);
        rig.Send("""{"id":"x","at":"never","user":"u"}""");
        rig.Pay(2, id: "twice");
        rig.Pay(2, id: "twice");
        Assert.Empty(rig["r"]);
        rig.PassTo(70);
        Assert.Equal("6", rig["r"].Column("n"));
    }

    [Fact]
    public void An_event_too_late_for_its_session_is_counted_and_makes_no_row()
    {
        using var rig = new EngineRig(
            Packs.Pay + "reports: {r: {session: 15s, where: user == 'u', fields: {n: count()}}}".Replace('\'', '"')
        );
        rig.Pay(0);
        rig.PassTo(1000);
        rig.Pay(5);
        rig.Finish();
        Assert.Equal(("1", 1), (rig["r"].Column("n"), rig.Engine.Results.Reports[0].Late.Count));
    }

    [Fact]
    public void A_row_says_which_of_its_collections_were_cut_short()
    {
        using var rig = new EngineRig(
            Packs.Pay
                + "reports: {r: {every: 1m, fields: {n: count(), users: count_by(user), ids: collect(id), few: count_by(device), all: distinct(user)}}}"
        );
        for (int i = 0; i <= Limits.CollectionEntries; i++)
            rig.Pay(0, $"u{i}", device: "d");
        rig.Pay(60);
        rig.Finish();
        var row = rig["r"][0];
        Assert.Equal(("""["users","ids"] -""", "10001 1"), (rig["r"].Column("truncated"), rig["r"].Column("all")));
        Assert.Equal((10_000, 10_000, 10_001), (row["users"]!.AsObject().Count, row["ids"]!.AsArray().Count, (int)row["few"]!["d"]!));
    }

    [Fact]
    public void A_sum_that_overflows_costs_its_field_and_no_event()
    {
        using var rig = new EngineRig(Packs.Pay + "reports: {r: {every: 1m, fields: {n: count(), total: sum(amount)}}}");
        for (int i = 0; i < 9; i++)
            Assert.Equal("ALLOW", rig.Pay(0, amount: 9_999_999_999_999_999_999_999_999_999m)["outcome"]!.ToString());
        rig.Finish();
        Assert.Equal(("9", "null", """["total"]"""), (rig["r"].Column("n"), rig["r"].Column("total"), rig["r"].Column("truncated")));
    }

    [Fact]
    public void A_member_of_a_session_makes_one_document_however_often_the_session_is_revised()
    {
        using var rig = new EngineRig(
            Packs.Pay
                + """
                reports: {visits: {session: 15s, per: user, fields: {mean: avg(amount)}}}
                outputs: {high: {report: visits, each: member, when: amount > row.mean, fields: {id: id, mean: row.mean}}}
                """
        );
        rig.Pay(0, amount: 90, id: "a");
        rig.Pay(9, amount: 10, id: "b");
        rig.PassTo(60);
        rig.Pay(5, amount: 80, id: "c");
        Assert.Equal(("a c", "50 60"), (rig["high"].Column("id"), rig["high"].Column("mean")));
    }

    [Theory]
    [InlineData("reports: {r: {every: 7m, fields: {n: count()}}}", "divide")]
    [InlineData("reports: {r: {every: 5m, over: 1m, fields: {n: count()}}}", "shorter")]
    [InlineData("reports: {r: {every: 1s, over: 1d, fields: {n: count()}}}", "1,440")]
    [InlineData("reports: {r: {every: 1m, session: 1m, fields: {n: count()}}}", "session")]
    [InlineData("reports: {r: {fields: {n: count()}}}", "every")]
    [InlineData("reports: {r: {every: 1m, fields: {n: amount}}}", "amount")]
    [InlineData("reports: {r: {every: 1m, per: usr, fields: {n: count()}}}", "did you mean `user`")]
    [InlineData("reports: {r: {every: 1m, fields: {revision: count()}}}", "revision")]
    [InlineData("reports: {decisions: {every: 1m, fields: {n: count()}}}", "decisions")]
    [InlineData("features: {f: count_by(user)}", "report")]
    [InlineData("outputs: {'../x': {record: true}}", "name")]
    [InlineData("outputs: {o: {report: nothing, record: true}}", "no report `nothing`")]
    [InlineData("outputs: {o: {record: true, feed_back: pay}}", "loop")]
    [InlineData("reports: {r: {every: 1m, fields: {n: count()}}}\noutputs: {o: {report: r, record: true, feed_back: pay}}", "loop")]
    [InlineData("outputs: {x: {record: true}}\nviews: {X: {per: user, fields: {u: user}}}", "`X`")]
    [InlineData("views: {v: {fields: {u: user}}}", "per")]
    public void A_fault_in_a_report_output_or_view_is_a_pack_error(string yaml, string words)
    {
        var loaded = Packs.TryLoad(Packs.Pay + yaml);
        Assert.Null(loaded.Pack);
        Assert.Contains(
            words,
            string.Join('\n', loaded.Diagnostics.Select(found => $"{found.Message}; {found.Fix}")),
            StringComparison.Ordinal
        );
    }
}
