using NodaTime;
using Weir.Language.Binding;
using Weir.Language.Diagnostics;
using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Loading;

/// <summary><paramref name="Pack"/> is null when any diagnostic is an error.</summary>
internal sealed record LoadedPack(Pack? Pack, IReadOnlyList<Diagnostic> Diagnostics, PackInputs Inputs);

/// <summary>Reads, checks and compiles a pack. It goes on after an error, so that all of them are reported at once.</summary>
internal sealed class PackLoader
{
    private const int VersionDigits = 8,
        NameChars = 64;

    private static readonly string[] Keys =
    [
        "name",
        "timezone",
        "lateness",
        "remember",
        "merge",
        "database",
        "params",
        "lists",
        "events",
        "features",
        "models",
        "experiments",
        "rules",
        "decision",
        "reports",
        "outputs",
        "views",
        "dashboards",
    ];

    private readonly DiagnosticBag _diagnostics;
    private readonly PackInputs _inputs;
    private readonly YamlSection _root;
    private readonly DateTimeZone _zone;
    private readonly PackScope _scope;
    private readonly Namespace _names;

    private PackLoader(YamlNode root, PackInputs inputs, DiagnosticBag diagnostics)
    {
        (_diagnostics, _inputs) = (diagnostics, inputs);
        _root = new(root, root.Span, "the pack", Keys, diagnostics);
        _zone = ReadZone();
        _scope = new(diagnostics, new(_zone));
        _names = new(diagnostics);
    }

    /// <exception cref="PackSourceException">The pack's main file cannot be read.</exception>
    public static LoadedPack Load(PackSource source, ScorerOpener open, IReadOnlyDictionary<string, string>? overrides = null)
    {
        var diagnostics = new DiagnosticBag();
        var inputs = new PackInputs(source, diagnostics);
        var root = YamlLoader.Load(inputs.Read(source.MainFile, Limits.PackFileBytes), diagnostics);
        var pack = root is null
            ? null
            : new PackLoader(root, inputs, diagnostics).Build(root.Span, open, overrides ?? new Dictionary<string, string>());
        return new(diagnostics.ErrorCount == 0 ? pack : null, diagnostics.InOrder(), inputs);
    }

    private Pack Build(SourceSpan start, ScorerOpener open, IReadOnlyDictionary<string, string> overrides)
    {
        string name = ReadName();
        ReadParams(start, overrides);
        var declared = _root.Entries("experiments", Limits.Experiments).Where(entry => _names.TryDeclare(entry.Key, "experiment"));
        Experiment[] experiments =
        [
            .. declared.Select(entry => new ExperimentReader(_scope, _inputs).Read(entry, _root)).OfType<Experiment>(),
        ];
        var lists = new ListReader(_inputs, _diagnostics);
        foreach (var entry in _root.Entries("lists").Where(list => _names.CheckSpelling(list.Key, "list")))
            _scope.Lists[entry.Key.Text] = lists.Read(_scope.Lists.Count, entry);
        var requirements = ReadTypes();

        var features = new FeatureBinder(_scope);
        features.Bind(
            _root.Entries("features", Limits.Features).Where(feature => _names.TryDeclare(feature.Key, "feature")),
            _root
                .Entries("models", Limits.Models)
                .Where(model => _names.TryDeclare(model.Key, "model"))
                .Select(model => new ModelBinder(_scope, _inputs, open, model)),
            experiments
        );
        var rules = new RuleBinder(_scope);
        foreach (var entry in _root.Entries("rules", Limits.Rules))
            rules.BindRule(entry);
        var (reports, outputs, views) = new ResultsReader(_root, _scope, _inputs).Read(features.Aggregations);
        var policy = rules.BindPolicy(_root.Entry("decision"));
        EventType[] types = [.. _scope.Types.Select((type, index) => Finish(type, requirements[index]))];
        if (features.FirstBudget is { } budget && !_scope.ReadsLate)
        {
            _diagnostics.Warning(
                budget,
                "a backdated event can get around this budget, since the pack never reads `event.late`",
                "add `or event.late` to the rule that enforces it"
            );
        }

        var parameters = _scope.Params.Select(pair => pair.Value is null ? "" : ParamReader.Describe(pair.Value));
        return new()
        {
            Name = name,
            Version = $"{name}@{Bound.Sign([.. _inputs.Contents(), .. parameters])[..VersionDigits]}",
            Zone = _zone,
            LatenessMicros = ReadDuration(_root, "lateness", 5 * Micros.Minute),
            LatenessParam = _scope.Params.Keys.FirstOrDefault(param => param == _root.Scalar("lateness")?.Text),
            RememberMicros = ReadDuration(_root, "remember", 30 * Micros.Day),
            Merge = ReadMerge(),
            Database = _root.Scalar("database")?.Text ?? name.Replace('.', '_').Replace(' ', '_'),
            Types = types,
            Lists = [.. _scope.Lists.Values],
            Aggregations = features.Aggregations,
            ParamNames = [.. _scope.Params.Keys],
            FeatureNames = _scope.FeatureNames,
            Rules = rules.Names,
            Reports = reports,
            Outputs = outputs,
            Views = views,
            Dashboards = [.. _root.Entries("dashboards", Limits.Dashboards).Select(new DashboardReader(reports, _diagnostics).Read)],
            Texts = PackTexts.Of(_root, _scope),
            Policy = policy,
            RuleReads = rules.Reads,
            FeatureReads = _scope.FeatureReads,
            Models = features.Models,
            Experiments = experiments,
        };
    }

