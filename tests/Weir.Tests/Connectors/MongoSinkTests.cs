using System.Diagnostics;
using MongoDB.Bson;
using MongoDB.Driver;
using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Connectors;

/// <summary>Against a real mongod on loopback, or the server in <c>WEIR_TEST_MONGO</c>.</summary>
public sealed class MongoSinkTests : IDisposable
{
    private readonly string? _given = Environment.GetEnvironmentVariable("WEIR_TEST_MONGO") is { Length: > 0 } url ? url : null;
    private readonly int _port = Loopback.FreePort();
    private readonly ServerRig _server = new(SinkSample.Pack);
    private readonly MongoClient _client;
    private readonly IMongoDatabase _database;
    private Process? _mongod;

    public MongoSinkTests()
    {
        _client = new(_server.Variables["WEIR_MONGO"] = _given ?? $"mongodb://127.0.0.1:{_port}");
        _database = _client.GetDatabase(_server.Variables["Sinks__mongo__database"] = $"weir_test_{Guid.NewGuid():N}");
    }

    public void Dispose()
    {
        if (_given is not null)
            _client.DropDatabase(_database.DatabaseNamespace.DatabaseName);
        StopMongo();
        _client.Dispose();
        _server.Dispose();
    }

    [Fact]
    public async Task Documents_are_typed_revised_and_retracted_through_an_outage_and_a_refused_one_is_set_aside()
    {
        StartMongo();
        await _database.CreateCollectionAsync(
            "users",
            new CreateCollectionOptions<BsonDocument> { Validator = """{user: {$ne: "refused"}}""" }
        );
        await _server.Start();
        await _server.PostMany([Pay("$a.b", 10, amount: 10), Pay("b", 11, "refused"), .. SinkSample.PassTo(60)]);
        await _server.Until(async () => (await Find("visits", "u")).Count == 1);
        var row = (await Find("visits", "u"))[0];
        Assert.Equal<BsonValue>(
            [new BsonDateTime((EngineRig.Noon + 10) * 1000), 1L, 10m, 10m],
            [row["window_start"], row["n"], row["total"], row["by_id"]["\uFF04a.b"]]
        );
        Assert.Equal(
            [BsonType.Int64, BsonType.Decimal128, BsonType.Decimal128],
            [row["n"].BsonType, row["total"].BsonType, row["by_id"][0].BsonType]
        );
        await _server.Delivered("mongo");
        Assert.Equal("refused", (await _server.Get("/v1/set-aside")).Rows.DistinctBy(aside => $"{aside["key"]}").Column("key"));

        StopMongo();
        await _server.PostMany([Pay("c", 5, amount: 0.1m)]);
        await (_given is null ? _server.Says("is failing") : Task.CompletedTask);
        StartMongo();
        await _server.Until(async () => await Find("visits", "u") is [var only] && only["total"] == 10.1m);
        await _server.Until(async () =>
            await Find("users", "u") is [var user] && user["_id"] == "u" && user["spent"]["today"] == 10.1m && user["seen"].IsBsonDateTime
        );
    }

    [Fact]
    public async Task The_gambling_pack_s_read_models_go_to_their_database()
    {
        StartMongo();
        if (_given is null)
            _server.Variables.Remove("Sinks__mongo__database");
        _server.Folder.CopyPack("gambling");
        await _server.Start();
        Assert.Equal(0, _server.Command($"simulate gambling --count 2000 --customers 30 --url {_server.Url}").Status);
        await _server.Delivered("mongo");
        var database = _given is null ? _client.GetDatabase("eigrac_read_models") : _database;
        foreach (string view in (await _server.Get("/v1/views")).Rows.Select(row => $"{row["name"]}"))
        {
            var ids = (await _server.ReadAll($"/v1/views/{view}?limit=1000")).Select(row => $"{row["_id"]}").Order().ToList();
            await _server.Until(async () =>
                (await database.GetCollection<BsonDocument>(view).Find("{}").ToListAsync())
                    .Select(found => found["_id"].AsString)
                    .Order()
                    .SequenceEqual(ids)
            );
        }
        var player = await database
            .GetCollection<BsonDocument>("players_read_model")
            .Find("{'transactionStats.count': {$gt: 0}}")
            .FirstAsync();
        Assert.Equal(
            (decimal)(await _server.Get($"/v1/views/players_read_model/{player["_id"]}")).Json["transactionStats"]!["totalSpent"]!,
            player["transactionStats"]["totalSpent"].AsDecimal
        );
        Assert.Contains("ok    mongo", _server.Command("check pack.yaml --connect").Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_gambling_pack_s_metrics_are_one_collection_in_which_a_revised_window_replaces_its_document()
    {
        static string Command(string id, string time, int amount) =>
            $$"""{"commandId":"{{id}}","playerId":"{{id}}","operatorId":"op1","amount":{{amount}},"timestamp":"2026-03-10T{{time}}Z"}""";
        const string Session = """
            {"aggregateId":"a","eventType":"SessionStarted","eventData":{"sessionId":"s","startTime":"2026-03-10T12:04:10Z"}}
            """;
        // All three kinds of metric have a window that ends at 12:05.
        var windowEnd = new BsonDocument("windowEnd", new DateTime(2026, 3, 10, 12, 5, 0, DateTimeKind.Utc));
        async Task<string> Metrics()
        {
            var found = await _database.GetCollection<BsonDocument>("analytics_metrics").Find(windowEnd).ToListAsync();
            var figures = found.Select(row =>
                $"{row["type"]} {row.GetValue("totalAmount", null) ?? row.GetValue("activePlayers", null) ?? row["activeSessions"]}"
            );
            return string.Join(", ", figures.Order(StringComparer.Ordinal));
        }

        StartMongo();
        _server.Folder.CopyPack("gambling");
        await _server.Start();
        var later = Enumerable.Range(0, 5).Select(number => Command($"later{number}", "12:06:00", 1));
        await _server.PostMany([Session, Command("a", "12:04:20", 100), .. later]);
        await _server.Until(async () => await Metrics() == "player_metrics 1, session_metrics 1, transaction_metrics 100");

        await _server.PostMany([Command("b", "12:04:30", 20), Command("c", "12:04:40", 3)]);
        await _server.Until(async () => await Metrics() == "player_metrics 3, session_metrics 1, transaction_metrics 123");

        await _server.Restart();
        await _server.Delivered("mongo");
        Assert.Equal("player_metrics 3, session_metrics 1, transaction_metrics 123", await Metrics());
    }

    private Task<List<BsonDocument>> Find(string collection, string user) =>
        _database.GetCollection<BsonDocument>(collection).Find(new BsonDocument("user", user)).ToListAsync();

    private void StartMongo() =>
        _mongod = _given is not null
            ? null
            : WeirProcess.Start(
                Directory.CreateDirectory(_server.Folder["mongo"]).FullName,
                [
                    "--dbpath",
                    ".",
                    "--bind_ip",
                    "127.0.0.1",
                    "--port",
                    $"{_port}",
                    "--nounixsocket",
                    "--logpath",
                    "log",
                    "--logappend",
                    "--wiredTigerCacheSizeGB",
                    "0.25",
                ],
                program: "mongod"
            );

    private void StopMongo()
    {
        _mongod?.Kill();
        _mongod?.WaitForExit();
    }
}
