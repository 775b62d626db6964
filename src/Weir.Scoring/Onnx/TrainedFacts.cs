using System.Text.Json;

namespace Weir.Scoring.Onnx;

/// <summary>
/// What <c>weir train</c> notes in a model's metadata, as JSON: its inputs' names, the typical value of each, and the number
/// that stood for null.
/// </summary>
internal sealed record TrainedFacts(string[] Inputs, double[] Typical, double Missing)
{
    public const string Key = "weir";

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        RespectRequiredConstructorParameters = true,
        RespectNullableAnnotations = true,
    };

    /// <summary>Null for a model that was trained elsewhere.</summary>
    public static TrainedFacts? In(IReadOnlyDictionary<string, string> metadata)
    {
        try
        {
            return
                metadata.TryGetValue(Key, out string? json)
                && JsonSerializer.Deserialize<TrainedFacts>(json, Json) is { } facts
                && facts.Inputs.Length == facts.Typical.Length
                ? facts
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public byte[] AddTo(byte[] model) => OnnxFile.WithMetadata(model, Key, JsonSerializer.Serialize(this, Json));
}
