using Weir.Language.Diagnostics;

namespace Weir.Tests.Language;

/// <summary>Each fault gives one message, with its place and its fix.</summary>
public class DiagnosticTests
{
    private const string TwoTypes = """
        name: test
        events:
          a: {match: {kind: a}, key: user, fields: {user: text, x: int}}
          b: {key: user, fields: {user: text, y: int}}

        """;

    [Theory]
    [InlineData("amount > 'x'", "6: cannot compare a decimal with text; put the number in quotes, or declare the field as a number")]
    [InlineData("at - at > 60", "6: cannot compare a duration with an int; give the number a unit, as in `60s`, or use `seconds(…)`")]
    [InlineData("at > 'soon'", "11: \"soon\" is not a time; write it like \"2026-03-01T12:00:00Z\"")]
    [InlineData("user * 2", "6: `*` does not apply to text and an int; put the number in quotes, or declare the field as a number")]
    [InlineData("amout > 1", "6: no field, feature or param `amout`; did you mean `amount`?")]
    [InlineData("user == admin", "14: no field, feature or param `admin`; declare it or, if it is meant as text, write \"admin\"")]
    [InlineData("amount = 1", "13: unexpected `=`; to compare, write `==`")]
    [InlineData("amount > 1 && true", "17: `&&` is not an operator; write `and`")]
    [InlineData("1 < amount < 2", "17: comparisons cannot be chained; write `a < b and b < c`")]
    [InlineData("amount and true", "6: expected a condition, but this is a decimal; compare it with something, or add `is not null`")]
    [InlineData("user in @stolen", "14: no list `@stolen`; declare it under `lists`")]
    [InlineData("rund(amount)", "6: no function `rund`; did you mean `round`?")]
    [InlineData("km(1, 2)", "6: `km` cannot take 2 arguments; write `km(lat1, lon1, lat2, lon2)`")]
    [InlineData(
        "1 + sum(amount)",
        "10: the aggregation `sum` cannot stand inside an expression; make it a feature of its own, and use that feature's name here"
    )]
    [InlineData(
        "matches(user, '(a)(?=b)')",
        "20: this pattern cannot be matched in linear time; leave out look-arounds, back-references and very large repeat counts"
    )]
    [InlineData("matches(user, device)", "20: a pattern must be known when the pack loads; use a literal or a param")]
    [InlineData("in_cidr(user, '10.0.0.0/33')", "20: `10.0.0.0/33` is not an IP range; write it like 10.0.0.0/8 or 2001:db8::/32")]
    [InlineData("9223372036854775807 + 1", "6: this is too large for an int")]
    [InlineData(
        "decision.score",
        "6: `decision.score` is not known until the rules have run; read it in the argument or `where` of a `prior` aggregation"
    )]
    [InlineData("f + 1", "6: features read each other in a cycle: f → f; compute one of them from fields alone")]
    [InlineData("sum(user)", "10: `sum` cannot aggregate text; use a number or a duration, or `count` or `distinct`")]
    [InlineData("count() over 60", "19: expected a duration, but this is an int; write it with a unit, as in `60s`")]
    [InlineData("count() over 5min", "19: `5min` is not a duration; write one number and one of `ms`, `s`, `m`, `h` or `d`, up to 36500d")]
    [InlineData("count() over 0s", "19: this duration must be above 0s and at most 36500d")]
    [InlineData("count() over last 0", "24: `last` takes from 1 to 1,000,000 events")]
    [InlineData(
        "count() over last amount",
        "24: `amount` changes from event to event, and this must be known when the pack loads; use a literal or a param"
    )]
    [InlineData("count() per usr", "18: no field, feature or param `usr`; did you mean `user`?")]
    [InlineData("count() of pays", "17: no event type `pays`; did you mean `pay`?")]
    [InlineData("percentile(amount, 90)", "25: this must be from 0 to 1; write `percentile(x, 0.9)`")]
    [InlineData("ewma(amount, 0.1) over 1h", "24: `ewma` takes no `over` or `delayed`; remove it, since old values fade by themselves")]
    [InlineData("seen(device)", "6: `seen` would always find the event's own value; write `prior seen(…)`")]
    [InlineData(
        "sum(decision.score)",
        "10: an aggregation that reads the decision cannot include the event being decided; write `prior sum(…)`"
    )]
    [InlineData("prior count() where decision.outcome != 'BLOCKED'", "46: `decision.outcome` is never \"BLOCKED\"; did you mean `BLOCK`?")]
    public void A_wrong_feature(string feature, string message) =>
        Assert.Equal($"5:{message}", Only(Packs.Pay + $"features:\n  f: {feature}"));

