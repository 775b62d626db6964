namespace Weir.Tests.Engine;

public class RuleTests
{
    [Theory]
    [InlineData(127)]
    [InlineData(128)]
    [InlineData(900)]
    public void A_reason_of_any_length_is_kept_whole_beside_the_next(int length)
    {
        using var rig = new EngineRig(
            Packs.Pay + "rules: {a: {when: true, score: 1, reason: '{device}'}, b: {when: true, score: 2, reason: next}}"
        );
        string text = new Random(1).GetString("abc", length);
        Assert.Equal([text, "next"], rig.Pay(0, device: text)["reasons"]!.AsArray().Select(reason => (string)reason!["text"]!));
    }

    [Theory]
    [InlineData("a: {when: true, score: 39.99}", "ALLOW", "39.99")]
    [InlineData("a: {when: true, score: 30}, b: {when: true, score: 10}", "FLAG", "40")]
    [InlineData("a: {when: true, score: 80}, b: {when: true, score: -15}", "FLAG", "65")]
    [InlineData("a: {when: true, score: 70, outcome: FLAG}", "BLOCK", "70")]
    [InlineData("a: {when: true, outcome: FLAG}, b: {when: true, outcome: ALLOW}", "ALLOW", "0")]
    [InlineData("a: {when: true, outcome: ALLOW}, b: {when: true, outcome: BLOCK}", "BLOCK", "0")]
    [InlineData("a: {when: true, score: amount}", "ALLOW", "0")]
    [InlineData("a: {when: amount > 0, outcome: BLOCK}", "ALLOW", "0")]
    [InlineData("a: {when: true, score: sqrt(0.01)}, b: {when: true, score: sqrt(0.04)}", "ALLOW", "0.3")]
    [InlineData("a: {when: true, score: 99, outcome: BLOCK, shadow: true}", "ALLOW", "0")]
    public void Outcomes_and_scores_combine(string rules, string outcome, string score)
    {
        using var rig = new EngineRig(Packs.Pay + $"rules: {{{rules}}}\ndecision: {{flag: 40, block: 70}}");
        var decision = new[] { rig.Pay(0) };
        Assert.Equal((outcome, score), (decision.Column("outcome"), decision.Column("score")));
    }

    [Fact]
    public void The_score_can_be_the_highest_instead_of_the_sum()
    {
        using var rig = new EngineRig(
            Packs.Pay + "rules: {a: {when: true, score: 30}, b: {when: true, score: 35.5}}\ndecision: {score: max, flag: 40}"
        );
        Assert.Equal("35.5", new[] { rig.Pay(0) }.Column("score"));
    }

    [Fact]
    public void A_decision_has_exactly_the_documented_members()
    {
        var pack = Packs.Load(
            Packs.Pay
                + """
                features: {gap: at - at + 90s, n: count() per user, when: at}
                rules:
                  first: {when: true, score: 60, reason: "{n} by {user} in {gap}, {{really}} {device}"}
                  trial: {when: true, score: 1, shadow: true}
                decision: {flag: 40}
                """
        );
        using var rig = new EngineRig(pack);
        Assert.Equal(
            """{"id":"e1","type":"pay","time":"2026-03-01T12:00:00.5Z","key":"u","outcome":"FLAG","score":60,"reasons":[{"rule":"first","score":60,"text":"1 by u in 90s, {really} null"}],"shadow":[{"rule":"trial","score":1,"text":"trial"}],"features":{"gap":90,"n":1,"when":"2026-03-01T12:00:00.5Z"},"pack":"@"}""".Replace(
                "@",
                pack.Version,
                StringComparison.Ordinal
            ),
            rig.Pay(0.5m).ToJsonString()
        );
    }

    [Fact]
    public void A_long_reason_is_cut_between_characters()
    {
        using var rig = new EngineRig(Packs.Pay + "rules: {a: {when: true, reason: '{device}'}}");
        Assert.Equal(new string('é', 2046) + "…", new[] { rig.Pay(0, device: new string('é', 3000)) }.Reasons("text"));
    }

    [Fact]
    public void A_budget_can_sum_scores_and_share_nothing_with_a_plain_count()
    {
        using var rig = new EngineRig(
            Packs.Pay
                + """
                features: {n: count() per user over 1h, heat: prior sum(decision.score) per user over 1h}
                rules: {a: {when: not event.late, score: amount}}
                decision: {flag: 40}
                """
        );
        var decisions = new[] { rig.Pay(0, amount: 5), rig.Pay(2, amount: 7), rig.Pay(1, amount: 1) };
        Assert.Equal(("1 2 2", "0 5 12"), (decisions.Column("n"), decisions.Column("heat")));
    }

    [Fact]
    public void An_aggregation_reads_other_features_as_they_stood_for_each_event()
    {
        using var rig = new EngineRig(
            Packs.Pay
                + """
                features:
                  usual_gap: avg(gap) where gap < 1h per user over last 2
                  gap: at - previous
                  previous: prior last(at) per user
                  refunds: avg(amount < 0) per user
                """
        );
        var decisions = new[]
        {
            rig.Pay(0, amount: 1),
            rig.Pay(10, amount: -1),
            rig.Pay(40),
            rig.Pay(9000, amount: 1),
            rig.Pay(9005, amount: 1),
        };
        Assert.Equal(
            ("null 10 20 20 17.5", "0 0.5 0.3333333333333333333333333333 0.25 0.2"),
            (decisions.Column("usual_gap"), decisions.Column("refunds"))
        );
    }

    [Fact]
    public void A_type_has_only_the_features_that_it_can_read_and_keys_meet_as_text()
    {
        using var rig = new EngineRig(
            """
            name: bank
            events:
              account: {match: {kind: account}, key: customer, fields: {customer: int, cap: int}}
              spend: {key: customer, fields: {customer: text, shop: text, amount: decimal}}
            features:
              current_cap: last(cap) of account per customer
              visits: count() of spend per shop
              left: current_cap - amount
            """
        );
        Assert.Equal("""{"current_cap":50}""", rig.Send("""{"kind":"account","customer":7,"cap":50}""")["features"]!.ToJsonString());
        Assert.Equal(
            """{"current_cap":50,"visits":1,"left":37.5}""",
            rig.Send("""{"customer":"7","shop":"s","amount":12.5}""")["features"]!.ToJsonString()
        );
    }
}
