using Weir.Language.Values;

namespace Weir.Language.Compilation;

/// <summary>The operators <c>+ - * / %</c> for each pair of types. Neither operand is null by the time these run.</summary>
internal static class Arithmetic
{
    private const decimal LargestQuotient = 1e20m;

    public delegate Value Operation(Value left, Value right);

    /// <summary>Null where the operator does not apply to the types.</summary>
    public static (DataType Type, Operation Apply)? Find(string symbol, DataType left, DataType right)
    {
        if (left.IsNumber() && right.IsNumber())
        {
            if (left == DataType.Float || right == DataType.Float)
                return (DataType.Float, OfFloats(symbol));
            return left == DataType.Int && right == DataType.Int && symbol != "/"
                ? (DataType.Int, OfInts(symbol))
                : (DataType.Decimal, OfDecimals(symbol));
        }

        return (left, symbol, right) switch
        {
            (DataType.Time, "-", DataType.Time) => (DataType.Duration, (a, b) => Value.OfDuration(a.Long - b.Long)),
            (DataType.Time, "-", DataType.Duration) => (DataType.Time, (a, b) => Time(checked(a.Long - b.Long))),
            (DataType.Time, "+", DataType.Duration) or (DataType.Duration, "+", DataType.Time) => (DataType.Time, (a, b) =>
                Time(checked(a.Long + b.Long))
            ),
            (DataType.Duration, "+" or "-" or "%", DataType.Duration) => (DataType.Duration, AsDuration(OfInts(symbol))),
            (DataType.Duration, "/", DataType.Duration) => (DataType.Decimal, OfDecimals(symbol)),
            (DataType.Duration, "*" or "/", DataType.Float) or (DataType.Float, "*", DataType.Duration) => (
                DataType.Duration,
                AsDuration(OfFloats(symbol))
            ),
            (DataType.Duration, "*" or "/", DataType.Int or DataType.Decimal)
            or (DataType.Int or DataType.Decimal, "*", DataType.Duration) => (DataType.Duration, AsDuration(OfDecimals(symbol))),
            _ => null,
        };
    }

    public static Value Negate(Value value) =>
        value.Kind switch
        {
            ValueKind.Decimal => Value.Of(-value.Decimal),
            ValueKind.Float => Value.Of(-value.Float),
            _ => new(value.Head, (ulong)checked(-value.Long)),
        };

    private static Value Time(long micros) => Micros.IsTime(micros) ? Value.OfTime(micros) : throw new OverflowException();

    private static Operation AsDuration(Operation operation) =>
        (a, b) =>
            operation(a, b) switch
            {
                { IsNull: true } => Value.Null,
                { Kind: ValueKind.Float } micros => Numbers.RoundToDuration(micros.Float),
                var micros => Numbers.RoundToDuration(Numbers.ToDecimal(micros)),
            };

    private static Operation OfInts(string symbol) =>
        symbol switch
        {
            "+" => (a, b) => Value.Of(checked(a.Long + b.Long)),
            "-" => (a, b) => Value.Of(checked(a.Long - b.Long)),
            "*" => (a, b) => Value.Of(checked(a.Long * b.Long)),
            _ => (a, b) => b.Long == 0 ? Value.Null : Value.Of(b.Long == -1 ? 0 : a.Long % b.Long),
        };

    private static Operation OfDecimals(string symbol) =>
        symbol switch
        {
            "+" => (a, b) => Value.Of(Numbers.ToDecimal(a) + Numbers.ToDecimal(b)),
            "-" => (a, b) => Value.Of(Numbers.ToDecimal(a) - Numbers.ToDecimal(b)),
            "*" => (a, b) => Value.Of(Numbers.ToDecimal(a) * Numbers.ToDecimal(b)),
            "/" => (a, b) => Divide(Numbers.ToDecimal(a), Numbers.ToDecimal(b)),
            _ => (a, b) => Numbers.ToDecimal(b) is not 0 and var divisor ? Value.Of(Numbers.ToDecimal(a) % divisor) : Value.Null,
        };

    /// <summary>
    /// A divisor so small that the quotient reaches 10²⁰ counts as zero. Were that an overflow, one tiny amount in a key's
    /// history would get all its later events rejected.
    /// </summary>
    private static Value Divide(decimal dividend, decimal divisor) =>
        Math.Abs(divisor) < 1 && Math.Abs(dividend) >= Math.Abs(divisor) * LargestQuotient ? Value.Null : Value.Of(dividend / divisor);

    private static Operation OfFloats(string symbol) =>
        symbol switch
        {
            "+" => (a, b) => Value.Of(Numbers.ToDouble(a) + Numbers.ToDouble(b)),
            "-" => (a, b) => Value.Of(Numbers.ToDouble(a) - Numbers.ToDouble(b)),
            "*" => (a, b) => Value.Of(Numbers.ToDouble(a) * Numbers.ToDouble(b)),
            "/" => (a, b) => Value.Of(Numbers.ToDouble(a) / Numbers.ToDouble(b)),
            _ => (a, b) => Value.Of(Numbers.ToDouble(a) % Numbers.ToDouble(b)),
        };
}
