using System.Globalization;
using System.Text.Json.Nodes;

namespace Weir.Tests.Cluster;

public sealed class ClusterKafkaTests
{
    private const string Counting = """
        name: counting
        events:
          pay:
            topic: pay
            id: id
            time: at
            key: user
            fields: {id: text, at: time, user: text}
        features:
          hits: count() per user

        """;

    [Fact]
    public async Task Partitions_are_shared_and_a_killed_node_s_are_read_on_without_loss_or_double_counting()
    {
        const int Partitions = 6,
            Each = 100;
        using var kafka = new KafkaRig();
        using var cluster = new ClusterRig(Counting);
        kafka.Create(Partitions, "pay", "decisions");
        var nodes = Enumerable.Range(0, 3).Select(_ => cluster.NewNode()).ToList();
        nodes.ForEach(kafka.Connect);
        await Task.WhenAll(nodes.Select(node => node.Start()));
        await ClusterRig.Spread(nodes[0], 3);
        void Send(int from)
        {
            for (int partition = 0; partition < Partitions; partition++)
            {
                kafka.Send(
                    "pay",
                    partition,
                    Enumerable.Range(from, Each).Select(number => ServerRig.Pay($"{partition}-{number}", number, $"u{partition}"))
                );
            }
        }

        Send(0);
        await nodes[0].Until(async () => (await nodes[0].ReadAll("/v1/decisions?limit=1000")).Count == Partitions * Each);
        // The shares may have moved while the nodes joined.
        Send(Each);
        await nodes[0]
            .Until(async () => (await nodes[0].Get("/v1/cluster")).Json["nodes"]!.AsArray().All(node => (long)node!["events"]! > 0));
        var keeper = await cluster.Keeper(nodes[0]);
        var (killed, left) = (nodes.Find(node => node != keeper)!, keeper);
        Send(2 * Each);
        killed.Kill();
        Send(3 * Each);

        List<JsonNode> decisions = [];
        await left.Until(async () => (decisions = await left.ReadAll("/v1/decisions?limit=1000")).Count >= 4 * Partitions * Each);
        Assert.Equal(4 * Partitions * Each, decisions.Count);
        Assert.All(decisions, decision =>
            Assert.Equal(int.Parse(decision.At("id")[2..], CultureInfo.InvariantCulture) + 1, (int)decision["features"]!["hits"]!)
        );
    }

    [Fact]
    public async Task A_batch_of_changes_that_takes_many_waves_gives_the_decisions_of_one_machine()
    {
        string pack = Counting.Replace("key: user", "key: user\n    changes: true", StringComparison.Ordinal);
        using var kafka = new KafkaRig();
        using var cluster = new ClusterRig(pack);
        kafka.Create(1, "pay", "decisions");
        string[] events =
        [
            .. Enumerable.Range(0, 60).Select(number => ServerRig.Pay($"e{number % 3}", number)),
            """{"id":"bad"}""",
            ServerRig.Pay("last", 61),
        ];
        kafka.Send("pay", 0, events);
        var node = cluster.NewNode();
        kafka.Connect(node);
        node.Folder.Write("in.jsonl", string.Join('\n', events));
        var expected = node.Command("run pack.yaml in.jsonl --order arrival").Lines.Select(decision => decision.At("features.hits"));

        await node.Start();
        await node.Until(async () => (await node.Get("/v1/decisions?limit=1")).Rows is [var latest] && latest.At("id") == "last");
        Assert.Equal(expected, (await node.ReadAll("/v1/decisions?limit=1000")).Select(decision => decision.At("features.hits")).Reverse());
        Assert.Single(await node.ReadAll("/v1/rejected"));
    }

    [Fact]
    public void Check_warns_of_a_budget_on_another_key_than_the_event_s()
    {
        using var folder = new TempFolder();
        string Check(string per)
        {
            folder.Write(
                "pack.yaml",
                Packs.Pay + $"features:\n  spent: prior sum(amount) where decision.outcome != \"BLOCK\" per {per} over 1d\n"
            );
            return WeirProcess.Run(folder.Root, "check .").Errors;
        }

        Assert.Contains("a cluster cannot keep the budget `spent` strictly", Check("device"), StringComparison.Ordinal);
        Assert.DoesNotContain("cluster", Check("user"), StringComparison.Ordinal);
    }
}
