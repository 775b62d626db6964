using System.Text.RegularExpressions;
using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Learning;

public sealed class HttpScorerTests : IDisposable
{
    private readonly HttpRig _scorer = new();
    private readonly ServerRig _server = new();

    public void Dispose()
    {
        _server.Dispose();
        _scorer.Dispose();
    }

    [Fact]
    public async Task Answers_are_logged_so_that_neither_a_restart_nor_a_backtest_asks_again()
    {
        _scorer.Answer = request => (200, $$$"""{"risk_score": {{{request.Json["amount"]}}}, "effects": {"amount": 0.5}}""");
        _server.Variables["WEIR_MODEL_TOKEN_RISK"] = "token";
        string pack = await Start("10s");
        var decisions = (await _server.PostMany([Pay("a", amount: 10), Pay("b", 1, amount: 80)])).Lines;
        Assert.Equal(
            ("10 80", "ALLOW BLOCK", "amount 80 0.5"),
            (
                decisions.Column("risk"),
                decisions.Column("outcome"),
                decisions[1].At("explanations.risk.0.input explanations.risk.0.value explanations.risk.0.effect")
            )
        );
        Assert.Contains(_scorer.At("/score"), request =>
            (request.Body, request.Headers["Authorization"]) == ("""{"amount":10,"user":"u"}""", "Bearer token")
        );

        await _server.Restart();
        Assert.Equal("90", (await _server.Get("/v1/features?user=u")).Json.At("features.summed"));
        var backtest = await _server.Send(
            "POST",
            "/v1/backtest",
            pack.Replace("> 50", "> 5", StringComparison.Ordinal),
            "application/yaml"
        );
        Assert.Equal(("1 a", 2), (backtest.Json.At("changes.changed changes.decisions.0.id"), _scorer.At("/score").Count));
        Assert.Equal(
            400,
            (await _server.Send("PUT", "/v1/pack", pack.Replace("/score", "/other", StringComparison.Ordinal), "application/yaml")).Status
        );
    }

    [Fact]
    public async Task A_failure_gives_the_fallback_with_its_cause_and_repeated_ones_open_the_circuit()
    {
        await Start("10s");
        List<string> seen = [];
        foreach (
            var answer in new[]
            {
                (500, ""),
                (200, "<html>"),
                (200, "[]"),
                (200, """{"risk_score":"high"}"""),
                (302, ""),
                (200, """{"risk_score":1}"""),
            }
        )
        {
            _scorer.Answer = _ => answer;
            seen.Add((await _server.Post(Pay($"e{seen.Count}"))).Json.At("features.risk fallbacks.risk"));
        }

        Assert.Equal(["7 http_500", "7 bad_answer", "7 bad_answer", "7 bad_answer", "7 http_302", "7 circuit_open"], seen);
        await _server.Until(async () => (await _server.Post(Pay($"{Guid.NewGuid()}"))).Json.At("features.risk fallbacks") == "1 -");
        await _server.Until(async () =>
            (await _server.Get("/metrics")).Text is var text
            && Regex.IsMatch(text, "weir_model_errors_total.*bad_answer.* 3")
            && text.Contains("weir_model_duration_seconds_count", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_scorer_that_never_answers_does_not_keep_events_from_their_decisions()
    {
        var released = new TaskCompletionSource();
        _scorer.Answer = _ =>
        {
            released.Task.Wait();
            return (200, "");
        };
        await Start("100ms");
        var decisions = (await _server.PostMany(Enumerable.Range(0, 20).Select(i => Pay($"e{i}", i, amount: i)))).Lines;
        released.SetResult();
        Assert.Equal(Enumerable.Repeat("7 timeout", 20), decisions.Select(decision => decision.At("features.risk fallbacks.risk")));
    }

    private async Task<string> Start(string timeout)
    {
        string pack =
            Packs.Pay
            + $$$"""
                models: {risk: {url: "{{{_scorer.Url}}}/score", inputs: [amount, user], timeout: {{{timeout}}}, fallback: 7}}
                features: {summed: sum(risk) per user}
                rules: {high: {when: risk > 50, outcome: BLOCK}}
                """;
        _server.Folder.Write("pack.yaml", pack);
        await _server.Start();
        return pack;
    }
}
