namespace Weir.Tests.Language;

public class PackLoadingTests
{
    private const string Limit =
        Packs.Pay
        + "params: {limit: '${LIMIT:-10}', window: 1h}\nfeatures: {over_limit: amount > limit, n: count() where over_limit per user over window}";

    [Fact]
    public void Set_beats_the_environment_which_beats_the_default()
    {
        static string OverLimit(Dictionary<string, string>? set, string? variable)
        {
            using var rig = new EngineRig(Packs.Load(Limit, set, variables: new() { ["LIMIT"] = variable }));
            return new[] { rig.Pay(0, amount: 15), rig.Pay(0, amount: 25) }.Column("over_limit");
        }

        Assert.Equal(
            ["true true", "true true", "false true", "false false"],
            [OverLimit(null, null), OverLimit(null, ""), OverLimit(null, "20.5"), OverLimit(new() { ["limit"] = "30" }, "20")]
        );
    }

    [Theory]
    [InlineData("limit", "lots", "the param `limit` cannot be set to `lots`; give it a number")]
    [InlineData("window", "60", "the param `window` cannot be set to `60`; give it a duration such as `5m`")]
    [InlineData("limt", "1", "no param `limt` to set; did you mean `limit`?")]
    public void A_wrong_override_is_an_error(string name, string value, string message) =>
        Assert.Contains(
            message,
            Assert.Single(Packs.TryLoad(Limit, new() { [name] = value }).Diagnostics).ToString(),
            StringComparison.Ordinal
        );

    [Fact]
    public void The_version_follows_content_params_and_list_files_but_not_line_endings()
    {
        const string Pack = Limit + "\nlists: {a: a.txt}";
        static string Version(string pack, string limit = "10", string list = "x") =>
            Packs.Load(pack, new() { ["limit"] = limit }, new() { ["a.txt"] = list }).Version;

        Assert.Matches("^test@[0-9a-f]{8}$", Version(Pack));
        Assert.Equal(Version(Pack), Version("\uFEFF" + Pack.ReplaceLineEndings("\r\n")));
        Assert.Distinct([Version(Pack), Version(Pack + "\nremember: 1d"), Version(Pack, limit: "11"), Version(Pack, list: "y")]);
    }

    [Fact]
    public void A_feature_is_known_by_its_definition_and_not_by_its_name()
    {
        static string Signature(string rest) => Packs.Load(Packs.Pay + rest).Aggregations[0].Signature;

        string original = Signature("params: {p: 10}\nfeatures: {big: amount > p, n: count() where big per user over 1h}");
        Assert.Equal(original, Signature("features: {renamed: count() of pay where (amount>10) per user over 60m}"));
        Assert.Distinct([
            original,
            Signature("params: {p: 11}\nfeatures: {big: amount > p, n: count() where big per user over 1h}"),
            Signature("features: {n: count() where amount >= 10 per user over 1h}"),
            Signature("features: {n: count() where amount > 10 per device over 1h}"),
            Signature("features: {n: count() where amount > 10 per user over 2h}"),
            Signature("features: {n: count() per user over calendar day}"),
            Signature("timezone: Asia/Tokyo\nfeatures: {n: count() per user over calendar day}"),
        ]);
    }

    [Theory]
    [InlineData("a.txt", "\uFEFF# stolen\r\n d_1 \r\n\r\nSmith, J\r\n", "device in @a", "Smith, J", "true")]
    [InlineData("a.txt", "d_1\n", "device in @a", "d_2", "false")]
    [InlineData("a.txt", "EUR\t1.08\n", "lookup(@a, device)", "EUR", "1.08")]
    [InlineData("a.csv", "currency,rate\nEUR,1.08\nGBP,1.27\n", "lookup(@a, device) * 2", "GBP", "2.54")]
    [InlineData("a.csv", "\"Smith, \"\"J\"\"\",gold\n", "lookup(@a, device)", "Smith, \"J\"", "gold")]
    [InlineData("a.csv", "EUR;1.08\n", "lookup(@a, device)", "EUR", "1.08")]
    public void Lists_and_tables_are_read_from_files(string name, string text, string expression, string device, string value)
    {
        using var rig = new EngineRig(
            Packs.Load(Packs.Pay + $"lists: {{a: {name}}}\nfeatures:\n  f: {expression}", files: new() { [name] = text })
        );
        Assert.Equal(value, new[] { rig.Pay(0, device: device) }.Column("f"));
    }
}
