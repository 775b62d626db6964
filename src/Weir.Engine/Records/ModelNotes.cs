using System.Globalization;
using System.Text.Json;

namespace Weir.Engine.Records;

/// <summary>An input of a model, its value, and how far that moved the score.</summary>
internal sealed record ExplainedInput(string Input, JsonElement Value, double Effect)
{
    public override string ToString() =>
        string.Create(CultureInfo.InvariantCulture, $"{Input} {Value.GetRawText()} ({Effect:+0.####;-0.####})");
}

/// <summary>What a decision says about its models, by their names: what moved a score, or why a fallback stands for it.</summary>
internal sealed record ModelNotes(Dictionary<string, ExplainedInput[]>? Explanations, Dictionary<string, string>? Fallbacks)
{
    /// <summary>Reads them from the end of a <see cref="DecisionRecord"/>.</summary>
    public static ModelNotes Parse(ReadOnlySpan<byte> members) =>
        JsonSerializer.Deserialize<ModelNotes>((ReadOnlySpan<byte>)[(byte)'{', .. members[1..], (byte)'}'], JsonSerializerOptions.Web)!;
}
