using NodaTime;
using Weir.Language.Models;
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

    /// <summary>The param that sets the lateness, if one does.</summary>
    public string? LatenessParam { get; init; }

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

    /// <summary>For each rule, the names that its condition and score read, directly or through expressions.</summary>
    public required IReadOnlyList<HashSet<string>> RuleReads { get; init; }

    /// <summary>For each feature, model and experiment, the names in its definition.</summary>
    public required IReadOnlyDictionary<string, string[]> FeatureReads { get; init; }
    public required IReadOnlyList<Model> Models { get; init; }
    public required IReadOnlyList<Experiment> Experiments { get; init; }
    public required DecisionPolicy Policy { get; init; }

    public required IReadOnlyList<Report> Reports { get; init; }

    public required IReadOnlyList<Output> Outputs { get; init; }

    public required IReadOnlyList<View> Views { get; init; }

    public required IReadOnlyList<Dashboard> Dashboards { get; init; }
    public required PackTexts Texts { get; init; }

    /// <summary>The fields that decisions can be found by: keys, and then links.</summary>
    public IEnumerable<string> EntityFields =>
        JudgedTypes
            .Concat(Types)
            .Select(type => type.Fields[type.KeySlot].Name)
            .Union(Types.SelectMany(type => type.LinkSlots.Select(slot => type.Fields[slot].Name)));

    public IEnumerable<string> ResultNames =>
        [.. Reports.Select(report => report.Name), .. Outputs.Select(output => output.Name), .. Views.Select(view => view.Name)];

    public bool HasRejectionOutputs => Outputs.Any(output => output.Sources.Any(source => source.Kind == SourceKind.Rejection));

    public bool HasMaskedFields => Types.Any(type => type.Fields.Any(known => known.Protection == Protection.Masked));

    /// <summary>It has secret or masked fields, so no record may be kept or quoted as it came.</summary>
    public bool IsProtected => HasMaskedFields || Types.Any(type => type.Secrets.Length > 0);

    public bool HasRequiredTime => Types.Any(type => type.TimeSlot >= 0 && !type.Fields[type.TimeSlot].IsOptional);

    /// <summary>The types that records are read as, which those that take labels are not.</summary>
    public IEnumerable<EventType> InputTypes => Types.Where(type => type.Labels is null);

    public EventType? TypeNamed(string name) => Types.FirstOrDefault(type => type.Name == name);

    /// <summary>The types that a rule or a model judges, or all if there are none. A label that names no type is about the first.</summary>
    public IReadOnlyList<EventType> JudgedTypes =>
        InputTypes.Where(type => type.Rules.Length + type.Models.Length > 0).ToList() is { Count: > 0 } judged ? judged : [.. InputTypes];

    public EventType? InputTypeNamed(string name) => InputTypes.FirstOrDefault(type => type.Name == name);

    public EventType? LabelTypeOf(EventType labelled) => Types.FirstOrDefault(type => type.Labels == labelled.Index);

    /// <summary>The names, with all that they read in turn.</summary>
    public HashSet<string> Closure(IEnumerable<string> names) => Dependencies.Closure(names, FeatureReads.GetValueOrDefault);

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
