using Weir.Cluster.Database;
using Weir.Storage.Stores;
using Weir.Tests.Web;

namespace Weir.Tests.Cluster;

public sealed class ClusterServiceTests(BrowserRig browser) : IClassFixture<BrowserRig>
{
    [Fact]
    public async Task A_single_servers_backup_becomes_a_cluster_in_which_any_node_takes_any_request()
    {
        using var alone = await new ServerRig(Shop.Pack).Start();
        await Shop.Trade(alone);
        alone.Command("backup all.tar --data data").Ends(0);
        using var cluster = new ClusterRig(Shop.Pack);
        alone.Command($"restore all.tar --cluster {cluster.Postgres.Url}").Ends(0);
        alone.Command($"restore all.tar --cluster {cluster.Postgres.Url}").Ends(1, "holds a cluster's data already");
        var nodes = (await cluster.Start()).Nodes;
        async Task<string> Decide(int node, string id, string paths) =>
            (await nodes[node].Post(Shop.Pay(id, "u1", 900, seconds: id == "a" ? 0 : 100))).Json.At(paths);
        Assert.Equal(("true", "2"), (await Decide(0, "a", "duplicate"), await Decide(1, "x/%2F y", "features.pays")));
        Assert.Equal("u1", (await nodes[2].Get($"/v1/decisions/pay/{Uri.EscapeDataString("x/%2F y")}")).Json.At("key"));

        await nodes[0].Send("PUT", "/v1/lists/banned/u1");
        Assert.Equal("BLOCK", await Decide(1, "listed", "outcome"));
        Assert.Equal(
            200,
            (
                await nodes[1]
                    .Send(
                        "PUT",
                        "/v1/pack",
                        Shop.Pack.Replace("features:\n", "features:\n  on_device: count() per device\n", StringComparison.Ordinal),
                        "application/yaml"
                    )
            ).Status
        );
        Assert.Equal("11 4", await Decide(2, "filled", "features.on_device features.pays"));

        var key = (await nodes[0].Send("POST", "/v1/keys", """{"name":"till","role":"ingest"}""")).Json;
        Assert.Equal(200, (await nodes[1].Send("POST", "/v1/events", Shop.Pay("k1", "u7", 1), key: key.At("key"))).Status);
        await nodes[2].Send("DELETE", $"/v1/keys/{key.At("id")}");
        Assert.Equal(401, (await nodes[1].Send("POST", "/v1/events", Shop.Pay("k2", "u7", 1), key: key.At("key"))).Status);
        Assert.Equal(200, (await nodes[0].Send("POST", "/v1/erase", """{"value":"u1"}""")).Status);
        Assert.Equal("1", await Decide(1, "erased", "features.pays"));

        var keeper = await cluster.Keeper(nodes[0]);
        var other = nodes.First(node => node != keeper);
        await using var tab = await browser.SignedIn(other, "boss", "admin");
        await tab.Go("/cluster");
        await tab.Shows($"{ClusterRig.AddressOf(keeper)} keeper");
        await tab.Page.GotoAsync("about:blank");
        Assert.Equal(0, await keeper.Terminate());
        await ClusterRig.Spread(other, 2);
        await tab.Go("/cases");
        await tab.Shows("u2");

        var stranger = cluster.NewNode(Shop.Pack.Replace("500", "600", StringComparison.Ordinal));
        stranger.Command("serve pack.yaml").Ends(2, "start it with the same pack");
        cluster.Postgres.Query("UPDATE weir_cluster.cluster SET format = 99");
        stranger.Command("serve pack.yaml").Ends(2, "the cluster has data format 99");
    }

    [Fact]
    public async Task A_label_counts_for_the_next_event_on_any_node()
    {
        using var cluster = await new ClusterRig(
            Packs.Pay
                + """
                  verdict: {labels: pay}
                features:
                  frauds: sum(fraud_change) of verdict per device

                """
        ).Start(2);
        await cluster.Nodes[0].Post(Shop.Pay("a", "u1", 5));
        await cluster.Nodes[1].Send("POST", "/v1/labels", """{"id":"a","label":true}""");
        Assert.Equal("1", (await cluster.Nodes[0].Post(Shop.Pay("b", "u2", 5))).Json.At("features.frauds"));
    }

    [Fact]
    public async Task A_former_keeper_cannot_write()
    {
        using var postgres = new PostgresRig();
        using var database = new ClusterDatabase(postgres.Url);
        await database.Prepare();
        using PostgresStore former = await database.BeginEpoch(null),
            current = await database.BeginEpoch(null);

        Assert.Throws<FencedException>(() => former.Write([new WriteSet().Put(Family.Blocks, [1], [2])]));
        await Assert.ThrowsAsync<FencedException>(() => database.BeginEpoch(after: former.Epoch));
        current.Write([new WriteSet().Put(Family.Blocks, [2], [3]).Put(Family.Blocks, [3], [4]).DeleteRange(Family.Blocks, [0], [3])]);
        Assert.Equal(["\\x03 \\x04"], postgres.Query("SELECT place, value FROM weir_cluster.blocks"));
    }
}
