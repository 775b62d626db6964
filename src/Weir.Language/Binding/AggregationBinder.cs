using System.Globalization;
using Weir.Language.Packs;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Binding;

/// <summary>Checks one aggregating feature, and gives it to the event types that read it.</summary>
internal sealed class AggregationBinder(PackScope pack, YamlScalar name, ExpressionSyntax call, AggregationSyntax clauses)
{
    private readonly ExpressionBinder _constants = new(pack, null);

    private AggregateFunction Function => clauses.Function;

    public static Bound BindKey(PackScope pack, TypeScope type, ExpressionSyntax per)
    {
        var binder = new ExpressionBinder(pack, type);
        if (pack.Params.ContainsKey(per.Text) || ExpressionBinder.BuiltInNames.Contains(per.Text))
            return binder.Fail(per, "`per` takes fields and features", $"add a feature whose expression is `{per.Text}`, and name that");
        var key = binder.Bind(per);
        return key.Type == DataType.List ? binder.Fail(per, "a list cannot be a key") : key;
    }

    /// <summary>Null after an error.</summary>
    public Aggregation? Bind(int index, List<TypeScope> readers)
    {
        int errorsBefore = pack.Diagnostics.ErrorCount;
        var function = new AggregateCall(pack, call, Function);
        decimal parameter = function.BindParameter();
        var window = BindWindow();
        bool isBudget = CheckPrior();
        var feeders = pack.TypesOf(clauses.Of, call.Span, $"feature `{name.Text}`", "of");

        // `seen` needs the value of an event that only reads it, too.
        var evaluating = Function == AggregateFunction.Seen ? feeders.Union(readers) : feeders;
        var (valueType, arguments) = function.Argument is null
            ? (DataType.Null, [])
            : pack.BindForEach(evaluating, function.Argument, type =>
                function.BindArgument(new(pack, type, seesDecision: Function != AggregateFunction.Seen))!
            );
        var filters = feeders.ToDictionary(
            type => type,
            type => clauses.Where is null ? null : new ExpressionBinder(pack, type, true).BindCondition(clauses.Where)
        );
        var keys = feeders.ToDictionary(type => type, type => clauses.Per.ConvertAll(per => BindKey(pack, type, per)));
        var resultType = function.ResultType(valueType);
        if (pack.Diagnostics.ErrorCount > errorsBefore || feeders.Count == 0 || valueType == DataType.Error)
            return null;

        var sorted = feeders.OrderBy(type => type.Type.Name, StringComparer.Ordinal).ToList();
        string events = Bound.Sign(
            sorted.Select(type => Bound.Sign([type.Type.Name, filters[type]?.Signature ?? "", .. keys[type].Select(key => key.Signature)]))
        );
        // Rows that are filed by arrival can be shared only with others that are.
        if (window.Reach == WindowReach.ByArrival)
            events = Bound.Sign(events, "by arrival");
        string values = function.Argument is null ? "" : Bound.Sign(sorted.Select(type => arguments[type].Signature));
        string shape = string.Create(
            CultureInfo.InvariantCulture,
            $"{call.Text} {parameter} {clauses.Prior} {(int)window.Kind} {window.Size} {(int)window.Unit} {window.DelayMicros} {window.ExpiresMicros}"
        );
        if (window.Reach == WindowReach.BothSides)
            shape += " around";
        var aggregation = new Aggregation(index, name.Text, Function, window)
        {
            IsPrior = clauses.Prior,
            IsBudget = isBudget,
            NamesList = $"{call.Text} {clauses.Where?.Text}".Contains('@', StringComparison.Ordinal),
            Parameter = parameter,
            ValueType = valueType,
            ResultType = resultType,
            Per = clauses.Per.ConvertAll(per => per.Text),
            EventsSignature = events,
            ValueSignature = values,
            Signature = Bound.Sign(events, values, shape, window.Kind == WindowKind.Calendar ? pack.Constants.Calendar.ZoneName : ""),
            ValueIsNeverNull = feeders.All(type => arguments.GetValueOrDefault(type)?.IsNeverNull ?? true),
        };
        foreach (var type in readers)
        {
            int[] keySlots = [.. clauses.Per.Select(per => type.Names[per.Text].Slot)];
            var use = new AggregationUse(
                aggregation,
                keySlots,
                feeders.Contains(type),
                filters.GetValueOrDefault(type)?.Evaluate,
                arguments.GetValueOrDefault(type)?.Evaluate
            );
            type.AddFeature(name.Text, resultType, aggregation.Signature, use: use);
        }

        return aggregation;
    }

    private Window BindWindow()
    {
        if (Function == AggregateFunction.Ewma && (clauses.Window != WindowKind.None || clauses.Delayed is not null))
        {
            pack.Diagnostics.Error(
                clauses.Delayed?.Span ?? clauses.WindowSpan,
                clauses.Reach == WindowReach.BothSides ? "`ewma` takes no `around`" : "`ewma` takes no `over` or `delayed`",
                "remove it, since old values fade by themselves"
            );
        }

        // A param may turn a window off. Written out, an empty window is a mistake.
        long least = clauses is { Window: WindowKind.Sliding, WindowSize.Kind: SyntaxKind.Name } ? 0 : 1;
        long size =
            clauses.Window == WindowKind.Last ? BindCount(clauses.WindowSize!) : _constants.BindDuration(clauses.WindowSize, least) ?? 0;
        return new Window(
            clauses.Window,
            size,
            clauses.CalendarUnit,
            _constants.BindDuration(clauses.Delayed, least: 0),
            _constants.BindDuration(clauses.Expires, least: 1)
        )
        {
            Reach = clauses.Reach,
        };
    }

    private long BindCount(ExpressionSyntax syntax)
    {
        long count = _constants.BindConstant(syntax, "a whole number", "write `over last 10`, or `over 10m` for a time", DataType.Int)?.Long
            ?? 1;
        if (count is < 1 or > Limits.LastCount)
            _constants.Fail(syntax, $"`last` takes from 1 to {Limits.LastCount:N0} events");
        return count;
    }

    /// <summary>Whether the feature is a budget.</summary>
    private bool CheckPrior()
    {
        var decision = call.Names()
            .Concat(clauses.Where?.Names() ?? [])
            .FirstOrDefault(read => read.Text is "decision.outcome" or "decision.score");
        if (clauses.Prior)
            return decision is not null;
        if (decision is not null)
        {
            _constants.Fail(
                decision,
                "an aggregation that reads the decision cannot include the event being decided",
                $"write `prior {call.Text}(…)`"
            );
        }
        else if (Function == AggregateFunction.Seen)
        {
            _constants.Fail(call, "`seen` would always find the event's own value", "write `prior seen(…)`");
        }

        return false;
    }
}