    [Theory]
    [InlineData("feature: {}", "4:1: the pack has an unknown key `feature`; did you mean `features`?")]
    [InlineData("timezone: Kolkata", "4:11: no time zone `Kolkata`; did you mean `Asia/Kolkata`?")]
    [InlineData("timezone: IST", "4:11: no time zone `IST`; use an IANA name such as `Europe/Belgrade`")]
    [InlineData("lists: {a: {x: 1, y: null}}", "4:19: `y` has no value; leave the entry out, and `lookup` gives null for it")]
    [InlineData("params: {a: 99999999999d}", "4:13: a duration may be at most 36500d; put it in quotes if it is text")]
    [InlineData("lateness: 5", "4:11: expected a duration, but this is an int; write it with a unit, as in `5m`")]
    [InlineData(
        "features: {amount: 1}",
        "4:12: `amount` is already a field; rename one, since fields, features and params share their names"
    )]
    [InlineData("features: {a: 1, a: 2}", "4:18: `a` is given twice; remove or rename one")]
    [InlineData("features: {a: b, b: a}", "4:21: features read each other in a cycle: a → b → a; compute one of them from fields alone")]
    [InlineData(
        "lists: {a: nowhere.txt}",
        "4:12: there is no file `nowhere.txt`; give a path from the pack's folder, or write the entries in square brackets"
    )]
    [InlineData("params: {a: '${UNSET}'}", "4:13: the variable UNSET is not set; set it, or write `${UNSET:-default}`")]
    [InlineData("rules: {r: {wen: true}}", "4:13: rule `r` has an unknown key `wen`; did you mean `when`?")]
    [InlineData("rules: {r: {when: true, outcome: block}}", "4:34: `outcome` cannot be `block`; did you mean `BLOCK`?")]
    [InlineData("rules: {r: {when: true, reason: 'by {usr}'}}", "4:38: no field, feature or param `usr`; did you mean `user`?")]
    [InlineData(
        "decision: {flag: amount}",
        "4:18: `amount` changes from event to event, and this must be known when the pack loads; use a literal or a param"
    )]
    public void A_wrong_section(string section, string message) => Assert.Equal(message, Only(Packs.Pay + section));

    [Theory]
    [InlineData("key: user, fields: {user: string}", "2:40: no type `string`; did you mean `text`?")]
    [InlineData("key: usr, fields: {user: text}", "2:19: no field `usr`; did you mean `user`?")]
    [InlineData(
        "key: user, fields: {user: 'text?'}",
        "2:19: the key `user` cannot be optional; every decision is about someone, so make the field required"
    )]
    [InlineData("fields: {user: text}", "2:10: event type `e` has no `key`; name the field that says whom a decision is about")]
    [InlineData("key: user, time: user, fields: {user: text}", "2:31: `user` is not a time; declare it as `user: time`")]
    [InlineData("key: user, fields: {user: {type: text, unit: s}}", "2:53: `unit` applies to a time only; remove it")]
    public void A_wrong_event_type(string body, string message) => Assert.Equal(message, Only($"name: test\nevents: {{e: {{{body}}}}}"));

    [Theory]
    [InlineData("features: {f: count()}", "5:15: feature `f` must say which event types it is for, since the pack has several; add `of a`")]
    [InlineData("rules: {r: {when: true}}", "5:9: rule `r` must say which event types it is for, since the pack has several; add `of: a`")]
    [InlineData("rules: {r: {of: b, when: x > 1}}", "5:26: event type `b` has no field `x`; add it to the type's `fields`, or change `of`")]
    [InlineData(
        "features: {f: x + 1}\nrules: {r: {of: b, when: f > 1}}",
        "6:26: event type `b` cannot read `f`, since it has no field `x`; add the field, or change `of`"
    )]
    [InlineData(
        "features: {f: x + y}",
        "5:12: no event type can read `f`: `a` has no `y`, `b` has no `x`; bring a field over from another type with `last(…) of TYPE per …`"
    )]
    public void A_wrong_use_of_several_types(string section, string message) => Assert.Equal(message, Only(TwoTypes + section));

