namespace Weir.Tests.Server;

public sealed class ProtectedFieldTests : IDisposable
{
    private const string Number = "4929173650284471",
        Pin = "Zq8xKv31",
        Witness = "Wp5rTn72";

    private const string Pack = """
        name: test
        events:
          pay:
            id: id
            time: at
            key: number
            require: amount > 0
            fields:
              id: text
              at: time
              amount: decimal
              number: {type: text, from: card.number, masked: true}
              pin: {type: "text?", from: card.pin, secret: true}
        lists: {stolen: []}
        features: {uses: count() per number}
        rules: {stolen: {when: number in @stolen, outcome: BLOCK}, again: {when: uses > 1, outcome: FLAG, reason: "{number} again"}}
        reports: {visits: {session: 1s, grace: 0s, per: number, fields: {n: count()}}}
        outputs: {copies: {record: true, log: true}, members: {report: visits, each: member, record: true}}
        views: {cards: {per: number, fields: {number: number}}}
        """;

    private static readonly string Card = $$"""{"number":"{{Number}}","pin":"{{Pin}}"}""";

    private static readonly string[] Records =
    [
        Record("a", "1", Card),
        Record("b", "1", $$"""{"NUMBER":{{Number}},"p\u0069n":"{{Pin}}","Pin":["{{Pin}}"]}"""),
        Record("a", "1", Card.Replace(Pin, Pin + "0", StringComparison.Ordinal)),
        Record("a", "2", Card),
        Record("c", "-1", Card),
        Record("d", "\"lots\"", Card),
        Record("e", "1", Card)[..^2],
        Record("f", "1", $"\"{Number}/{Pin}\""),
        Record("g", "1", $"[{Card}]"),
        Record("h", "1", $$"""{"number":{"digits":"{{Number}}"},"pin":"{{Pin}}"}"""),
        $"[{Card}]",
    ];

    private readonly ServerRig _server = new(Pack);

    public ProtectedFieldTests() => _server.Variables["XDG_CONFIG_HOME"] = _server.Folder["config"];

    public void Dispose() => _server.Dispose();

    [Fact]
    public async Task A_server_stores_answers_and_logs_neither_a_secret_nor_a_masked_value()
    {
        await _server.Start();
        var answers = await _server.PostMany(Records);
        Assert.Equal("ALLOW FLAG ALLOW - - - - - - - -", answers.Lines.Column("outcome"));
        Assert.Matches(@"^[0-9a-f]{24}\*{4}4471$", answers.Lines[1]["key"]!.ToString());
        await ServerRig.Eventually(async () => (await _server.Get("/v1/outputs/members")).Rows.Count == 2);
        var rejected = await _server.Get("/v1/rejected");
        Assert.Equal(8, rejected.Rows.Count);
        string shown =
            answers.Text
            + rejected.Text
            + (await _server.Send("POST", "/v1/rejected/replay")).Text
            + (await _server.Get("/v1/outputs/copies")).Text;
        Assert.Single((await _server.Get($"/v1/views/cards/{answers.Lines[0]["key"]}")).Lines);
        Assert.Equal(0, await _server.Terminate());

        Assert.DoesNotMatch($"{Number}|{Pin}", shown + _server.Log);
        AssertHidden("data");
    }

    [Fact]
    [Quick]
    public async Task The_API_takes_a_masked_value_in_the_clear_and_does_not_keep_it()
    {
        await _server.StartInProcess();
        Assert.Equal(200, (await _server.Send("PUT", $"/v1/lists/stolen/{Number}")).Status);
        Assert.Equal("BLOCK", (await _server.Post(Records[0])).Lines.Column("outcome"));
        Assert.Equal("1", (await _server.Get($"/v1/features?number={Number}")).Lines.Column("uses"));
        Assert.Single((await _server.Get($"/v1/decisions?key={Number}")).Rows);
        Assert.Equal(200, (await _server.Get($"/v1/views/cards/{Number}")).Status);
        Assert.DoesNotContain(Number, (await _server.Post(Record("a", Number, Card))).Detail, StringComparison.Ordinal);
        Assert.Equal(200, (await _server.Send("DELETE", $"/v1/lists/stolen/{Number}")).Status);
        Assert.Equal("FLAG", (await _server.Post(Records[1])).Lines.Column("outcome"));
    }

