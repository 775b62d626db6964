using Weir.Language.Values;

namespace Weir.Language.Packs;

internal enum AggregateFunction
{
    Count,
    Distinct,
    Sum,
    Avg,
    Min,
    Max,
    Stddev,
    Percentile,
    First,
    Last,
    Ewma,
    Seen,

    // Only reports have the rest.
    CountBy,
    SumBy,
    Collect,
    CollectDistinct,
}

internal enum WindowKind
{
    None,
    Sliding,
    Last,
    Session,
    Calendar,
}

/// <summary>Which events a sliding window holds when they come out of order. In time order all three hold the same.</summary>
internal enum WindowReach
{
    /// <summary><c>over W</c>: those stamped up to the event being decided.</summary>
    Back,

    /// <summary><c>around W</c>: also those stamped less than W after it.</summary>
    BothSides,

    /// <summary><c>over W by arrival</c>: those that came within W by the stream clock, whatever their stamps say.</summary>
    ByArrival,
}

/// <summary><paramref name="Size"/> is a count for <see cref="WindowKind.Last"/>, and otherwise microseconds.</summary>
internal sealed record Window(WindowKind Kind, long Size, CalendarUnit Unit, long? DelayMicros, long? ExpiresMicros)
{
    public WindowReach Reach { get; init; }
}

/// <summary>An aggregating feature or a total of a report, apart from the event types that read and feed it.</summary>
internal sealed record Aggregation(int Index, string Name, AggregateFunction Function, Window Window)
{
    public bool IsPrior { get; init; }

    /// <summary>It reads <c>decision.*</c>.</summary>
    public bool IsBudget { get; init; }

    /// <summary>Which events it counts, or with what value, may depend on a list.</summary>
    public bool NamesList { get; init; }

    /// <summary>The percentile's fraction or the moving average's alpha.</summary>
    public required decimal Parameter { get; init; }

    public required DataType ValueType { get; init; }
    public required DataType ResultType { get; init; }

    /// <summary>The type of what <c>sum_by</c> adds up.</summary>
    public DataType AmountType { get; init; }

    public IReadOnlyList<string> Per { get; init; } = [];

    /// <summary>Stands for <c>of</c>, <c>where</c> and <c>per</c>, with everything that they read.</summary>
    public string EventsSignature { get; init; } = "";

    /// <summary>Stands for the argument. Empty for <c>count()</c>.</summary>
    public string ValueSignature { get; init; } = "";

    /// <summary>Stands for the whole definition. A feature's name and place in the file are no part of it.</summary>
    public required string Signature { get; init; }

    /// <summary>No event is dropped for a null argument, so <c>count()</c> may share its rows.</summary>
    public bool ValueIsNeverNull { get; init; }
}
