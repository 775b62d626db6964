using System.Runtime.CompilerServices;

namespace Weir.Language.Values;

/// <summary>Conversion, order and addition across the three kinds of number.</summary>
internal static class Numbers
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Compare(Value left, Value right) =>
        left.Tag == (byte)ValueKind.Int && right.Tag == (byte)ValueKind.Int ? left.Long.CompareTo(right.Long) : CompareOther(left, right);

    private static int CompareOther(Value left, Value right)
    {
        if (left.Tag == right.Tag && left.Kind is not (ValueKind.Decimal or ValueKind.Float))
            return left.Long.CompareTo(right.Long);
        if (left.Kind == ValueKind.Float || right.Kind == ValueKind.Float)
            return ToDouble(left).CompareTo(ToDouble(right));
        return ToDecimal(left).CompareTo(ToDecimal(right));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Value Add(Value left, Value right) =>
        left.Tag == (byte)ValueKind.Int && right.Tag == (byte)ValueKind.Int
            ? Value.Of(checked(left.Long + right.Long))
            : AddOther(left, right);

    private static Value AddOther(Value left, Value right)
    {
        if (left.Kind != ValueKind.Float && right.Kind != ValueKind.Float)
            return Value.Of(ToDecimal(left) + ToDecimal(right));
        var sum = Value.Of(ToDouble(left) + ToDouble(right));
        return sum.IsNull ? throw new OverflowException() : sum;
    }

    public static decimal ToDecimal(Value number) => number.Kind == ValueKind.Decimal ? number.Decimal : number.Long;

    public static double ToDouble(Value number) =>
        number.Kind switch
        {
            ValueKind.Float => number.Float,
            ValueKind.Decimal => (double)number.Decimal,
            _ => number.Long,
        };

    public static Value Widen(Value number, DataType type) =>
        number.IsNull
            ? number
            : type switch
            {
                DataType.Float => Value.Of(ToDouble(number)),
                DataType.Decimal => Value.Of(ToDecimal(number)),
                _ => Value.Of(number.Long),
            };

    public static Value RoundToDuration(decimal micros) => Value.OfDuration((long)decimal.Round(micros, MidpointRounding.AwayFromZero));

    public static Value RoundToDuration(double micros) =>
        double.IsFinite(micros) ? Value.OfDuration(checked((long)Math.Round(micros, MidpointRounding.AwayFromZero))) : Value.Null;

    /// <summary>An amount as money at stake, which a refund is too. It is clamped, so that no sum of them overflows.</summary>
    public static decimal AtStake(Value amount) =>
        amount.IsNull ? 0
        : amount.Kind == ValueKind.Float ? (decimal)Math.Min(Math.Abs(amount.Float), 1e18)
        : Math.Min(Math.Abs(ToDecimal(amount)), 1e18m);
}
