using Weir.Language.Models;
using Weir.Language.Syntax;
using Weir.Language.Values;

namespace Weir.Language.Binding;

/// <summary>Binds what differs between the variants of an experiment.</summary>
internal static class VariantBinder
{
    /// <summary>The name of the event's variant.</summary>
    public static Bound BindName(ExpressionBinder binder, Experiment experiment, TypeScope type) =>
        Choose(
            experiment,
            type,
            DataType.Text,
            [.. experiment.Variants.Select(variant => Bound.Constant(DataType.Text, binder.Heap.Add(variant.Name), binder.Heap))]
        );

    public static Bound BindParam(ExpressionBinder binder, ExpressionSyntax name, Experiment experiment, TypeScope? type)
    {
        if (type is null)
        {
            return binder.Fail(
                name,
                $"`{name.Text}` differs between the variants of `{experiment.Name}`, and this must be one value for all keys",
                "vary only params that rules, thresholds and the expressions of features read"
            );
        }

        var usual = binder.Pack.Params[name.Text]!;
        var (common, values) = binder.BindAlike(
            name,
            [.. experiment.Variants.Select(variant => variant.Params.GetValueOrDefault(name.Text, usual))],
            "mix"
        );
        return common == DataType.Error ? Bound.Error : Choose(experiment, type, common, values);
    }

    private static Bound Choose(Experiment experiment, TypeScope type, DataType result, Bound[] values)
    {
        int key = type.Type.KeySlot;
        return new(
            result,
            frame => values[experiment.VariantOf(frame.Slots[key], frame.Text)].Evaluate(frame),
            Bound.Sign([experiment.Signature, key < 0 ? "" : type.Type.Fields[key].Name, .. values.Select(value => value.Signature)])
        )
        {
            IsNeverNull = values.All(value => value.IsNeverNull),
        };
    }
}
