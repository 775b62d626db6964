using System.Globalization;
using Weir.Formats.Input;

namespace Weir.Tests.Cli;

/// <summary>Files as people have them, through the real program.</summary>
public sealed class MessyFileTests : IDisposable
{
    private const string Pack = """
        name: messy
        lists: {banned: banned.csv}
        events:
          pay:
            time: at
            key: user
            fields: {at: time, user: text, amount: decimal}
        features:
          seen: amount
          listed: user in @banned

        """;

    private readonly TempFolder _folder = new();

    public MessyFileTests()
    {
        _folder.Write("pack.yaml", Pack);
        _folder.Write("banned.csv", "nobody\n");
    }

    [Theory]
    [InlineData("at;user;amount\n13.02.2026 10:00;u;1.234,50 €\n", "2026-02-13T10:00:00Z u 1234.5")]
    [InlineData("at,user,amount\n2/13/2026 1:05 PM,u,\"($1,234.50)\"\n", "2026-02-13T13:05:00Z u -1234.5")]
    [InlineData("AT\tUser \tAmount\r\n13 Feb 2026\tu\t12.5-\r\n", "2026-02-13T00:00:00Z u -12.5")]
    [InlineData("Card export\n\nat|user|amount\n2026-02-13 10:00:00 CET|=\"007\"|1 000\n", "2026-02-13T09:00:00Z 007 1000")]
    [InlineData("at,user,amount\n46066.5,u,1\n", "2026-02-13T12:00:00Z u 1")]
    [InlineData("[\n {\n  \"at\": \"2026-02-13T00:00:00Z\",\n  \"user\": \"u\",\n  \"amount\": 2\n }\n]\n", "2026-02-13T00:00:00Z u 2")]
    public void A_spelling_gives_its_value(string text, string expected)
    {
        var decision = Assert.Single(Run(text).Lines);
        Assert.Equal(
            expected,
            $"{decision.At("time")} {decision.At("key")} {((decimal)decision["features"]!["seen"]!).ToString("0.##", CultureInfo.InvariantCulture)}"
        );
    }

    [Theory]
    [InlineData("at,user,amount\n01/02/2026,u,1\n", "--dates dmy", "2026-02-01T00:00:00Z")]
    [InlineData("at,user,amount\n26/03/01,u,1\n26/03/02,u,1\n26/03/03,u,1\n", "--dates ymd", "2026-03-01T00:00:00Z")]
    public void Dates_that_could_be_read_two_ways_stop_the_run_until_the_order_is_given(string text, string option, string first)
    {
        var open = Run(text);
        Assert.Equal("", open.Output);
        Assert.Contains("--dates", open.Errors, StringComparison.Ordinal);
        Assert.Equal(first, Run(text, option).Lines[0].At("time"));
    }

    [Fact]
    public void A_multiplier_is_no_currency() =>
        Assert.Equal((3, ""), Run("at,user,amount\n2026-02-13,u,2 MIO\n") is var run ? (run.Status, run.Output) : default);

    [Fact]
    public void A_rounded_card_number_gets_a_warning_with_its_column() =>
        Assert.Contains(
            "`user` has values such as \"4.11111E+15\"",
            Run("at,user,amount\n2026-02-13,4.11111E+15,1\n").Errors,
            StringComparison.Ordinal
        );

    [Fact]
    public void Two_stray_quotes_do_not_swallow_the_rows_between_them() =>
        Assert.Contains(
            "b",
            Run("at,user,amount\n2026-02-13,\"a,1\n2026-02-13,b,2\n2026-02-13,c\",3\n").Lines.Select(decision => decision.At("key"))
        );

    [Theory]
    [InlineData(1252)]
    [InlineData(1200)]
    public void Another_encoding_gives_the_same_text(int page)
    {
        _folder.Write("in.csv", CodePages.Named($"{page}")!.GetBytes("at,user,amount\n2026-02-13,Zoë,1\n"));
        Assert.Equal("Zoë", WeirProcess.Run(_folder.Root, "run . in.csv").Lines[0].At("key"));
    }

    [Theory]
    [InlineData("u\nv,stolen\nw,mule\nx,mule\n")]
    [InlineData("\uFEFFv\r\n\" u \"\r\n")]
    [InlineData("{\"who\":\"v\",\"why\":\"a\"}\n{\"why\":\"b\",\"who\":\"u\"}\n")]
    public void No_entry_of_a_list_is_lost(string list)
    {
        _folder.Write("banned.csv", list);
        var run = Run("at,user,amount\n2026-02-13,u,1\n");
        Assert.True(
            run.Lines is [var decision]
                ? decision.At("features.listed") == "true"
                : run.Errors.Contains("banned.csv:1", StringComparison.Ordinal),
            run.Errors + run.Output
        );
    }

    [Fact]
    public void A_list_whose_numbers_a_spreadsheet_has_rounded_is_refused()
    {
        _folder.Write("banned.csv", "u\n4.11111E+15\n");
        Assert.Contains("line 2 has 4.11111E+15", Run("at,user,amount\n").Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Order ID,Created At,Customer,Total,Is Fraud\n", "o{0},2026-02-13 10:{0:00},c{1},{0}.50,{2}\n", "Created At")]
    [InlineData("Konto;4711;01.02.2026\nBeleg Nr;Datum;Kunde;Betrag;Betrug\n", "{0};13.02.2026;c{1};{0},50;{2}\n", "Datum")]
    [InlineData("", "{{\"id\":{0},\"ts\":17709768{0:00},\"user\":{{\"id\":\"c{1}\"}},\"amount\":{0},\"fraud\":{2}}}\n", "ts")]
    public void Init_writes_a_pack_that_runs_passes_its_tests_and_backtests(string header, string row, string time)
    {
        _folder.Write(
            "my.csv",
            header
                + string.Concat(
                    Enumerable
                        .Range(0, 40)
                        .Select(number => string.Format(CultureInfo.InvariantCulture, row, number, number % 4, number % 10 == 9 ? 1 : 0))
                )
        );
        var init = WeirProcess.Run(_folder.Root, "init mine --from my.csv");
        Assert.Matches($"time +{time}\n", init.Output + init.Errors);
        var run = WeirProcess.Run(_folder.Root, "run mine my.csv");
        Assert.Equal(
            (0, 40, "c0 c1 c2 c3"),
            (run.Status, run.Lines.Count, string.Join(' ', run.Lines.Select(decision => decision.At("key")).Distinct().Order()))
        );
        Assert.Contains("velocity", run.Output, StringComparison.Ordinal);
        Assert.Equal(0, WeirProcess.Run(_folder.Root, "test mine").Status);
        Assert.Equal(0, WeirProcess.Run(_folder.Root, "backtest mine my.csv --label is_fraud").Status);
        Assert.Contains("nothing was written", WeirProcess.Run(_folder.Root, "init mine --from my.csv").Errors, StringComparison.Ordinal);
    }

    public void Dispose() => _folder.Dispose();

    private Finished Run(string text, string options = "")
    {
        _folder.Write("in.csv", text);
        return WeirProcess.Run(_folder.Root, $"run . in.csv {options}");
    }
}
