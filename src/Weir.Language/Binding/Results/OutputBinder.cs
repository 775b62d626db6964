using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Results;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Binding.Results;

/// <summary>Binds a pack's outputs. An output has one source, or a list of them under <c>from</c>.</summary>
internal sealed class OutputBinder(PackScope pack, PackInputs inputs, IReadOnlyList<Report> reports)
{
    private const string RowPrefix = "row.";
    private static readonly string[] OutputKeys = ["topic", "log", "collection", "from"],
        SourceKeys = ["of", "report", "each", "when", "id", "key", "record", "fixed", "fields", "feed_back"];

    private static readonly SourceKind[] EventKinds = [SourceKind.Decision, SourceKind.Rule, SourceKind.FirstRule, SourceKind.Rejection];

    private readonly FeedbackLoops _loops = new(pack);

    public List<Output> Bind(IEnumerable<YamlEntry> entries)
    {
        List<Output> outputs = [.. entries.Select(BindOutput)];
        _loops.Report();
        return outputs;
    }

    private Output BindOutput(YamlEntry entry)
    {
        string name = entry.Key.Text,
            what = $"output `{name}`";
        bool hasList = entry.Value is YamlMap map && map.Entries.Any(member => member.Key.Text == "from");
        var section = new YamlSection(
            entry.Value,
            entry.Key.Span,
            what,
            hasList ? OutputKeys : [.. SourceKeys, .. OutputKeys],
            pack.Diagnostics
        );
        List<(YamlSection Section, SourceSpan Span)> sources = entry.Value is YamlMap && !hasList ? [(section, entry.Key.Span)] : [];
        if (section.Node("from") is YamlSequence { Items.Count: > 0 and <= Limits.SourcesPerOutput } list)
        {
            sources.AddRange(list.Items.Select(item => (new YamlSection(item, item.Span, what, SourceKeys, pack.Diagnostics), item.Span)));
        }
        else if (hasList)
        {
            pack.Diagnostics.Error(
                section.Node("from")!.Span,
                $"`from` must list 1 to {Limits.SourcesPerOutput} sources",
                "start each with `-`"
            );
        }
        else if (entry.Value is not YamlMap)
        {
            section.Require("fields", "list what a document holds, or add `record: true`");
        }

        bool isLogged = section.Flag("log") ?? false;
        var output = new Output(
            name,
            [
                .. sources
                    .Select((source, ordinal) => BindSource(name, ordinal, source.Section, source.Span, isLogged))
                    .OfType<OutputSource>(),
            ],
            section.Scalar("topic") is { } topic ? inputs.ExpandTopic(topic) : null
        );
        return output with { CollectionKey = CollectionKeyReader.Read(section, output, reports, pack.Diagnostics) };
    }

    private OutputSource? BindSource(string output, int ordinal, YamlSection section, SourceSpan span, bool isLogged)
    {
        var reportName = section.Scalar("report");
        var report = reports.FirstOrDefault(known => known.Name == reportName?.Text);
        if (reportName is not null && report is null)
        {
            pack.Diagnostics.Error(
                reportName.Span,
                $"no report `{reportName.Text}`",
                Wording.Choose(reportName.Text, [.. reports.Select(known => known.Name)])
            );
            return null;
        }

        int errorsBefore = pack.Diagnostics.ErrorCount;
        var kind = ReadKind(section, report);
        if (pack.Diagnostics.ErrorCount > errorsBefore)
            return null;
        var types = report is null
            ? pack.TypesOf(section, span, $"output `{output}`")
            : pack.Types.FindAll(type => report.Feeds[type.Type.Index] is not null);
        bool passesRecord = section.Flag("record") ?? false;
        if (!passesRecord && section.Node("fixed") is null)
            section.Require("fields", "list what a document holds, or add `record: true`");

        var plans = new DocumentPlan?[kind == SourceKind.Row ? 1 : pack.Types.Count];
        if (kind == SourceKind.Row)
            plans[0] = BindPlan(section, null, syntax => TryBindRow(syntax, report!, isPrefixed: false));
        foreach (var type in kind == SourceKind.Row ? [] : types)
        {
            Func<ExpressionSyntax, Bound?> names =
                kind == SourceKind.Rejection
                    ? new RejectionNames(pack, type).TryBind
                    : new DecisionNames(pack, type, hasRule: kind is SourceKind.Rule or SourceKind.FirstRule).TryBind;
            type.KeepsRecord |= passesRecord;
            plans[type.Type.Index] = BindPlan(section, type, syntax =>
                names(syntax) ?? (report is null ? null : TryBindRow(syntax, report, isPrefixed: true))
            );
        }

        var targets = section.Scalars("feed_back").Select(target => (target.Text, target.Span)).ToList();
        var fedTypes = targets.Count == 0 ? [] : pack.TypesOf(targets, span, "", "");
        if (fedTypes.Find(type => type.Type.Labels is not null) is { } labels)
            pack.Diagnostics.Error(targets[0].Span, $"`{labels.Type.Name}` takes only labels, so nothing can be fed back as it");
        if (targets.Count > 0)
            _loops.Add(output, targets[0].Span, types, fedTypes);
        return new(output, ordinal, kind, report?.Name)
        {
            Plans = plans,
            PassesRecord = passesRecord,
            FeedsBack = fedTypes.ConvertAll(type => type.Type.Index),
            IsLogged = isLogged,
        };
    }