    [Theory]
    [InlineData("features: {f: prior sum(decision.score)}", "never reads `event.late`")]
    [InlineData("features: {f: amount == null}", "always false; write `is null`")]
    [InlineData("rules: {r: {when: true, score: 1}}", "no score can change an outcome")]
    [InlineData("decision: {flag: 70, block: 40}", "no score gives FLAG")]
    public void A_likely_mistake_is_a_warning(string section, string words)
    {
        var loaded = Packs.TryLoad(Packs.Pay + section);
        Assert.NotNull(loaded.Pack);
        Assert.Contains(words, Assert.Single(loaded.Diagnostics).ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void All_errors_come_at_once_each_under_its_line()
    {
        var loaded = Packs.TryLoad(
            Packs.Pay
                + """
                features:
                  orders_60s: count() per user over 60s
                  broken: amount +
                rules:
                  fast:
                    when: >-
                      broken > 1 and
                      order_60s > 3
                """
        );
        Assert.Equal(
            """
            pack.yaml:6:19: error: expected a value, but found the end
              6 |   broken: amount +
                |                   ^
            pack.yaml:11:7: error: no feature `order_60s`; did you mean `orders_60s`?
              11 |       order_60s > 3
                 |       ^^^^^^^^^
            """,
            string.Join('\n', loaded.Diagnostics)
        );
    }

    [Fact]
    public void Nesting_aliases_and_patterns_have_limits()
    {
        string bomb = "a0: &a0 [x, x]\n" + string.Concat(Enumerable.Range(1, 40).Select(i => $"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n"));
        Assert.Contains("aliases may repeat at most", Only(bomb), StringComparison.Ordinal);
        Assert.Contains("nested more than 64 levels", Only("a: " + new string('[', 500) + new string(']', 500)), StringComparison.Ordinal);
        foreach (
            string deep in new[]
            {
                new string('(', 100_000) + "1",
                new string('-', 100_000) + "1",
                "1" + string.Concat(Enumerable.Repeat(" + 1", 100_000)),
            }
        )
        {
            Assert.Contains("nested more than 200 levels", Only(Packs.Pay + $"features:\n  f: '{deep}'"), StringComparison.Ordinal);
        }

        Assert.Contains(
            "at most 1,000 characters",
            Only(Packs.Pay + $"features:\n  f: matches(user, '{new string('a', 1001)}')"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void No_damage_to_a_pack_crashes_the_loader()
    {
        string pack = File.ReadAllText(Repository.PathOf("packs/delivery/pack.yaml"));
        string[] pieces =
        [
            "",
            "",
            ":",
            "{",
            "}",
            "[",
            "]",
            "\n",
            "\n  ",
            "'",
            "\"",
            "- ",
            "&a ",
            "*a",
            "?",
            "null",
            "(",
            ")",
            "@",
            ",",
            "${",
            " per ",
            " of ",
            "\\",
            "\t",
            "é",
        ];
        var random = new Random(1);
        for (int i = 0; i < 3000; i++)
        {
            int at = random.Next(pack.Length - 12);
            var loaded = Packs.TryLoad(pack[..at] + pieces[random.Next(pieces.Length)] + pack[(at + random.Next(12))..]);
            Assert.Equal(
                loaded.Pack is null,
                loaded.Diagnostics.Any(found => found.ToString().Contains(": error: ", StringComparison.Ordinal))
            );
        }
    }

    private static string Only(string yaml)
    {
        var loaded = Packs.TryLoad(yaml);
        Assert.Null(loaded.Pack);
        string first = Assert.Single(loaded.Diagnostics, found => found.Severity == Severity.Error).ToString().Split('\n')[0];
        return first["pack.yaml:".Length..].Replace(" error:", "", StringComparison.Ordinal);
    }
}
