using MongoDB.Bson;
using MongoDB.Driver;
using Weir.Connectors.Sinks;
using Weir.Connectors.Streams;
using Weir.Language.Packs;

namespace Weir.Connectors.Mongo;

/// <summary>Upserts each stream into a collection of its name, so that writing a batch again changes nothing.</summary>
internal sealed class MongoSink : Sink
{
    // BadValue, TypeMismatch, Overflow, DollarPrefixedFieldName, InvalidIdField, DocumentValidationFailure, BSONObjectTooLarge, DuplicateKey.
    private static readonly int[] FaultsOfTheDocument = [2, 14, 15, 52, 53, 121, 10334, 11000];
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10),
        WritePatience = TimeSpan.FromMinutes(1);

    private readonly MongoUrl _url;
    private readonly Lazy<MongoClient> _client;
    private readonly string? _database;

    public MongoSink(ConnectorStatus status, Settings settings, string url)
        : base(status, settings, ["views", "reports"])
    {
        try
        {
            _url = new(url);
        }
        catch (Exception error) when (error is MongoConfigurationException or ArgumentException or FormatException)
        {
            throw new SettingsException($"the sink `{status.Name}` takes a URL such as mongodb://user:password@host:27017/database");
        }
        _database = settings.Text("database") ?? _url.DatabaseName;
        // Making a client may look hosts up, so it is left to the first use, where a failure is retried.
        _client = new(Connect, LazyThreadSafetyMode.PublicationOnly);
    }

    protected override bool Replaces => true;

    public override async Task<string> Check(Pack pack, CancellationToken stop)
    {
        var database = DatabaseOf(pack);
        await Explained(async () => (await database.ListCollectionNamesAsync(cancellationToken: stop)).Dispose());
        return $"the database {database.DatabaseNamespace.DatabaseName} can be read";
    }

    public override async Task<SinkWriter> Open(SinkStream stream, Pack pack, CancellationToken stop)
    {
        await Explained(() => DatabaseOf(pack).RunCommandAsync<BsonDocument>(new BsonDocument("ping", 1), cancellationToken: stop));
        var (collection, shape) = (DatabaseOf(pack).GetCollection<BsonDocument>(stream.Name), new BsonShape(stream));
        return (batch, token) => Explained(() => Write(collection, shape, batch, token));
    }

    protected override bool IsOffered(SinkStream stream) => stream.CollectionKey is not null;

    protected override void Close()
    {
        if (_client.IsValueCreated)
            _client.Value.Dispose();
    }

    private static async Task Write(IMongoCollection<BsonDocument> collection, BsonShape shape, SinkBatch batch, CancellationToken stop)
    {
        // The writes are unordered, so of the documents with one `_id` only the last may be among them.
        var changes = batch
            .Latest.Select(document => (Document: document, Bson: shape.Convert(document)))
            .Reverse()
            .DistinctBy(change => change.Bson["_id"])
            .Reverse()
            .ToList();
        static WriteModel<BsonDocument> ModelOf(SinkDocument document, BsonDocument bson)
        {
            var same = new BsonDocument("_id", new BsonDocument("$eq", bson["_id"]));
            return document.IsRetracted
                ? new DeleteOneModel<BsonDocument>(same)
                : new ReplaceOneModel<BsonDocument>(same, bson) { IsUpsert = true };
        }
        var models = changes.Select(change => ModelOf(change.Document, change.Bson));
        try
        {
            await collection.BulkWriteAsync(models, new BulkWriteOptions { IsOrdered = false }, stop);
        }
        catch (MongoBulkWriteException error)
            when (error.WriteConcernError is null && error.WriteErrors.All(fault => FaultsOfTheDocument.Contains(fault.Code)))
        {
            batch.Refusals.AddRange(error.WriteErrors.Select(fault => (changes[fault.Index].Document, fault.Message)));
        }
    }

    private async Task Explained(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (TimeoutException error)
        {
            // The driver's own message is a dump of its whole state.
            var cause = _client
                .Value.Cluster.Description.Servers.Select(server => server.HeartbeatException)
                .FirstOrDefault(found => found is not null);
            throw new ConnectorException($"MongoDB does not answer{(cause is null ? "" : $": {cause.GetBaseException().Message}")}", error);
        }
    }

    private IMongoDatabase DatabaseOf(Pack pack) => _client.Value.GetDatabase(_database ?? pack.Database);

    private MongoClient Connect()
    {
        var settings = MongoClientSettings.FromUrl(_url);
        (settings.ApplicationName, settings.ServerSelectionTimeout) = (settings.ApplicationName ?? "weir", Patience);
        settings.SocketTimeout = settings.SocketTimeout > TimeSpan.Zero ? settings.SocketTimeout : WritePatience;
        // The cursor moves on once a write is confirmed, so that must mean that it is on disk.
        settings.WriteConcern = _url.W is null || !settings.WriteConcern.IsAcknowledged ? WriteConcern.WMajority : settings.WriteConcern;
        return new(settings);
    }
}
