using System.Globalization;
using Weir.Language.Compilation;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Binding.Results;

/// <summary>Binds one report. Inside an aggregation's call names are the event's, and outside it they are the row's.</summary>
internal sealed class ReportBinder
{
    private static readonly string[] Keys = ["every", "over", "session", "of", "where", "per", "grace", "fields", "topic"];
    private static readonly string[] Reserved = ["window_start", "window_end", "revision", "truncated", "retracted"];

    private readonly PackScope _pack;
    private readonly string _name;
    private readonly YamlSection _section;
    private readonly List<TypeScope> _types;
    private readonly List<RowValue> _named = [.. WindowValues];
    private readonly OrderedDictionary<string, (ReportTotal Total, Dictionary<TypeScope, TotalInput> Inputs)> _totals = [];
    private readonly List<string> _reads = [],
        _holds = [];
    private readonly List<Column> _columns = [];
    private int _slots = WindowValues.Length;

    public ReportBinder(PackScope pack, YamlEntry entry)
    {
        (_pack, _name) = (pack, entry.Key.Text);
        _section = new(entry.Value, entry.Key.Span, $"report `{_name}`", Keys, pack.Diagnostics);
        _types = entry.Value is YamlMap ? pack.TypesOf(_section, entry.Key.Span, $"report `{_name}`") : [];
        if (_types.Find(type => type.Type.Labels is not null) is { } labels)
        {
            pack.Diagnostics.Error(
                entry.Key.Span,
                $"a report cannot count `{labels.Type.Name}`, since labels come after their windows have closed",
                "use an output or a view"
            );
        }
    }

    public static RowValue[] WindowValues { get; } =
    [
        new("window_start", Report.StartSlot, DataType.Time),
        new("window_end", Report.EndSlot, DataType.Time),
        new("revision", Report.RevisionSlot, DataType.Int),
    ];

    public static Bound Read(RowValue value)
    {
        int slot = value.Slot;
        return new(value.Type, frame => frame.Row[slot], Bound.Sign("row", value.Name));
    }

    public Report Bind(PackInputs inputs)
    {
        var window = ReportWindowReader.Read(_pack, _section);
        var where = ExpressionParser.Parse(_section.Scalar("where"), _pack.Diagnostics);
        var filters = _types.ToDictionary(type => type, type => BindFilter(type, where));
        var per = _section.Scalars("per").Select(BindPer).ToList();
        _section.Require("fields", "list what a row holds, as in `orders: count()`");
        RowValue[] fields = [.. _section.Entries("fields", Limits.FieldsPerType).Select(BindField)];

        var feeds = new ReportFeed?[_pack.Types.Count];
        foreach (var type in _types)
        {
            Evaluator[] keys = [.. per.Select(key => key.Bounds[type].Evaluate)];
            feeds[type.Type.Index] = new(
                filters[type]?.Evaluate,
                keys,
                [.. _totals.Values.Select(total => total.Inputs.GetValueOrDefault(type))]
            );
        }

        var events = _types
            .OrderBy(type => type.Type.Name, StringComparer.Ordinal)
            .Select(type => Bound.Sign([type.Type.Name, filters[type]?.Signature ?? "", .. per.Select(key => key.Bounds[type].Signature)]));
        string shape = string.Create(
            CultureInfo.InvariantCulture,
            $"report {window.EveryMicros} {window.OverMicros} {window.GapMicros} {window.GraceMicros} {_pack.Constants.Calendar.ZoneName}"
        );
        RowValue[] written = [.. WindowValues[..Report.RevisionSlot], .. per.Select(key => key.Value), .. fields, WindowValues[^1]];
        return new(_name, window)
        {
            Per = [.. per.Select(key => key.Value)],
            Totals = [.. _totals.Values.Select(total => total.Total)],
            Fields = fields,
            SlotCount = _slots,
            Row = new([.. written.Select(value => new DocumentMember(value.Name, value.Type, Read(value).Evaluate))]),
            TypedColumns =
            [
                .. written[..(Report.RevisionSlot + per.Count)].Select(value => new Column(value.Name, value.Type)),
                .. _columns,
                new("revision", DataType.Int),
                new("truncated", DataType.List),
            ],
            Feeds = feeds,
            Signature = Bound.Sign([shape, .. events, .. _totals.Keys]),
            Reads = [.. _reads.Concat(_holds).Distinct()],
            Holds = [.. _holds.Distinct()],
            Topic = _section.Scalar("topic") is { } topic ? inputs.ExpandTopic(topic) : null,
        };
    }

    private Bound? BindFilter(TypeScope type, ExpressionSyntax? where)
    {
        _reads.AddRange(where?.Names().Select(name => name.Text) ?? []);
        return where is null ? null : DecisionNames.BinderFor(_pack, type).BindCondition(where);
    }

    private RowValue Declare(YamlScalar name, DataType type, Evaluator? evaluate = null)
    {
        if (Reserved.Contains(name.Text) || _named.Exists(known => known.Name == name.Text))
            _pack.Diagnostics.Error(name.Span, $"a row already has `{name.Text}`", "give this another name");
        _named.Add(new(name.Text, _slots++, type, evaluate));
        return _named[^1];
    }

