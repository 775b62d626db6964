using Weir.Language.Compilation;
using Weir.Language.Diagnostics;
using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Binding;

/// <summary>The names that all of a pack's expressions share.</summary>
internal sealed class PackScope(DiagnosticBag diagnostics, LocalCalendar calendar)
{
    public DiagnosticBag Diagnostics { get; } = diagnostics;

    /// <summary>Constants are worked out here while the pack loads.</summary>
    public Frame Constants { get; } = new(0, calendar, []);

    /// <summary>Each param as the literal that it stands for; null for one whose error has been reported.</summary>
    public Dictionary<string, ExpressionSyntax?> Params { get; } = [];

    public Dictionary<string, PackList> Lists { get; } = [];
    public List<TypeScope> Types { get; } = [];
    public List<string> FeatureNames { get; } = [];
    public Dictionary<string, string[]> FeatureReads { get; } = [];

    public Dictionary<string, ExpressionSyntax> FeatureBodies { get; } = [];

    public HashSet<string> Secrets { get; } = [];

    /// <summary>The experiment of each param that one varies.</summary>
    public Dictionary<string, Experiment> Varied { get; } = [];

    public bool ReadsLate { get; set; }

    /// <summary>Whether it is a param with one value for all keys.</summary>
    public bool IsConstant(string name) => Params.ContainsKey(name) && !Varied.ContainsKey(name);

    public bool Declares(string name) =>
        Params.ContainsKey(name) || FeatureNames.Contains(name) || Types.Any(type => type.Names.ContainsKey(name));

    /// <summary>Binds one expression for several event types, and brings the results to one type.</summary>
    public (DataType Type, Dictionary<TypeScope, Bound> Bounds) BindForEach(
        IEnumerable<TypeScope> types,
        ExpressionSyntax syntax,
        Func<TypeScope, Bound> bind
    )
    {
        var (constants, bounds, common) = (new ExpressionBinder(this, null), types.ToDictionary(type => type, bind), DataType.Null);
        foreach (var type in bounds.Values.Select(bound => bound.Type))
        {
            string mismatch =
                $"this is {ExpressionBinder.Describe(common)} in one event type and {ExpressionBinder.Describe(type)} in another";
            common = DataTypes.Common(common, type) ?? constants.Fail(syntax, mismatch, "give the field one type").Type;
        }

        return (common, bounds.ToDictionary(pair => pair.Key, pair => constants.Widen(pair.Value, common)));
    }

    /// <summary>The types under a section's <c>of</c>.</summary>
    public List<TypeScope> TypesOf(YamlSection section, SourceSpan owner, string what) =>
        TypesOf([.. section.Scalars("of").Select(of => (of.Text, of.Span))], owner, what, "of:");

    /// <summary>The types that an <c>of</c> names. Leaving it out is an error unless the pack has one type.</summary>
    public List<TypeScope> TypesOf(IReadOnlyList<(string Name, SourceSpan Span)> names, SourceSpan owner, string what, string example)
    {
        string[] known = [.. Types.Select(type => type.Type.Name)];
        if (names.Count == 0)
        {
            if (Types.FindAll(type => type.Type.Labels is null) is { Count: <= 1 } only)
                return only;
            Diagnostics.Error(
                owner,
                $"{what} must say which event types it is for, since the pack has several",
                $"add `{example} {known[0]}`"
            );
        }

        foreach (var (name, span) in names.Where(name => known.Length > 0 && !known.Contains(name.Name)))
            Diagnostics.Error(span, $"no event type `{name}`", Wording.Choose(name, known));
        return Types.FindAll(type => names.Any(name => name.Name == type.Type.Name));
    }
}

/// <summary>The fields and features that one event type can read, as binding finds them.</summary>
internal sealed class TypeScope
{
    public TypeScope(EventType type)
    {
        Type = type;
        foreach (var (slot, field) in type.Fields.Index())
        {
            string signature = Bound.Sign(field.Protection == Protection.Masked ? "masked" : "field", field.Name, field.Type.Name());
            Add(field.Name, slot, field.Type, signature, neverNull: !field.IsOptional);
        }
    }

    public EventType Type { get; }
    public Dictionary<string, (int Slot, Bound Read)> Names { get; } = [];

    /// <summary>For each feature that this type cannot read, the field that it lacks.</summary>
    public Dictionary<string, string> Unreadable { get; } = [];

    public List<Feature> Features { get; } = [];
    public List<Rule> Rules { get; } = [];

    public List<ModelUse> Models { get; } = [];
    public (Evaluator? Flag, Evaluator? Block) Thresholds { get; set; }
    public bool KeepsRecord { get; set; }

    public Feature AddFeature(string name, DataType type, string signature, Evaluator? expression = null, AggregationUse? use = null)
    {
        var feature = new Feature(name, Type.Fields.Length + Features.Count, type, signature) { Expression = expression, Use = use };
        Features.Add(feature);
        Add(name, feature.Slot, type, signature, neverNull: false);
        return feature;
    }

    private void Add(string name, int slot, DataType type, string signature, bool neverNull) =>
        Names[name] = (slot, new(type, frame => frame.Slots[slot], signature) { IsNeverNull = neverNull });
}
