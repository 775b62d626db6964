using System.Globalization;
using Weir.Language.Values;

namespace Weir.Tests.Language;

public class ExpressionTests
{
    private const string Pack = """
        name: expressions
        timezone: Asia/Kolkata
        params: {limit: 1_000, since: 2026-03-01, codes: [5411, 7995], zip: 01234, loss: -2.5}
        lists:
          risky: [d_13, "0742", a name longer than fifteen bytes]
          offices: [10.0.0.0/8, 192.168.1.7, "2001:db8::/32"]
          rates: {EUR: 1.08, 978: 1.08}
          owners: {d_13: a name longer than fifteen bytes}
          waits: {d_13: 2h}
        events:
          e: {id: id, time: at, key: id, fields: {id: text, at: time, n: int, x: decimal, f: float, s: text, tags: list, none: "decimal?", blank: "text?"}}

        """;

    private const string Event =
        """{"id":"d_13","at":"2026-03-01T19:00:00Z","n":7,"x":2.5,"f":1.005,"s":"Zoë's Café, Zürich","tags":["a","b c"]}""";

    [Theory]
    [InlineData("1 + 2 * 3 - -n", "14")]
    [InlineData("n / 2", "3.5")]
    [InlineData("-n % 4", "-3")]
    [InlineData("x * 0.1 + 0.05", "0.3")]
    [InlineData("x + loss", "0")]
    [InlineData("f * 2", "2.01")]
    [InlineData("n / 0", "null")]
    [InlineData("n / 0.0000000000000000000000000001", "null")]
    [InlineData("n % 0", "null")]
    [InlineData("f / 0", "null")]
    [InlineData("ln(n - 7)", "null")]
    [InlineData("sqrt(-x)", "null")]
    [InlineData("none + 1", "null")]
    [InlineData("-none", "null")]
    [InlineData("none ?? 1 + 1", "2")]
    [InlineData("none ?? 3 > 2", "true")]
    [InlineData("none == none or none != 1 or none < 1 or none >= 1", "false")]
    [InlineData("none in [1] or none not in [1] or blank in @risky or blank not in @risky or blank not in tags", "false")]
    [InlineData("not none > 1", "true")]
    [InlineData("not null", "true")]
    [InlineData("none is null and n is not null", "true")]
    [InlineData("true or false and false", "true")]
    [InlineData("if none > 1 then 1 else if n > 1 then 2.5 else 3", "2.5")]
    [InlineData("n == 7.0 and x > 2 and f < x and n <= 7", "true")]
    [InlineData("id < \"e\" and s != id", "true")]
    [InlineData("id + \"/\" + s", "d_13/Zoë's Café, Zürich")]
    [InlineData("n in [1, 7.0] and n + 5404 in codes and s in [\"x\", s] and n not in []", "true")]
    [InlineData("id in @risky and n + 735 in @risky and \"742\" not in @risky and \"b c\" in tags", "true")]
    [InlineData("lookup(@owners, id) in @risky", "true")]
    [InlineData("lookup(@rates, \"EUR\") * x + lookup(@rates, 978)", "3.78")]
    [InlineData("lookup(@rates, id)", "null")]
    [InlineData("lookup(@waits, id)", "7200")]
    [InlineData("zip", "01234")]
    [InlineData("limit", "1000")]
    [InlineData("tags", "[\"a\",\"b c\"]")]
    [InlineData("tags == [\"a\", \"b c\"]", "true")]
    [InlineData("round(x)", "3")]
    [InlineData("round(-x)", "-3")]
    [InlineData("round(f, 2)", "1.01")]
    [InlineData("round(n * 150, -2)", "1100")]
    [InlineData("floor(-x) + ceil(f) * 10", "17")]
    [InlineData("abs(-x) + abs(n) + abs(-f)", "10.504999999999999")]
    [InlineData("least(n, x, 9) + greatest(n, x)", "9.5")]
    [InlineData("greatest(n, none)", "null")]
    [InlineData("upper(s) + lower(\"AB\")", "ZOË'S CAFÉ, ZÜRICHab")]
    [InlineData("len(s) * 10 + len(tags)", "182")]
    [InlineData("contains(s, \"Café\") and contains(tags, \"a\") and starts_with(s, \"Zoë\") and ends_with(s, \"ich\")", "true")]
    [InlineData("contains(blank, \"a\") or contains(tags, \"b\") or starts_with(s, \"zo\")", "false")]
    [InlineData("matches(id, \"^d_\\d+$\") and matches(s, \"(?i)café\") and not matches(s, \"^Café\")", "true")]
    [InlineData("year(at) * 1000000 + month(at) * 10000 + day(at) * 100 + hour(at)", "2026030200")]
    [InlineData("weekday(at)", "1")]
    [InlineData("at - since", "88200")]
    [InlineData("at > \"2026-03-01T18:59:59Z\" and at == event.time", "true")]
    [InlineData("at + 1d - 250ms", "2026-03-02T18:59:59.75Z")]
    [InlineData("seconds(1.5h * n / 2) + 1h / 40m", "18901.5")]
    [InlineData("round(km(52.23, 21.01, 50.06, n + 12.94), 1)", "252.6")]
    [InlineData("km(none, 0, 0, 0)", "null")]
    [InlineData(
        "in_cidr(\"10.1.2.3\", \"10.0.0.0/8\") and in_cidr(\"::ffff:10.1.2.3\", @offices) and in_cidr(\"2001:db8::1\", @offices)",
        "true"
    )]
    [InlineData(
        "in_cidr(\"11.0.0.0\", @offices) or in_cidr(\"10.1\", @offices) or in_cidr(s, \"0.0.0.0/0\") or in_cidr(\"192.168.1.8\", @offices)",
        "false"
    )]
    [InlineData("event.id + event.type", "d_13e")]
    public void An_expression_has_its_documented_value(string expression, string value)
    {
        using var rig = new EngineRig(Pack + $"features:\n  result: |-\n    {expression}");
        Assert.Equal(value, new[] { rig.Send(Event) }.Column("result"));
    }

    [Theory]
    [InlineData("n * 9223372036854775807")]
    [InlineData("x * 79228162514264337593543950335")]
    [InlineData("at + 36500d * n * 100")]
    [InlineData("abs(n - 7 - 9223372036854775807 - 1)")]
    public void A_result_that_does_not_fit_is_an_overflow(string expression)
    {
        using var rig = new EngineRig(Pack + $"features:\n  result: {expression}");
        Assert.Contains("feature `result` overflows", rig.Send(Event)["error"]?.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void Decimals_are_written_and_read_as_the_framework_does()
    {
        var random = new Random(1);
        var heap = new TextHeap();
        for (int i = 0; i < 50_000; i++)
        {
            int Bits(int most) => random.Next(3) == 0 ? 0 : random.Next() >> random.Next(most) << random.Next(2);
            var number = new decimal(Bits(31), Bits(31), Bits(31), random.Next(2) == 0, (byte)random.Next(29));
            string text = ValueText.ToString(Value.Of(number), heap);
            Assert.Equal(number == 0 ? "0" : number.ToString("0.############################", CultureInfo.InvariantCulture), text);
            Assert.Equal(
                (NumberProblem.None, Value.Of(number)),
                (NumberText.ParseDecimal(System.Text.Encoding.UTF8.GetBytes(text), out var read), read)
            );
        }
    }
}
