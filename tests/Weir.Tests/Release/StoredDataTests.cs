using System.IO.Compression;
using System.Text.Json.Nodes;

namespace Weir.Tests.Release;

/// <summary>A shop's data as the first release left it after kill -9 must give the answers that that release gave from it.</summary>
public sealed class StoredDataTests(BrowserRig browser) : IClassFixture<BrowserRig>
{
    private const string Shop = "format-1/shop";

    // However long ago the data was made, it must stay.
    private const string Options = "--retain 36500d";

    private static readonly string Pack = File.ReadAllText(Repository.Fixture($"{Shop}/pack.yaml"));

    [Fact]
    public async Task A_folder_opens_whole()
    {
        using var server = new ServerRig(Pack) { Launch = $"serve pack.yaml --data data {Options}" };
        server.Folder.Unpack($"{Shop}/folder.tar.gz");
        await Check(server, "folder-answers.json");
    }

    [Fact]
    public async Task A_cluster_s_database_opens_whole()
    {
        using var cluster = new ClusterRig(Pack, Options);
        await using var dump = new GZipStream(File.OpenRead(Repository.Fixture($"{Shop}/cluster.sql.gz")), CompressionMode.Decompress);
        using var sql = new StreamReader(dump);
        cluster.Postgres.Query(await sql.ReadToEndAsync());
        await Check(cluster.NewNode(), "cluster-answers.json");
    }

    private async Task Check(ServerRig server, string answersFile)
    {
        server.Variables["WEIR_MASK_KEY"] = "the mask key of the tests";
        server.Variables["Sinks__file__folder"] = "out";
        server.Variables["Sinks__file__streams"] = "decisions";
        await server.Start();
        var answers = JsonNode.Parse(await File.ReadAllTextAsync(Repository.Fixture($"{Shop}/{answersFile}")))!.AsObject();

        // The last window closes by the wall clock.
        int rows = answers["/v1/reports/sales"]!["rows"]!.AsArray().Count;
        await server.Until(async () => await server.Get("/v1/reports/sales") is { Status: 200 } report && report.Rows.Count >= rows);
        foreach (var (path, released) in answers.Where(answer => answer.Key.StartsWith('/')))
            Assert.Empty(ReleasedJson.Differences(released, (await server.Get(path)).Json, path));

        var next = await server.PostMany(await File.ReadAllLinesAsync(Repository.Fixture($"{Shop}/next.jsonl")));
        Assert.Empty(ReleasedJson.Differences(answers["next"], new JsonArray([.. next.Lines]), "next"));

        // The sink had all thirty, so only the new ones reach its new file.
        await server.Delivered("file");
        Assert.Equal("p30 p31 p32 p33", JsonLines.Parse(await File.ReadAllTextAsync(server.Folder["out/decisions.jsonl"])).Column("id"));

        await using var tab = await browser.Open(server.Url);
        await tab.Go("/cases/1");
        await tab.SignIn("first");
        await tab.Shows("the card was stolen");
    }
}
