using System.Text.Json.Nodes;

namespace Weir.Tests.Results;

/// <summary>Outputs with <c>each: rejection</c>, in every command that makes documents.</summary>
public sealed class RejectionOutputTests
{
    private const string Pack = """
        name: test
        events:
          pay:
            id: id
            time: at
            key: user
            require: amount > 0
            fields: {id: text, at: time, user: text, amount: decimal, card: {type: "text?", masked: true}}
        features: {paid: count() per user}
        outputs:
          refusals:
            each: rejection
            when: id is not null
            fields:
              <<: {id: id, user: user, amount: amount, card: card}
              cause: rejection.cause
              error: rejection.error
              taken: rejection.id_is_taken

        """;

    private const string Refused = "b c a";
    private const string Causes = "unreadable require conflict";

    private static readonly string[] Records =
    [
        """{"id":"a","at":1772366400,"user":"ann","amount":1}""",
        """{"id":"b","at":1772366401,"user":"ann","amount":"much","card":"4111111111111111"}""",
        """{"id":"c","at":1772366402,"user":"bob","amount":-1}""",
        """{"id":"a","at":1772366403,"user":"ann","amount":2}""",
        """{"at":1772366404,"user":"ann"}""",
        "no JSON",
    ];

    [Theory]
    [InlineData("in.jsonl")]
    [InlineData("in.csv")]
    [StartsProcess]
    public void A_run_makes_a_document_of_what_can_be_read_of_each_rejected_record(string file)
    {
        using var folder = new TempFolder();
        folder.Write("pack.yaml", Pack);
        folder.Write("in.jsonl", string.Join('\n', Records));
        folder.Write(
            "in.csv",
            "id,at,user,amount,card\na,1772366400,ann,1,\nb,1772366401,ann,much,4111111111111111\n"
                + "c,1772366402,bob,-1,\na,1772366403,ann,2,\n"
        );
        WeirProcess.Run(folder.Root, $"run pack.yaml {file} --order arrival --out out").Ends(3);
        Check(JsonLines.Parse(File.ReadAllText(folder["out/refusals.jsonl"])));
    }

    [Fact]
    [StartsProcess]
    public void A_pack_s_test_can_expect_one()
    {
        using var folder = new TempFolder();
        folder.Write("pack.yaml", Pack);
        string Test(string cause) =>
            $$$"""
                tests:
                  a refusal:
                    events:
                      - send: {id: c, at: 1, user: bob, amount: -1}
                        expect: {rejected: true, emits: {refusals: [{cause: {{{cause}}}}]}}
                """;
        folder.Write("tests/refusal.yaml", Test("require"));
        WeirProcess.Run(folder.Root, "test .").Ends(0);
        folder.Write("tests/refusal.yaml", Test("conflict"));
        Assert.NotEqual(0, WeirProcess.Run(folder.Root, "test .").Status);
    }

    [Fact]
    [StartsProcess]
    public async Task A_server_keeps_them_through_a_crash_makes_none_for_history_and_erases_them_with_their_person()
    {
        using var server = new ServerRig(Pack);
        server.Variables["WEIR_MASK_KEY"] = "the mask key of the tests";
        server.Folder.Write("history.jsonl", """{"id":"old","at":1,"user":"ann","amount":-1}""");
        server.Command("import pack.yaml history.jsonl --data data").Ends(3);
        await server.Start();
        await server.PostMany(Records);
        await server.Restart();
        Check(await RefusalsOf(server));

        await server.Send("POST", "/v1/erase", """{"value":"ann","field":"user"}""");
        Assert.Equal("bob", (await RefusalsOf(server)).Column("user"));
    }

    [Fact]
    [StartsProcess]
    public async Task A_cluster_makes_each_once()
    {
        using var cluster = await new ClusterRig(Pack).Start(nodes: 2);
        foreach (var (index, record) in Records.Index())
            await cluster.Nodes[index % 2].Post(record);
        Check(await RefusalsOf(cluster.Nodes[0]));
    }

    [Theory]
    [InlineData("fields: {n: paid}", "a rejected record has no `paid`")]
    [InlineData("fields: {n: decision.outcome}", "a rejected record has no `decision.outcome`")]
    [InlineData("fields: {n: id}, feed_back: pay", "cannot be fed back")]
    [InlineData("fields: {n: id}, collection: [m]", "not every document has `m`")]
    public void What_a_rejected_record_does_not_have_is_a_pack_error(string keys, string words)
    {
        var loaded = Packs.TryLoad($"{Pack}  more: {{each: rejection, {keys}}}");
        Assert.Contains(words, string.Join('\n', loaded.Diagnostics), StringComparison.Ordinal);
    }

    private static async Task<List<JsonNode>> RefusalsOf(ServerRig server) =>
        [.. (await server.ReadAll("/v1/outputs/refusals")).Select(row => row["document"]!)];

    private static void Check(List<JsonNode> refusals)
    {
        Assert.Equal((Refused, Causes, "null -1 2"), (refusals.Column("id"), refusals.Column("cause"), refusals.Column("amount")));
        Assert.Equal("false false true", refusals.Column("taken"));
        Assert.Contains("`amount`", refusals[0].At("error"), StringComparison.Ordinal);
        Assert.DoesNotContain("4111111111111111", refusals[0].ToJsonString(), StringComparison.Ordinal);
    }
}