    private (RowValue Value, Dictionary<TypeScope, Bound> Bounds) BindPer(YamlScalar name)
    {
        var syntax = new ExpressionSyntax(SyntaxKind.Name, name.Text, name.Span, []);
        _reads.Add(name.Text);
        var (type, bounds) = _pack.BindForEach(_types, syntax, scope => DecisionNames.BinderFor(_pack, scope).Bind(syntax));
        if (type is DataType.List or DataType.Document)
            _pack.Diagnostics.Error(name.Span, $"{ExpressionBinder.Describe(type)} cannot be a key");
        return (Declare(name, type), bounds);
    }

    private RowValue BindField(YamlEntry entry)
    {
        Bound BindValue(YamlScalar text) =>
            FeatureParser.ParseReportField(text, _pack.Diagnostics) is { } field
                ? new ExpressionBinder(_pack, null, scope: syntax => TryBind(syntax, field, entry.Key.Text)).Bind(field.Body)
                : Bound.Error;
        var member = new DocumentBinder(_pack, BindValue).Bind(entry);
        bool sums = _totals.Values.Any(known =>
            known.Total.Aggregation.Function == AggregateFunction.SumBy && known.Total.Readers.Contains(entry.Key.Text)
        );
        _columns.AddRange(new DocumentTemplate([member]).TypedColumns.Select(column => column with { HoldsDecimals = sums }));
        if (member.Nested is not { } nested)
            return Declare(entry.Key, member.Type, member.Value);
        return Declare(entry.Key, DataType.Document, frame =>
        {
            frame.Scratch.Clear();
            nested.Write(frame, frame.Scratch);
            return frame.Text.Add(frame.Scratch.Written);
        });
    }

    private Bound? TryBind(ExpressionSyntax syntax, FeatureSyntax field, string reader)
    {
        if (FeatureParser.ReportFunction(syntax) is { } function)
            return BindTotal(syntax, function, field.Aggregation, reader);
        if (syntax.Kind != SyntaxKind.Name)
            return null;
        if (_named.Find(known => known.Name == syntax.Text) is { } value)
            return Read(value);
        if (_pack.Params.ContainsKey(syntax.Text))
            return null;
        bool isEvents =
            _pack.Declares(syntax.Text) || ExpressionBinder.BuiltInNames.Contains(syntax.Text) || DecisionNames.Covers(syntax.Text);
        string fix = isEvents
            ? $"aggregate it, as in `last({syntax.Text})`, or add it to `per`"
            : Wording.DidYouMean(syntax.Text, _named.Select(known => known.Name)) ?? "a field can read params, and the fields above it";
        _pack.Diagnostics.Error(syntax.Span, $"a row has no `{syntax.Text}`", fix);
        return Bound.Error;
    }

    private Bound BindTotal(ExpressionSyntax syntax, AggregateFunction function, AggregationSyntax? clauses, string reader)
    {
        int errorsBefore = _pack.Diagnostics.ErrorCount;
        var call = new AggregateCall(_pack, syntax, function);
        decimal parameter = call.BindParameter();
        var types = clauses is { Of.Count: > 0 } ? _pack.TypesOf(clauses.Of, syntax.Span, "", "") : _types;
        if (function == AggregateFunction.Seen)
            _pack.Diagnostics.Error(syntax.Span, "a row has no event for `seen` to look for", "make it a feature, and aggregate that");
        if (types.Except(_types).FirstOrDefault() is { } other)
            _pack.Diagnostics.Error(syntax.Span, $"the report is not of `{other.Type.Name}`", "add it to the report's `of`");
        if (_pack.Diagnostics.ErrorCount > errorsBefore || types.Count == 0)
            return Bound.Error;

        var (valueType, arguments) = call.Argument is null
            ? (DataType.Null, [])
            : _pack.BindForEach(types, call.Argument, type => call.BindArgument(DecisionNames.BinderFor(_pack, type))!);
        var (amountType, amounts) =
            function != AggregateFunction.SumBy
                ? (DataType.Null, [])
                : _pack.BindForEach(types, syntax.Operands[1], type =>
                    DecisionNames.BinderFor(_pack, type).BindNumeric(syntax.Operands[1])
                );
        var filters = types.ToDictionary(type => type, type => BindFilter(type, clauses?.Where));
        var resultType = call.ResultType(valueType);
        if (_pack.Diagnostics.ErrorCount > errorsBefore || valueType == DataType.Error)
            return Bound.Error;

        Bound?[] PartsOf(TypeScope type) => [filters[type], arguments.GetValueOrDefault(type), amounts.GetValueOrDefault(type)];
        var inputs = types
            .OrderBy(type => type.Type.Name, StringComparer.Ordinal)
            .Select(type => Bound.Sign([type.Type.Name, .. PartsOf(type).Select(part => part?.Signature ?? "")]));
        string signature = Bound.Sign([syntax.Text, parameter.ToString(CultureInfo.InvariantCulture), .. inputs]);
        _holds.AddRange(syntax.Names().Select(name => name.Text));
        if (!_totals.TryGetValue(signature, out var known))
        {
            var aggregation = new Aggregation(_totals.Count, reader, function, new(WindowKind.None, 0, default, null, null))
            {
                Parameter = parameter,
                ValueType = valueType,
                AmountType = amountType,
                ResultType = resultType,
                Signature = signature,
            };
            TotalInput InputOf(Bound?[] parts) => new(parts[0]?.Evaluate, parts[1]?.Evaluate, parts[2]?.Evaluate);
            _totals[signature] = known = (new(aggregation, _slots++, []), types.ToDictionary(type => type, type => InputOf(PartsOf(type))));
        }

        known.Total.Readers.Add(reader);
        return Read(new(signature, known.Total.Slot, resultType));
    }
}
