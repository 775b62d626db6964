using Weir.Language.Diagnostics;
using Weir.Language.Models;
using Weir.Language.Packs;

namespace Weir.Learning.Training;

/// <summary>Finds what could see an event's own label, where the pack reads the label as a field.</summary>
internal sealed class LabelLeaks
{
    private readonly Pack _pack;
    private readonly HashSet<string> _fields;

    // For each name that sees the label, the name through which it does.
    private readonly Dictionary<string, string?> _through = [];

    public LabelLeaks(Pack pack, IEnumerable<string> labelFields)
    {
        (_pack, _fields) = (pack, [.. labelFields]);
        foreach (string field in _fields)
            _through[field] = null;

        // A fed-back event has its cause's label, and may be handed it under any name.
        bool feedsBack = pack.ForDecisionsOnly().Outputs.Count > 0;
        foreach (var feature in pack.Types.SelectMany(type => type.EvaluationOrder))
        {
            IEnumerable<string> seen = feature.Use?.Aggregation switch
            {
                null or { Function: AggregateFunction.Seen } => feature.Reads,
                { Window.DelayMicros: > 0 } found => found.Per,
                { IsPrior: true } found when !feedsBack => found.Per,
                _ => feature.Reads,
            };
            if (seen.FirstOrDefault(_through.ContainsKey) is { } read)
                _through.TryAdd(feature.Name, read);
        }
    }

    /// <summary>The fields that are read from a column, or have its name.</summary>
    public static IEnumerable<string> FieldsFrom(IEnumerable<Field> fields, IEnumerable<string> columns) =>
        fields
            .Where(field =>
                field.From.Paths.Append(field.Name).Select(FieldSource.Loose).Intersect(columns.Select(FieldSource.Loose)).Any()
            )
            .Select(field => field.Name);

    public bool Sees(string name) => _through.ContainsKey(name);

    /// <summary>How the model could see it, or null.</summary>
    public string? Into(Model model) =>
        model.Reads.FirstOrDefault(Sees) is { } read
            ? $"the model `{model.Name}` could see the event's own label: it reads {Chain(read)}; read the label only in aggregations that are `delayed` by as long as labels take"
            : null;

    public IEnumerable<string> Warnings()
    {
        foreach (var rule in _pack.Rules)
        {
            if (_pack.RuleReads[rule.Index].FirstOrDefault(Sees) is { } read)
                yield return $"the rule `{rule.Name}` sees the event's own label ({Chain(read)}), so its results here mean nothing";
        }

        var prompt = _pack
            .Aggregations.Where(found =>
                found.Window.DelayMicros is null or 0 && !Sees(found.Name) && _pack.FeatureReads[found.Name].Any(Sees)
            )
            .ToList();
        if (prompt.Count > 0)
            yield return $"{Wording.List(prompt.Select(found => found.Name))} would know earlier events' labels at once; add `delayed`, or the results will flatter";
    }

    private string Chain(string name) => _through[name] is { } next ? $"`{name}` reads {Chain(next)}" : $"`{name}`, which is the label";
}
