using Weir.Language.Diagnostics;
using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Binding;

/// <summary>Binds a pack's features, each after those that it reads, for every event type that can read it.</summary>
internal sealed class FeatureBinder(PackScope pack)
{
    private readonly Dictionary<string, (YamlScalar Name, FeatureSyntax? Syntax)> _declared = [];
    private readonly Dictionary<string, ModelBinder> _models = [];
    private readonly HashSet<string> _bound = [];

    public List<Aggregation> Aggregations { get; } = [];
    public List<Model> Models { get; } = [];

    /// <summary>Where the first budget is declared.</summary>
    public SourceSpan? FirstBudget { get; private set; }

    public void Bind(IEnumerable<YamlEntry> entries, IEnumerable<ModelBinder> models, IEnumerable<Experiment> experiments)
    {
        foreach (var entry in entries)
        {
            Declare(
                entry.Key,
                YamlSection.ScalarOf(entry, pack.Diagnostics) is { } text ? FeatureParser.Parse(text, pack.Diagnostics) : null
            );
        }

        foreach (var model in models)
            Declare(model.Name, (_models[model.Name.Text] = model).Syntax);
        foreach (var experiment in experiments)
        {
            pack.FeatureNames.Add(experiment.Name);
            pack.FeatureReads[experiment.Name] = [];
            foreach (var type in pack.Types)
            {
                var variant = VariantBinder.BindName(new(pack, type), experiment, type);
                type.AddFeature(experiment.Name, variant.Type, variant.Signature, variant.Evaluate);
            }
        }

        foreach (string name in _declared.Keys)
            Visit(name);
    }

    private void Declare(YamlScalar name, FeatureSyntax? syntax)
    {
        _declared[name.Text] = (name, syntax);
        pack.FeatureNames.Add(name.Text);
        pack.FeatureReads[name.Text] = [.. syntax?.Names().Select(read => read.Text).Distinct() ?? []];
    }

    // Depth first with a stack of its own, since a chain of features may be as long as the pack.
    private void Visit(string root)
    {
        for (List<string> path = [root]; path.Count > 0 && !_bound.Contains(root);)
        {
            var (name, syntax) = _declared[path[^1]];
            var waiting = syntax?.Names().FirstOrDefault(read => _declared.ContainsKey(read.Text) && !_bound.Contains(read.Text));
            if (waiting is not null && !path.Contains(waiting.Text))
            {
                path.Add(waiting.Text);
                continue;
            }

            if (waiting is not null)
            {
                string cycle = string.Join(" → ", path.Skip(path.IndexOf(waiting.Text)).Append(waiting.Text));
                pack.Diagnostics.Error(
                    waiting.Span,
                    $"features read each other in a cycle: {cycle}",
                    "compute one of them from fields alone"
                );
            }

            if (waiting is not null || syntax is null || !TryBind(name, syntax))
                pack.Types.ForEach(type => type.AddFeature(name.Text, DataType.Error, ""));
            _bound.Add(name.Text);
            path.RemoveAt(path.Count - 1);
        }
    }

    private bool TryBind(YamlScalar name, FeatureSyntax syntax)
    {
        List<TypeScope> readers = [];
        foreach (var type in pack.Types)
        {
            var lacking = syntax
                .NamesToRead()
                .FirstOrDefault(read =>
                    pack.Declares(read.Text) && !pack.Params.ContainsKey(read.Text) && !type.Names.ContainsKey(read.Text)
                );
            if (lacking is null)
                readers.Add(type);
            else
                type.Unreadable[name.Text] = type.Unreadable.GetValueOrDefault(lacking.Text, lacking.Text);
        }

        if (_models.TryGetValue(name.Text, out var binder))
        {
            if (binder.Bind(Models.Count, readers) is not { } model)
                return false;
            Models.Add(model);
            return true;
        }

        if (syntax.Aggregation is { } clauses)
        {
            if (new AggregationBinder(pack, name, syntax.Body, clauses).Bind(Aggregations.Count, readers) is not { } aggregation)
                return false;
            Aggregations.Add(aggregation);
            if (aggregation.IsBudget)
                FirstBudget ??= name.Span;
            return true;
        }

        if (readers.Count == 0 && pack.Types.Count > 0)
        {
            string lacks = string.Join(
                ", ",
                pack.Types.Take(5).Select(type => $"`{type.Type.Name}` has no `{type.Unreadable[name.Text]}`")
            );
            pack.Diagnostics.Error(
                name.Span,
                $"no event type can read `{name.Text}`: {lacks}",
                "bring a field over from another type with `last(…) of TYPE per …`"
            );
            return false;
        }

        pack.FeatureBodies[name.Text] = syntax.Body;
        foreach (var type in readers)
        {
            var bound = new ExpressionBinder(pack, type).Bind(syntax.Body);
            type.AddFeature(name.Text, bound.Type, bound.Signature, bound.Evaluate);
        }

        return true;
    }
}