    private string ReadName()
    {
        _root.Require("name", "add one, as in `name: orders`");
        if (_root.Scalar("name") is not { } name)
            return "";
        if (name.Text.Length is 0 or > NameChars || !name.Text.All(c => char.IsLetterOrDigit(c) || c is '_' or '-' or '.' or ' '))
            _diagnostics.Error(name.Span, "this cannot name a pack", $"use up to {NameChars} letters, digits, spaces, `_`, `-` and `.`");
        return name.Text;
    }

    private DateTimeZone ReadZone()
    {
        // Loading the zone database takes longer than loading most packs.
        if (_root.Scalar("timezone") is not { Text: not "UTC" } name)
            return DateTimeZone.Utc;
        var zones = DateTimeZoneProviders.Tzdb;
        if (zones.GetZoneOrNull(name.Text) is { } zone)
            return zone;
        string? city = zones.Ids.FirstOrDefault(id => id.EndsWith("/" + name.Text.Replace(' ', '_'), StringComparison.OrdinalIgnoreCase));
        _diagnostics.Error(
            name.Span,
            $"no time zone `{name.Text}`",
            Wording.DidYouMean(city ?? name.Text, zones.Ids.Where(id => id == "UTC" || id.Contains('/', StringComparison.Ordinal)))
                ?? "use an IANA name such as `Europe/Belgrade`"
        );
        return DateTimeZone.Utc;
    }

    private MergePolicy ReadMerge()
    {
        var usual = new MergePolicy(5 * Micros.Second, Micros.Minute);
        if (_root.Entry("merge") is not { } entry)
            return usual;
        var section = new YamlSection(entry.Value, entry.Key.Span, "`merge`", ["wait", "idle"], _diagnostics);
        return new(ReadDuration(section, "wait", usual.WaitMicros), ReadDuration(section, "idle", usual.IdleMicros));
    }

    private long ReadDuration(YamlSection section, string key, long fallback)
    {
        if (ExpressionParser.Parse(section.Scalar(key), _diagnostics) is not { } syntax)
            return fallback;
        var binder = new ExpressionBinder(_scope, null);
        long micros = binder.BindConstant(syntax, "a duration", "write it with a unit, as in `5m`", DataType.Duration)?.Long ?? fallback;
        if (micros is < 0 or > Limits.DurationDays * Micros.Day)
            binder.Fail(syntax, $"`{key}` must be from 0s to {Limits.DurationDays}d");
        return micros;
    }

    private void ReadParams(SourceSpan start, IReadOnlyDictionary<string, string> overrides)
    {
        var reader = new ParamReader(_inputs, overrides, _diagnostics);
        foreach (var entry in _root.Entries("params").Where(param => _names.TryDeclare(param.Key, "param")))
            _scope.Params[entry.Key.Text] = reader.Read(entry);
        foreach (string unknown in overrides.Keys.Except(_scope.Params.Keys))
        {
            _diagnostics.Error(
                _root.Entry("params")?.Key.Span ?? start,
                $"no param `{unknown}` to set",
                Wording.Choose(unknown, _scope.Params.Keys)
            );
        }
    }

    private List<YamlScalar?> ReadTypes()
    {
        _root.Require("events", "declare an event type, with its `key` and `fields`");
        if (_root.Entry("events") is { Value: YamlScalar { IsNull: true } or YamlMap { Entries.Count: 0 } } empty)
            _diagnostics.Error(empty.Key.Span, "the pack has no event type", "declare one, with its `key` and `fields`");

        var reader = new EventTypeReader(_inputs, _names, _diagnostics);
        List<YamlScalar?> requirements = [];
        foreach (var entry in _root.Entries("events", Limits.EventTypes))
        {
            if (LabelTypes.Declares(entry))
            {
                if (LabelTypes.Read(entry, _scope, _names) is not { } labels)
                    continue;
                _scope.Types.Add(new(labels));
                requirements.Add(null);
                continue;
            }

            var (type, require) = reader.Read(_scope.Types.Count, entry);
            if (
                type.Topics.Count == 0
                && _scope.Types.Find(earlier => earlier.Type is { Match.Count: 0, Topics.Count: 0, Labels: null }) is { } greedy
            )
            {
                _diagnostics.Warning(
                    entry.Key.Span,
                    $"`{greedy.Type.Name}` takes every record, so `{type.Name}` gets one only where the type is pinned",
                    $"give `{greedy.Type.Name}` a `match`, or put it last"
                );
            }

            _scope.Types.Add(new(type));
            _scope.Secrets.UnionWith(type.Secrets.Select(secret => secret.Name));
            requirements.Add(require);
        }

        reader.Protections.Report();

        return requirements;
    }

    private EventType Finish(TypeScope type, YamlScalar? require)
    {
        Requirement? requirement = null;
        if (ExpressionParser.Parse(require, _diagnostics) is { } syntax)
        {
            var reads = syntax
                .Names()
                .Select(name => name.Text)
                .Distinct()
                .Where(type.Names.ContainsKey)
                .Select(name => (name, type.Names[name].Slot));
            requirement = new(require!.Text.Trim(), new ExpressionBinder(_scope, type).BindCondition(syntax).Evaluate, [.. reads]);
        }

        Feature[] features = [.. type.Features.Select(feature => feature with { Reads = _scope.FeatureReads[feature.Name] })];
        return type.Type with
        {
            Require = requirement,
            KeepsRecord = type.KeepsRecord,
            EvaluationOrder = features,
            Features = [.. features.OrderBy(feature => _scope.FeatureNames.IndexOf(feature.Name))],
            Rules = [.. type.Rules],
            Models = [.. type.Models],
            Thresholds = type.Thresholds,
        };
    }
}
