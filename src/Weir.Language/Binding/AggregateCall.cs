using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Syntax;
using Weir.Language.Values;

namespace Weir.Language.Binding;

/// <summary>Checks the call of an aggregation function, apart from any window: its arguments, and the type of its result.</summary>
internal sealed class AggregateCall(PackScope pack, ExpressionSyntax call, AggregateFunction function)
{
    private readonly ExpressionBinder _constants = new(pack, null);

    public ExpressionSyntax? Argument => call.Operands.Count > 0 ? call.Operands[0] : null;

    /// <summary>True counts as 1, so that <c>avg(is_refund)</c> is a share.</summary>
    public static Bound AsNumber(Bound bound)
    {
        if (bound.Type != DataType.Bool)
            return bound;
        var evaluate = bound.Evaluate;
        return new(
            DataType.Int,
            frame => evaluate(frame) is { IsNull: false } flag ? Value.Of(flag.Long) : Value.Null,
            Bound.Sign("int", bound.Signature)
        );
    }

    /// <summary>Checks the number of arguments, and gives the percentile's fraction or the moving average's alpha.</summary>
    public decimal BindParameter()
    {
        var (usage, fewest, most) = function switch
        {
            AggregateFunction.Count => ("`count()` or `count(x)`", 0, 1),
            AggregateFunction.Percentile => ("`percentile(x, 0.9)`", 2, 2),
            AggregateFunction.Ewma => ("`ewma(x, 0.1)`", 2, 2),
            AggregateFunction.SumBy => ("`sum_by(x, value)`", 2, 2),
            AggregateFunction.Min => ("`min(x)`, or `least(a, b)` to choose among values", 1, 1),
            AggregateFunction.Max => ("`max(x)`, or `greatest(a, b)` to choose among values", 1, 1),
            _ => ($"`{call.Text}(x)`", 1, 1),
        };
        if (call.Operands.Count < fewest || call.Operands.Count > most)
            _constants.Fail(call, $"`{call.Text}` cannot take {Wording.Count(call.Operands.Count, "argument")}", $"write {usage}");
        if (function is not (AggregateFunction.Percentile or AggregateFunction.Ewma) || call.Operands.Count != 2)
            return 0;
        if (_constants.BindConstant(call.Operands[1], "a number", $"write {usage}", DataType.Int, DataType.Decimal) is not { } constant)
            return 0;

        decimal fraction = Numbers.ToDecimal(constant);
        if (fraction is < 0 or > 1 || fraction == 0 && function == AggregateFunction.Ewma)
        {
            string least = function == AggregateFunction.Ewma ? "above 0 and at most" : "from 0 to";
            _constants.Fail(call.Operands[1], $"this must be {least} 1", $"write {usage}");
        }

        return fraction;
    }

    /// <summary>Null for <c>count()</c>.</summary>
    public Bound? BindArgument(ExpressionBinder binder) =>
        Argument is null ? null
        : function is AggregateFunction.Sum or AggregateFunction.Avg or AggregateFunction.Stddev or AggregateFunction.Ewma
            ? AsNumber(binder.Bind(Argument))
        : binder.Bind(Argument);

    public DataType ResultType(DataType value)
    {
        bool isAmount = value.IsNumber() || value == DataType.Duration;
        DataType? result = function switch
        {
            AggregateFunction.Count or AggregateFunction.Distinct => DataType.Int,
            AggregateFunction.Seen => DataType.Bool,
            AggregateFunction.First or AggregateFunction.Last => value,
            AggregateFunction.Collect or AggregateFunction.CollectDistinct => DataType.Document,
            AggregateFunction.CountBy or AggregateFunction.SumBy => value == DataType.Document ? null : DataType.Document,
            AggregateFunction.Min or AggregateFunction.Max => value is DataType.List or DataType.Document ? null : value,
            _ when !isAmount => null,
            AggregateFunction.Sum => value,
            AggregateFunction.Avg or AggregateFunction.Percentile => value == DataType.Int ? DataType.Decimal : value,
            _ => value == DataType.Duration ? value : DataType.Float,
        };
        if (result is not null || value == DataType.Error || Argument is null)
            return result ?? DataType.Error;
        string message = $"`{call.Text}` cannot aggregate {ExpressionBinder.Describe(value)}";
        return _constants.Fail(Argument, message, "use a number or a duration, or `count` or `distinct`").Type;
    }
}
