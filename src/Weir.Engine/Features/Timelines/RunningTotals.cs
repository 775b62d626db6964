using System.Runtime.CompilerServices;
using Weir.Engine.Features.Accumulators;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Timelines;

/// <summary>
/// Keeps in each row the total up to it, so that any window's <c>sum</c> is one subtraction. Totals are whole numbers of a small
/// unit and may wrap round, which leaves their differences exact. A key with a larger or finer value is added up by a cursor instead.
/// </summary>
internal sealed class RunningTotals(DataType valueType)
{
    // So many values of this size cannot overflow.
    private const int MostRows = 1 << 21;
    private const ulong MostUnits = 1UL << 41;

    private readonly int _scale = valueType == DataType.Decimal ? 4 : 0;

    private static ReadOnlySpan<long> PowersOfTen => [1, 10, 100, 1000, 10_000];

    public static bool Serve(Aggregation aggregation) =>
        aggregation
            is
        {
            Function: AggregateFunction.Sum or AggregateFunction.Avg,
            ValueType: DataType.Int or DataType.Decimal,
            ResultType: DataType.Int or DataType.Decimal
        };

    /// <summary>After a row has been put in. False if its value is left out.</summary>
    public bool Inserted(Rows rows, int position)
    {
        bool fits = TryUnits(rows.ValueAt(position), out long units);
        rows.TotalAt(position) =
            position > 0 ? rows.TotalAt(position - 1)
            : rows.Count > 1 ? TotalBefore(rows, 1)
            : 0;
        for (int row = position; row < rows.Count; row++)
            rows.TotalAt(row) += units;
        return fits;
    }

    public int LeftOutAmongFirst(Rows rows, int count)
    {
        int leftOut = 0;
        for (int row = 0; row < count; row++)
            leftOut += TryUnits(rows.ValueAt(row), out _) ? 0 : 1;
        return leftOut;
    }

    /// <summary>For rows of which none is left out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryResult(Aggregation aggregation, Rows rows, int start, int end, Value own, out Value result)
    {
        long total = 0;
        result = Value.Null;
        if (end - start > MostRows || !own.IsNull && !TryUnits(own, out total))
            return false;
        if (end > start)
            total += rows.TotalAt(end - 1) - TotalBefore(rows, start);
        int divisor = aggregation.Function == AggregateFunction.Sum ? 1 : end - start + (own.IsNull ? 0 : 1);
        if (divisor > 0)
        {
            result =
                aggregation.ResultType == DataType.Int ? Value.Of(total / divisor)
                : divisor == 1 || total == 0 ? Value.OfDecimal((ulong)Math.Abs(total), total == 0 ? 0 : _scale, total < 0)
                : DecimalQuotient.Of(total, _scale, divisor);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long TotalBefore(Rows rows, int row) => rows.TotalAt(row) - (TryUnits(rows.ValueAt(row), out long units) ? units : 0);

    /// <summary>The units are 0 for a value that does not fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryUnits(Value value, out long units)
    {
        // An int's head has no scale, sign or high bits.
        long whole = value.IsNegativeDecimal ? -value.Long : value.Long;
        bool isSmall =
            value.Head >> 32 == 0
            && value.Scale <= _scale
            && (
                value.Tag == (byte)ValueKind.Decimal
                    ? value.Tail <= MostUnits
                    : value.Tag == (byte)ValueKind.Int && value.Tail + MostUnits <= 2 * MostUnits
            );
        units = isSmall ? whole * PowersOfTen[_scale - value.Scale] : 0;
        if (isSmall && (ulong)units + MostUnits <= 2 * MostUnits)
            return true;
        units = 0;
        return false;
    }
}