    private SourceKind ReadKind(YamlSection section, Report? report)
    {
        void Fail(string key, string message, string fix) => pack.Diagnostics.Error(section.Entry(key)!.Key.Span, message, fix);
        if (report is null)
        {
            var each = EventKinds[section.Choice("each", "decision", "rule", "first_rule", "rejection") ?? 0];
            if (each == SourceKind.Rejection && section.Node("feed_back") is not null)
                Fail("feed_back", "a rejected record changes nothing, so its document cannot be fed back", "remove `feed_back`");
            return each;
        }

        var kind = section.Choice("each", "row", "member") == 1 ? SourceKind.Member : SourceKind.Row;
        if (section.Node("of") is not null)
            Fail("of", "an output of a report has the report's event types", "remove `of`");
        if (kind == SourceKind.Member && report.Window.GapMicros is null)
            Fail("each", $"only sessions have members, and `{report.Name}` has no `session`", "remove `each`");
        return kind;
    }

    private DocumentPlan BindPlan(YamlSection section, TypeScope? type, Func<ExpressionSyntax, Bound?> scope)
    {
        ExpressionBinder beforeId = new(pack, type, seesDecision: true, scope),
            afterId =
                new(pack, type, seesDecision: true, syntax =>
                    syntax is { Kind: SyntaxKind.Name, Text: "document.id" }
                        ? new(DataType.Text, frame => frame.DocumentId, syntax.Text)
                        : scope(syntax)
                );
        ExpressionSyntax? Parse(string key) => ExpressionParser.Parse(section.Scalar(key), pack.Diagnostics);
        var (literals, fields) = (section.Entries("fixed", Limits.FieldsPerType), section.Entries("fields", Limits.FieldsPerType));
        foreach (var (name, _) in fields.Where(field => literals.Any(literal => literal.Key.Text == field.Key.Text)))
            pack.Diagnostics.Error(name.Span, $"`{name.Text}` is under `fixed` too", "remove one of the two");
        return new(
            Parse("when") is { } when ? beforeId.BindCondition(when).Evaluate : null,
            Parse("id") is { } id ? beforeId.Bind(id).Evaluate : null,
            Parse("key") is { } key ? afterId.Bind(key).Evaluate : null,
            new([.. literals.Select(DocumentBinder.OfLiterals(pack).Bind), .. fields.Select(DocumentBinder.Of(afterId).Bind)])
        );
    }

    /// <summary>Beside a member's own names, those of its row need their prefix.</summary>
    private Bound? TryBindRow(ExpressionSyntax syntax, Report report, bool isPrefixed)
    {
        bool hasPrefix = syntax.Text.StartsWith(RowPrefix, StringComparison.Ordinal);
        if (syntax.Kind != SyntaxKind.Name || isPrefixed && !hasPrefix)
            return null;
        string name = hasPrefix ? syntax.Text[RowPrefix.Length..] : syntax.Text;
        RowValue[] values = [.. ReportBinder.WindowValues, .. report.Per, .. report.Fields];
        if (Array.Find(values, value => value.Name == name) is { } found)
            return ReportBinder.Read(found);
        if (pack.Params.ContainsKey(syntax.Text))
            return null;
        pack.Diagnostics.Error(
            syntax.Span,
            $"a row of `{report.Name}` has no `{name}`",
            Wording.Choose(name, [.. values.Select(value => value.Name)])
        );
        return Bound.Error;
    }
}
