using System.Text.Json.Nodes;

namespace Weir.Tests.Connectors;

/// <summary>The gambling pack answers even a command that is rejected as a record, on a topic that it reads itself.</summary>
public sealed class GamblingRefusalTests : IDisposable
{
    private const string Commands = "eigrac.commands.authorizeTransaction";
    private const string Replies = "eigrac.events.transaction";
    private const string Noon = "2026-03-10T12:00:00Z";

    private readonly KafkaRig _kafka = new();
    private readonly ServerRig _server = new();

    public GamblingRefusalTests()
    {
        _server.Folder.CopyPack("gambling");
        _kafka.Connect(_server);
        _kafka.Create(1, Commands, Replies, "eigrac.events.player", "eigrac.events.limit", "eigrac.events.session");
        _kafka.Create(1, "eigrac.events.alert", "analytics_metrics", "weir.gambling.decisions", "weir.gambling.rejected");
    }

    public void Dispose()
    {
        _server.Dispose();
        _kafka.Dispose();
    }

    [Fact]
    public async Task Each_command_with_an_id_and_a_player_is_answered_and_the_echoes_count_nowhere()
    {
        _kafka.Send(
            Commands,
            0,
            [
                Command("good", 100),
                Command("negative", -5),
                Command("words", "plenty"),
                Command("undated", 100, timestamp: "yesterday"),
                Command("ahead", 100, timestamp: "2999-01-01T00:00:00Z"),
                Command("good", 200),
                Command("good", "plenty"),
                Command("good", 100, eventType: "PlaceBet"),
                Command("nobody's", 100, player: null),
                Command("", 100),
                "not JSON",
                Command("last", 1, eventType: "AuthorizeTransaction"),
            ]
        );
        await _server.Start();
        var replies = await RepliesOnceEchoed(9);

        Assert.Equal(
            [
                "good TransactionAuthorized - -",
                "negative TransactionRejected INVALID_COMMAND require",
                "words TransactionRejected INVALID_COMMAND unreadable",
                "undated TransactionRejected INVALID_COMMAND unreadable",
                "ahead TransactionRejected INVALID_COMMAND future",
                "good TransactionRejected COMMAND_ID_REUSED conflict",
                "good TransactionRejected INVALID_COMMAND unreadable",
                "good TransactionRejected INVALID_COMMAND require",
                "last TransactionAuthorized - -",
            ],
            replies.Select(reply => reply.Json.At("metadata.correlationId eventType eventData.rejectionReason eventData.recordError"))
        );
        Assert.All(replies, reply => Assert.Equal("p1 p1 Player", $"{reply.Key} {reply.Json.At("aggregateId aggregateType")}"));
        // A consumer that files answers by transaction must not have the first answer to `good` replaced.
        Assert.Distinct(replies.Select(reply => reply.Json.At("eventData.transactionId")));
        Assert.Equal(10, (await _server.ReadAll("/v1/rejected")).Count);
        Assert.Equal("good last", (await _server.ReadAll("/v1/views/transactions_read_model")).OrderBy(row => row.At("_id")).Column("_id"));
        var player = await _server.Get("/v1/views/players_read_model/p1");
        Assert.Equal("2 101", player.Json.At("transactionStats.count transactionStats.totalSpent"));
    }

    [Fact]
    public async Task Each_is_answered_once_though_the_server_is_killed_again_and_again()
    {
        const int Rounds = 4;
        const int CommandsARound = 150;
        // Small batches on a slow broker, so that a kill falls among the answers.
        _server.Variables["Kafka__client__max_partition_fetch_bytes"] = "2000";
        _server.Variables["Kafka__client__batch_num_messages"] = "10";
        _kafka.Slow(20);
        for (int round = 0; round < Rounds; round++)
        {
            int answered = _kafka.Read(Replies).Count;
            var numbers = Enumerable.Range(round * CommandsARound, CommandsARound);
            _kafka.Send(Commands, 0, numbers.Select(GoodOrBadCommand), "-X", "batch.num.messages=10");
            await _server.Start();
            await _server.Until(() => Task.FromResult(_kafka.Read(Replies).Count > answered));
            _server.Kill();
        }

        _kafka.Slow(0);
        await _server.Start();
        var replies = await RepliesOnceEchoed(Rounds * CommandsARound);

        Assert.Equal(
            Enumerable.Range(0, Rounds * CommandsARound).Select(number => $"c{number} {(number % 3 == 0 ? "true" : "false")}"),
            replies.Select(reply => reply.Json.At("metadata.correlationId eventData.authorized"))
        );
        Assert.Equal(400, (await _server.ReadAll("/v1/rejected?limit=1000")).Count);
        Assert.Equal(200, (await _server.ReadAll("/v1/views/transactions_read_model?limit=1000")).Count);
    }

    private static string GoodOrBadCommand(int number)
    {
        JsonNode[] amounts = [100, -5, "plenty"];
        return Command($"c{number}", amounts[number % amounts.Length], player: $"p{number}");
    }

    private static string Command(string id, JsonNode amount, string? player = "p1", string timestamp = Noon, string? eventType = null) =>
        new JsonObject
        {
            ["eventType"] = eventType,
            ["commandId"] = id,
            ["playerId"] = player,
            ["operatorId"] = "op1",
            ["amount"] = amount,
            ["timestamp"] = timestamp,
        }.ToJsonString();

    /// <summary>Waits until the server has read so many of its own replies back, and has sent whatever followed from them.</summary>
    private async Task<List<KafkaMessage>> RepliesOnceEchoed(int count)
    {
        await _server.Until(() => Task.FromResult(_kafka.Committed(Replies, 0) >= count));
        await _server.Delivered("kafka-out");
        return _kafka.Read(Replies);
    }
}
