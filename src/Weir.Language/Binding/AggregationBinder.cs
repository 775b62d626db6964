using System.Globalization;
using Weir.Language.Diagnostics;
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
    private ExpressionSyntax? Argument => call.Operands.Count > 0 ? call.Operands[0] : null;

    /// <summary>Null after an error.</summary>
    public Aggregation? Bind(int index, List<TypeScope> readers)
    {
        int errorsBefore = pack.Diagnostics.ErrorCount;
        decimal parameter = BindParameter();
        var window = BindWindow();
        bool isBudget = CheckPrior();
        var feeders = pack.TypesOf(clauses.Of, call.Span, $"feature `{name.Text}`", "of");

        // `seen` needs the value of an event that only reads it, too.
        var evaluating = Function == AggregateFunction.Seen ? feeders.Union(readers) : feeders;
        var arguments = evaluating.ToDictionary(type => type, type => Argument is null ? null : BindArgument(type, Argument));
        var filters = feeders.ToDictionary(
            type => type,
            type => clauses.Where is null ? null : new ExpressionBinder(pack, type, true).BindCondition(clauses.Where)
        );
        var keys = feeders.ToDictionary(type => type, type => clauses.Per.ConvertAll(per => BindKey(type, per)));
        var valueType = CommonType(arguments.Values.OfType<Bound>());
        var resultType = ResultType(valueType);
        if (pack.Diagnostics.ErrorCount > errorsBefore || feeders.Count == 0 || valueType == DataType.Error)
            return null;

        arguments = arguments.ToDictionary(pair => pair.Key, pair => pair.Value is null ? null : _constants.Widen(pair.Value, valueType));
        var sorted = feeders.OrderBy(type => type.Type.Name, StringComparer.Ordinal).ToList();
        string events = Bound.Sign(
            sorted.Select(type => Bound.Sign([type.Type.Name, filters[type]?.Signature ?? "", .. keys[type].Select(key => key.Signature)]))
        );
        string values = Argument is null ? "" : Bound.Sign(sorted.Select(type => arguments[type]!.Signature));
        string shape = string.Create(
            CultureInfo.InvariantCulture,
            $"{call.Text} {parameter} {clauses.Prior} {(int)window.Kind} {window.Size} {(int)window.Unit} {window.DelayMicros} {window.ExpiresMicros}"
        );
        var aggregation = new Aggregation(index, name.Text, Function, window)
        {
            IsPrior = clauses.Prior,
            IsBudget = isBudget,
            Parameter = parameter,
            ValueType = valueType,
            ResultType = resultType,
            Per = clauses.Per.ConvertAll(per => per.Text),
            EventsSignature = events,
            ValueSignature = values,
            Signature = Bound.Sign(events, values, shape, window.Kind == WindowKind.Calendar ? pack.Constants.Calendar.ZoneName : ""),
            ValueIsNeverNull = feeders.All(type => arguments[type]?.IsNeverNull ?? true),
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

    private decimal BindParameter()
    {
        var (usage, fewest, most) = Function switch
        {
            AggregateFunction.Count => ("`count()` or `count(x)`", 0, 1),
            AggregateFunction.Percentile => ("`percentile(x, 0.9)`", 2, 2),
            AggregateFunction.Ewma => ("`ewma(x, 0.1)`", 2, 2),
            AggregateFunction.Min => ("`min(x)`, or `least(a, b)` to choose among values", 1, 1),
            AggregateFunction.Max => ("`max(x)`, or `greatest(a, b)` to choose among values", 1, 1),
            _ => ($"`{call.Text}(x)`", 1, 1),
        };
        if (call.Operands.Count < fewest || call.Operands.Count > most)
            _constants.Fail(call, $"`{call.Text}` cannot take {Wording.Count(call.Operands.Count, "argument")}", $"write {usage}");
        if (most < 2 || call.Operands.Count != 2)
            return 0;

        if (_constants.BindConstant(call.Operands[1], "a number", $"write {usage}", DataType.Int, DataType.Decimal) is not { } constant)
            return 0;
        decimal fraction = Numbers.ToDecimal(constant);
        if (fraction is < 0 or > 1 || fraction == 0 && Function == AggregateFunction.Ewma)
        {
            _constants.Fail(
                call.Operands[1],
                $"this must be {(Function == AggregateFunction.Ewma ? "above 0 and at most" : "from 0 to")} 1",
                $"write {usage}"
            );
        }

        return fraction;
    }

    private Window BindWindow()
    {
        if (Function == AggregateFunction.Ewma && (clauses.Window != WindowKind.None || clauses.Delayed is not null))
        {
            pack.Diagnostics.Error(
                clauses.Delayed?.Span ?? clauses.WindowSpan,
                "`ewma` takes no `over` or `delayed`",
                "remove it, since old values fade by themselves"
            );
        }

        long size = clauses.Window == WindowKind.Last ? BindCount(clauses.WindowSize!) : BindDuration(clauses.WindowSize, least: 1) ?? 0;
        return new(
            clauses.Window,
            size,
            clauses.CalendarUnit,
            BindDuration(clauses.Delayed, least: 0),
            BindDuration(clauses.Expires, least: 1)
        );
    }

    private long BindCount(ExpressionSyntax syntax)
    {
        long count = _constants.BindConstant(syntax, "a whole number", "write `over last 10`, or `over 10m` for a time", DataType.Int)?.Long
            ?? 1;
        if (count is < 1 or > Limits.LastCount)
            _constants.Fail(syntax, $"`last` takes from 1 to {Limits.LastCount:N0} events");
        return count;
    }

    private long? BindDuration(ExpressionSyntax? syntax, long least)
    {
        if (syntax is null)
            return null;
        long? micros = _constants.BindConstant(syntax, "a duration", "write it with a unit, as in `60s`", DataType.Duration)?.Long;
        if (micros < least || micros > Limits.DurationDays * Micros.Day)
            _constants.Fail(syntax, $"this duration must be {(least == 0 ? "at least" : "above")} 0s and at most {Limits.DurationDays}d");
        return micros;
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

    private Bound BindArgument(TypeScope type, ExpressionSyntax syntax)
    {
        var bound = new ExpressionBinder(pack, type, seesDecision: Function != AggregateFunction.Seen).Bind(syntax);
        if (
            bound.Type != DataType.Bool
            || Function is not (AggregateFunction.Sum or AggregateFunction.Avg or AggregateFunction.Stddev or AggregateFunction.Ewma)
        )
        {
            return bound;
        }

        // True counts as 1, so that `avg(is_refund)` is a share.
        var evaluate = bound.Evaluate;
        return new(
            DataType.Int,
            frame => evaluate(frame) is { IsNull: false } flag ? Value.Of(flag.Long) : Value.Null,
            Bound.Sign("int", bound.Signature)
        );
    }

    private Bound BindKey(TypeScope type, ExpressionSyntax per)
    {
        if (pack.Params.ContainsKey(per.Text) || ExpressionBinder.BuiltInNames.Contains(per.Text))
        {
            return _constants.Fail(
                per,
                "`per` takes fields and features",
                $"add a feature whose expression is `{per.Text}`, and name that"
            );
        }

        var key = new ExpressionBinder(pack, type).Bind(per);
        return key.Type == DataType.List ? _constants.Fail(per, "a list cannot be a key") : key;
    }

    private DataType CommonType(IEnumerable<Bound> arguments)
    {
        var common = DataType.Null;
        foreach (var type in arguments.Select(argument => argument.Type))
        {
            common = DataTypes.Common(common, type)
                ?? _constants
                    .Fail(
                        Argument!,
                        $"this is {ExpressionBinder.Describe(common)} in one event type and {ExpressionBinder.Describe(type)} in another",
                        "give the field one type"
                    )
                    .Type;
        }

        return common;
    }

    private DataType ResultType(DataType value)
    {
        bool isAmount = value.IsNumber() || value == DataType.Duration;
        DataType? result = Function switch
        {
            AggregateFunction.Count or AggregateFunction.Distinct => DataType.Int,
            AggregateFunction.Seen => DataType.Bool,
            AggregateFunction.First or AggregateFunction.Last => value,
            AggregateFunction.Min or AggregateFunction.Max => value == DataType.List ? null : value,
            _ when !isAmount => null,
            AggregateFunction.Sum => value,
            AggregateFunction.Avg or AggregateFunction.Percentile => value == DataType.Int ? DataType.Decimal : value,
            _ => value == DataType.Duration ? value : DataType.Float,
        };
        if (result is not null || value == DataType.Error || Argument is null)
            return result ?? DataType.Error;
        return _constants
            .Fail(
                Argument,
                $"`{call.Text}` cannot aggregate {ExpressionBinder.Describe(value)}",
                "use a number or a duration, or `count` or `distinct`"
            )
            .Type;
    }
}
