using System.Buffers.Binary;
using Confluent.SchemaRegistry;
using Weir.Language.Diagnostics;

namespace Weir.Connectors.Kafka;

/// <summary>Reads values in the frame of Confluent's Schema Registry: a zero, the schema's id, and then Avro or JSON.</summary>
internal sealed class SchemaRegistry(KafkaSettings settings) : IDisposable
{
    private const int FrameBytes = 5,
        KeptSchemas = 1000,
        MostReferences = 100;

    private readonly CachedSchemaRegistryClient? _client =
        settings.Registry.Count == 0
            ? null
            : new(settings.Registry.ToDictionary(pair => $"schema.registry.{pair.Key}", pair => pair.Value));

    // With neither an Avro schema nor an error, the value is JSON.
    private readonly Dictionary<int, (Avro.Schema? Avro, string? Error)> _schemas = [];

    public static bool IsFramed(byte[] value) => value is [0, _, _, _, _, ..];

    /// <summary>Null without a registry.</summary>
    public async Task<string?> Check() =>
        _client is null ? null : $"the schema registry has {Wording.Count((await _client.GetAllSubjectsAsync()).Count, "subject")}";

    /// <summary>Replaces a framed value with JSON, or gives what is wrong with it. It throws if the registry cannot tell now.</summary>
    public string? Decode(ref byte[] value)
    {
        int id = BinaryPrimitives.ReadInt32BigEndian(value.AsSpan(1));
        if (_client is null && value is not [_, _, _, _, _, (byte)'{', .., (byte)'}'])
            return $"the message needs schema {id} of a schema registry; set Kafka:registry:url";
        if (!_schemas.TryGetValue(id, out var schema) && _client is not null)
        {
            if (_schemas.Count >= KeptSchemas)
                _schemas.Clear();
            _schemas[id] = schema = Fetch(id).GetAwaiter().GetResult();
        }
        if (schema.Error is not null)
            return schema.Error;
        if ((schema.Avro is null ? value[FrameBytes..] : AvroJson.TryConvert(schema.Avro, value.AsMemory(FrameBytes))) is not { } json)
            return $"the message does not fit its Avro schema {id}, or is beyond a record's limits as JSON";
        value = json;
        return null;
    }

    public void Dispose() => _client?.Dispose();

    private async Task<(Avro.Schema?, string?)> Fetch(int id)
    {
        try
        {
            var schema = await _client!.GetSchemaAsync(id);
            return schema.SchemaType switch
            {
                SchemaType.Avro => (await Parse(schema, new(), []), null),
                SchemaType.Json => (null, null),
                _ => (null, $"schema {id} is {schema.SchemaType}, and Weir reads Avro and JSON"),
            };
        }
        // Only the registry's own word that it has no such schema counts, since a wrong URL gives 404 too.
        catch (SchemaRegistryException error) when (error.ErrorCode == 40403)
        {
            return (null, $"the schema registry has no schema {id}");
        }
        catch (Avro.AvroException error)
        {
            return (null, $"schema {id} cannot be read: {error.Message}");
        }
        catch (Exception error) when (error is SchemaRegistryException or HttpRequestException or TaskCanceledException)
        {
            throw new ConnectorException($"the schema registry does not give schema {id}: {error.Message}", error);
        }
    }

    private async Task<Avro.Schema> Parse(Schema schema, Avro.SchemaNames names, HashSet<string> seen)
    {
        foreach (var reference in (schema.References ?? []).Where(reference => seen.Count < MostReferences && seen.Add(reference.Name)))
            await Parse((await _client!.GetRegisteredSchemaAsync(reference.Subject, reference.Version)).Schema, names, seen);
        return Avro.Schema.Parse(schema.SchemaString, names);
    }
}