    [Fact]
    [Quick]
    public async Task A_rejected_record_can_be_replayed_without_its_secret()
    {
        string strict = Pack.Replace("\"text?\", from: card.pin", "text, from: card.pin", StringComparison.Ordinal);
        _server.Folder.Write("pack.yaml", strict);
        await _server.StartInProcess();
        await _server.Post(Record("a", "0", Card));
        await _server.Send("PUT", "/v1/pack", strict.Replace("amount > 0", "amount >= 0", StringComparison.Ordinal), "application/yaml");
        Assert.Equal("200", (await _server.Send("POST", "/v1/rejected/replay")).Rows.Column("status"));
    }

    [Fact]
    [Quick]
    public void A_secret_is_dropped_from_a_list_where_its_object_should_be()
    {
        using var rig = new EngineRig(
            Packs.Pay.Replace("user: text", "user: text, pin: {type: 'text?', from: card.pin, secret: true}", StringComparison.Ordinal)
                + "outputs: {o: {record: true}}"
        );
        rig.Send("""{"id":"a","at":1,"user":"u","card":[{"pin":"1234","kind":"debit"}]}""");
        Assert.Equal("""[{"kind":"debit"}]""", rig["o"].Column("card"));
    }

    [Fact]
    public void A_run_writes_neither_from_JSON_or_CSV()
    {
        _server.Folder.Write("in.jsonl", string.Join('\n', Records));
        _server.Folder.Write(
            "in.csv",
            $"id,at,amount,card.number,card.pin\nx,1772366400,1,{Number},{Pin}\ny,1772366400,{Number},{Pin}\nz,1772366400,no,{Number},{Pin}\n"
        );
        var run = _server.Command("run pack.yaml in.jsonl in.csv --out out");
        Assert.Equal("1 2 1 3", JsonLines.Parse(File.ReadAllText(_server.Folder["out/decisions.jsonl"])).Column("uses"));
        Assert.DoesNotMatch($"{Number}|{Pin}", run.Errors + run.Output);
        AssertHidden("out");
    }

    [Fact]
    public async Task A_server_does_not_start_with_another_mask_key()
    {
        _server.Variables["WEIR_MASK_KEY"] = "one key";
        await _server.Start();
        await _server.Post(Records[0]);
        _server.Variables["WEIR_MASK_KEY"] = "another";
        Assert.Contains(
            "set that to the same key",
            (await Assert.ThrowsAsync<InvalidOperationException>(() => _server.Restart())).Message,
            StringComparison.Ordinal
        );
        _server.Variables["WEIR_MASK_KEY"] = "one key";
        await _server.Restart();
        Assert.Equal("2", (await _server.Post(Records[1])).Lines.Column("uses"));
    }

    [Theory]
    [InlineData("uses > 1", "pin == \"1\"", "secret")]
    [InlineData("uses > 1", "number == \"4000\"", "masked")]
    [InlineData("amount: decimal", "amount: {type: decimal, from: card.pin}", "hides")]
    [Quick]
    public void A_pack_cannot_read_what_is_hidden(string text, string replacement, string words) =>
        Assert.Contains(Packs.TryLoad(Pack.Replace(text, replacement, StringComparison.Ordinal)).Diagnostics, found =>
            found.Message.Contains(words, StringComparison.Ordinal)
        );

    private static string Record(string id, string amount, string card) =>
        $$"""{"id":"{{id}}","at":1772366400,"note":"{{Witness}}","amount":{{amount}},"card":{{card}}}""";

    private void AssertHidden(string folder)
    {
        Assert.NotEmpty(FolderSearch.Find(_server.Folder[folder], Witness));
        Assert.Empty(FolderSearch.Find(_server.Folder[folder], Number));
        Assert.Empty(FolderSearch.Find(_server.Folder[folder], Pin));
    }
}
