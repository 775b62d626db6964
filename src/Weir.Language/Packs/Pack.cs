using NodaTime;

namespace Weir.Language.Packs;

/// <summary>A pack that has been checked and compiled. It never changes, so threads may share it.</summary>
internal sealed record Pack
{
    public required string Name { get; init; }

    /// <summary>The name and a hash of everything that can change a decision, as in <c>orders@3f9a1c2e</c>.</summary>
    public required string Version { get; init; }

    public required DateTimeZone Zone { get; init; }
    public required long LatenessMicros { get; init; }
    public required long RememberMicros { get; init; }
    public required IReadOnlyList<EventType> Types { get; init; }
    public required IReadOnlyList<PackList> Lists { get; init; }
    public required IReadOnlyList<Aggregation> Aggregations { get; init; }
    public required IReadOnlyList<string> ParamNames { get; init; }
    public required IReadOnlyList<string> FeatureNames { get; init; }
    public required IReadOnlyList<RuleName> Rules { get; init; }
    public required DecisionPolicy Policy { get; init; }

    public bool HasRequiredTime => Types.Any(type => type.TimeSlot >= 0 && !type.Fields[type.TimeSlot].IsOptional);

    public EventType? TypeNamed(string name) => Types.FirstOrDefault(type => type.Name == name);
}
