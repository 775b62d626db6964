namespace Weir;

/// <summary>How <see cref="RiskEngine.OpenAsync"/> opens a pack.</summary>
public sealed class RiskEngineOptions
{
    /// <summary>The folder that makes decisions durable, in the format of <c>weir serve --data</c>. Without one, all is kept in memory.</summary>
    public string? DataFolder { get; init; }

    /// <summary>Overrides of the pack's params, as <c>--set</c> takes them.</summary>
    public IReadOnlyDictionary<string, string> Params { get; init; } = new Dictionary<string, string>();

    /// <summary>Whether to change the folder to this pack even if features would lose history.</summary>
    public bool Force { get; init; }
}
