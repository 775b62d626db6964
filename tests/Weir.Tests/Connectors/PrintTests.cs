namespace Weir.Tests.Connectors;

public sealed class PrintTests
{
    private const string Pack = Packs.Pay + "outputs: {large: {when: amount > 100, record: true}}";

    [Theory]
    [InlineData("--print", "small large")]
    [InlineData("--print-streams large", "large")]
    public async Task A_server_prints_a_line_for_each_new_document_and_nothing_else(string option, string ids)
    {
        using var server = new ServerRig(Pack);
        await server.Start();
        await server.Post(ServerRig.Pay("before", amount: 500));
        await server.Restart($"{option} > printed.jsonl");
        await server.Post(ServerRig.Pay("small"));
        await server.Post(ServerRig.Pay("large", amount: 500).Replace(",", ",\n", StringComparison.Ordinal));
        await server.Delivered("print");
        Assert.Equal(ids, JsonLines.Parse(await File.ReadAllTextAsync(server.Folder["printed.jsonl"])).Column("id"));
    }

    [Fact]
    public void A_stream_that_the_pack_lacks_is_refused()
    {
        using var server = new ServerRig(Pack);
        server.Command("serve pack.yaml --print-streams larg").Ends(2, "cannot follow `larg`; did you mean `large`");
    }
}
