using NodaTime;
using Weir.Language.Results;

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
    public required MergePolicy Merge { get; init; }

    /// <summary>Where MongoDB keeps its results, unless the server is told otherwise.</summary>
    public required string Database { get; init; }
    public required IReadOnlyList<EventType> Types { get; init; }
    public required IReadOnlyList<PackList> Lists { get; init; }
    public required IReadOnlyList<Aggregation> Aggregations { get; init; }
    public required IReadOnlyList<string> ParamNames { get; init; }
    public required IReadOnlyList<string> FeatureNames { get; init; }
    public required IReadOnlyList<RuleName> Rules { get; init; }
    public required DecisionPolicy Policy { get; init; }

    public required IReadOnlyList<Report> Reports { get; init; }

    public required IReadOnlyList<Output> Outputs { get; init; }

    public required IReadOnlyList<View> Views { get; init; }

    public IEnumerable<string> ResultNames =>
        [.. Reports.Select(report => report.Name), .. Outputs.Select(output => output.Name), .. Views.Select(view => view.Name)];

    public bool HasMaskedFields => Types.Any(type => type.Fields.Any(known => known.Protection == Protection.Masked));

    /// <summary>It has secret or masked fields, so no record may be kept or quoted as it came.</summary>
    public bool IsProtected => HasMaskedFields || Types.Any(type => type.Secrets.Length > 0);

    public bool HasRequiredTime => Types.Any(type => type.TimeSlot >= 0 && !type.Fields[type.TimeSlot].IsOptional);

    public EventType? TypeNamed(string name) => Types.FirstOrDefault(type => type.Name == name);

    /// <summary>The pack without the results that cannot change a decision, for when nobody reads documents.</summary>
    public Pack ForDecisionsOnly()
    {
        List<OutputSource> FedBack(Output output) => [.. output.Sources.Where(source => source.FeedsBack.Count > 0)];
        return this with
        {
            Reports = [.. Reports.Where(report => Outputs.SelectMany(FedBack).Any(source => source.Report == report.Name))],
            Outputs = [.. Outputs.Select(output => output with { Sources = FedBack(output) }).Where(output => output.Sources.Count > 0)],
            Views = [],
        };
    }
}
