using System.Text.Json.Nodes;

namespace Weir.Tests.Results;

public class OutputAndViewTests
{
    private const string Strikes = """
        name: test
        events:
          strike: {match: {kind: strike}, id: id, time: at, key: user, fields: {id: text, at: time, user: text, size: decimal}}
          pay: {id: id, time: at, key: user, fields: {id: text, at: time, user: text, amount: "decimal?"}}
        features: {strikes: count() of strike per user}
        rules: {out: {of: pay, when: strikes >= 1, outcome: BLOCK}}
        outputs:
          strikes_given:
            of: pay
            when: amount > 100 or amount is null
            feed_back: strike
            fixed: {kind: strike}
            fields: {id: document.id, at: at, user: user, size: amount}
        """;

    [Fact]
    public void A_fed_back_event_is_decided_before_the_next_and_its_echo_is_a_duplicate()
    {
        using var rig = new EngineRig(Strikes);
        JsonNode[] decisions = [rig.Pay(0, amount: 500), rig.Pay(0, amount: 1), rig.Send(rig["strikes_given"][0].ToJsonString())];
        Assert.Equal(("ALLOW BLOCK ALLOW", "- - true"), (decisions.Column("outcome"), decisions.Column("duplicate")));
        Assert.Equal(("strike", "true"), (rig.FedBack.Column("type"), rig.FedBack.Column("fed_back")));
    }

    [Fact]
    public void A_document_that_cannot_be_fed_back_is_rejected_and_its_cause_stands()
    {
        using var rig = new EngineRig(Strikes);
        Assert.Equal("ALLOW", rig.Pay(0)["outcome"]!.ToString());
        Assert.Matches("`strikes_given` cannot feed this back: .*`size`", rig.FedBack.Column("error"));
    }

    [Fact]
    public void A_document_s_id_depends_on_its_cause_alone()
    {
        const string Pack =
            Packs.Pay + "rules: {a: {when: 'true'}, b: {when: 'true'}}\noutputs: {o: {each: rule, fields: {rule: rule.name}}}";
        using EngineRig first = new(Pack),
            second = new(Pack + "\nfeatures: {n: count()}");
        second.Pay(0, id: "earlier");
        first.Pay(1, id: "x");
        second.Pay(1, id: "x");
        Assert.Equal(first.Emitted.Select(document => document.Id), second.Emitted.Skip(2).Select(document => document.Id));
        Assert.Equal(4, second.Emitted.DistinctBy(document => document.Id).Count());
        // Receivers tell repeats by it, so it holds from release to release.
        Assert.Equal("fb71cf93-2742-853d-add2-cc024312f5a4", first.Emitted[0].Id);
    }

    [Fact]
    public void A_view_keeps_each_value_from_the_latest_event_that_had_one_until_it_expires()
    {
        using var rig = new EngineRig(
            Packs.Pay
                + "views: {v: {where: device is not null, per: user, expires: 1h, fields: {user: user, at: {device: device}, amount: amount}}}"
        );
        rig.Pay(0, "gone", 1, "d");
        rig.Pay(3000, "u", 5, "older");
        rig.Pay(3020, "u", null, "latest");
        rig.Pay(3010, "u", 7, "late");
        rig.PassTo(3900);
        rig.Finish();
        Assert.Equal("""{"user":"u","at":{"device":"latest"},"amount":7}""", Assert.Single(rig["v"]).ToJsonString());
    }

    [Fact]
    public void One_stray_time_does_not_roll_a_view_over()
    {
        using var rig = new EngineRig(
            Packs.Pay + "features: {today: count() per user over calendar day}\nviews: {v: {per: user, fields: {today: today}}}"
        );
        rig.PassTo(0);
        rig.Pay(1_000_000, "stray");
        rig.Finish();
        Assert.Equal("5 1", rig["v"].Column("today"));
    }

    [Fact]
    public void A_fed_back_row_without_a_time_is_not_late_for_a_report()
    {
        using var rig = new EngineRig(
            """
            name: test
            events:
              total: {match: {kind: total}, key: kind, fields: {kind: text}}
              pay: {time: at, key: user, fields: {at: time, user: text}}
            reports: {hours: {of: pay, every: 1h, fields: {n: count()}}, totals: {of: total, every: 10m, fields: {n: count()}}}
            outputs: {o: {report: hours, feed_back: total, fixed: {kind: total}}}
            """
        );
        for (int hour = 0; hour < 4; hour++)
            rig.PassTo(3600 * hour + 60);
        rig.Finish();
        Assert.Equal(4, rig["totals"].Sum(row => (int)row["n"]!));
    }

    [Fact]
    [StartsProcess]
    public void Run_writes_a_file_for_each_result_and_passes_records_through_byte_for_byte()
    {
        const string Record = """{ "id":"a", "at":"2026-03-01T12:00:00Z","user":"\u0075","amount":1.50e1, "note":["é",{}] }""";
        using var folder = new TempFolder();
        folder.Write("in.jsonl", Record + "\r\n");
        folder.Write("in.csv", "id,at,user,amount,note\nb,2026-03-01T12:00:01Z,u,2,\"x, y\"\n");
        folder.Write(
            "pack.yaml",
            Packs.Pay
                + """
                features: {today: sum(amount) per user over calendar day}
                reports: {days: {every: 1d, fields: {total: sum(amount)}}}
                outputs: {copies: {record: true}, none: {when: 'false', record: true}}
                views: {users: {per: user, fields: {today: today}}}
                """
        );
        Assert.Equal(0, WeirProcess.Run(folder.Root, "run . in.jsonl in.csv --out out").Status);
        string Read(string name) => File.ReadAllText(folder[$"out/{name}.jsonl"]);
        Assert.StartsWith(Record + "\n", Read("copies"), StringComparison.Ordinal);
        Assert.Equal("x, y", JsonLines.Parse(Read("copies"))[1]["note"]!.ToString());
        Assert.Equal(
            ("17", "17", ""),
            (JsonLines.Parse(Read("days")).Column("total"), JsonLines.Parse(Read("users")).Column("today"), Read("none"))
        );
    }
}
