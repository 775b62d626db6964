using System.Globalization;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Binding.Results;

/// <summary>
/// Binds one view. A feature that needs nothing but the view's key and the time is live. Every other name is kept from the
/// view's events.
/// </summary>
internal sealed class ViewBinder
{
    private static readonly string[] Keys = ["of", "where", "per", "expires", "fixed", "fields"];

    private readonly PackScope _pack;
    private readonly IReadOnlyList<Aggregation> _aggregations;
    private readonly string _name,
        _per;
    private readonly YamlSection _section;
    private readonly List<TypeScope> _types;
    private readonly ExpressionBinder _binder;
    private readonly Dictionary<string, Bound> _bound = [];
    private readonly HashSet<string> _canBeLive = [];
    private readonly List<(RowValue Value, Dictionary<TypeScope, Bound> Bounds)> _kept = [];
    private readonly List<LiveValue> _live = [];

    public ViewBinder(PackScope pack, IReadOnlyList<Aggregation> aggregations, YamlEntry entry)
    {
        (_pack, _aggregations, _name) = (pack, aggregations, entry.Key.Text);
        _section = new(entry.Value, entry.Key.Span, $"view `{_name}`", Keys, pack.Diagnostics);
        _section.Require("per", "name the field that it has one document for");
        _section.Require("fields", "list what a document holds");
        _per = _section.Scalar("per")?.Text ?? "";
        _types = entry.Value is YamlMap && _per != "" ? pack.TypesOf(_section, entry.Key.Span, $"view `{_name}`") : [];
        _binder = new(pack, null, scope: TryBind);
    }

    /// <summary>Null after an error.</summary>
    public View? Bind()
    {
        var key = new ExpressionSyntax(SyntaxKind.Name, _per, _section.Node("per")?.Span ?? default, []);
        if (_types.Count == 0 || _types.Select(type => AggregationBinder.BindKey(_pack, type, key)).ToList().Exists(bound => bound.IsError))
            return null;
        _bound[_per] = Keep(key, _types);
        FindLiveFeatures();
        var where = ExpressionParser.Parse(_section.Scalar("where"), _pack.Diagnostics);
        var filters = _types.ToDictionary(
            type => type,
            type => where is null ? null : DecisionNames.BinderFor(_pack, type).BindCondition(where)
        );
        long? expires = new ExpressionBinder(_pack, null).BindDuration(
            ExpressionParser.Parse(_section.Scalar("expires"), _pack.Diagnostics),
            least: 1
        );
        DocumentMember[] members =
        [
            .. _section.Entries("fixed", Limits.FieldsPerType).Select(DocumentBinder.OfLiterals(_pack).Bind),
            .. _section.Entries("fields", Limits.FieldsPerType).Select(DocumentBinder.Of(_binder).Bind),
        ];
        foreach (var twice in members.CountBy(member => member.Name).Where(name => name.Value > 1))
            _pack.Diagnostics.Error(_section.Entry("fixed")!.Key.Span, $"`{twice.Key}` is under `fields` too", "remove one of the two");

        // In the order of their names, so that moving a field does not change what is stored.
        var kept = _kept.Take(1).Concat(_kept.Skip(1).OrderBy(value => value.Value.Name, StringComparer.Ordinal)).ToList();
        Bound?[] ValuesOf(TypeScope type) => [.. kept.Select(value => value.Bounds.GetValueOrDefault(type))];
        var feeds = new ViewFeed?[_pack.Types.Count];
        foreach (var type in _types)
        {
            feeds[type.Type.Index] = new(
                filters[type]?.Evaluate,
                type.Names[_per].Slot,
                [.. ValuesOf(type).Select(value => value?.Evaluate)]
            );
        }

        var events = _types
            .OrderBy(type => type.Type.Name, StringComparer.Ordinal)
            .Select(type =>
                Bound.Sign([type.Type.Name, filters[type]?.Signature ?? "", .. ValuesOf(type).Select(value => value?.Signature ?? "")])
            );
        return new(_name, _per)
        {
            Kept = [.. kept.Select(value => value.Value)],
            Live = [.. _live],
            Document = new(members),
            Feeds = feeds,
            ExpiresMicros = expires,
            Signature = Bound.Sign([string.Create(CultureInfo.InvariantCulture, $"view {expires}"), .. events]),
            Reads = [.. kept.Select(value => value.Value.Name).Union(where?.Names().Select(name => name.Text) ?? [])],
        };
    }

    private void FindLiveFeatures()
    {
        // A type's features are in the order of evaluation, so what one reads has been looked at before it.
        foreach (var feature in _types[0].Features.Where(feature => feature.Type != DataType.Error))
        {
            bool isLive = feature.Use is { Aggregation: var aggregation }
                ? aggregation.Function != AggregateFunction.Seen && aggregation.Per.All(per => per == _per)
                : _pack.FeatureBodies.ContainsKey(feature.Name)
                    && _pack
                        .FeatureReads[feature.Name]
                        .All(read => read == _per || read == "event.time" || _canBeLive.Contains(read) || _pack.IsConstant(read));
            if (isLive)
                _canBeLive.Add(feature.Name);
        }
    }

    private Bound? TryBind(ExpressionSyntax syntax)
    {
        string name = syntax.Text;
        if (syntax.Kind != SyntaxKind.Name || _pack.IsConstant(name))
            return null;
        if (name == "event.time")
            return new(DataType.Time, frame => Value.OfTime(frame.Time), name);
        if (_bound.TryGetValue(name, out var known))
            return known;
        if (_canBeLive.Contains(name))
            return BindLive(name);
        var givers = _types.FindAll(type => type.Names.ContainsKey(name));
        return _bound[name] = Keep(syntax, givers.Count > 0 ? givers : _types);
    }

    private Bound BindLive(string name)
    {
        // What it reads is bound first and in a loop, since a chain of features may be as long as the pack.
        HashSet<string> needed = [name];
        foreach (
            var feature in Enumerable.Reverse(_types[0].Features).Where(feature => needed.Contains(feature.Name) && feature.Use is null)
        )
        {
            needed.UnionWith(_pack.FeatureReads[feature.Name]);
        }

        foreach (var feature in _types[0].Features.Where(feature => needed.Contains(feature.Name) && !_bound.ContainsKey(feature.Name)))
        {
            var aggregation = _aggregations.FirstOrDefault(known => known.Name == feature.Name);
            var evaluate = aggregation is null ? _binder.Bind(_pack.FeatureBodies[feature.Name]).Evaluate : null;
            _live.Add(new(_kept.Count + _live.Count, aggregation, evaluate));
            _bound[feature.Name] = ReportBinder.Read(new(feature.Name, _live[^1].Slot, feature.Type));
        }

        return _bound[name];
    }

    private Bound Keep(ExpressionSyntax name, List<TypeScope> givers)
    {
        var (type, bounds) = _pack.BindForEach(givers, name, scope => DecisionNames.BinderFor(_pack, scope).Bind(name));
        _kept.Add((new(name.Text, _kept.Count + _live.Count, type), bounds));
        return ReportBinder.Read(_kept[^1].Value);
    }
}
