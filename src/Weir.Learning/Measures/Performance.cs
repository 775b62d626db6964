namespace Weir.Learning.Measures;

// These are written as JSON, so their members' names are a promise. docs/backtesting.md defines them.

/// <summary>What some decisions came to. <paramref name="Quality"/> is null if none of them has a label.</summary>
internal sealed record Performance(
    long Events,
    long Allowed,
    long Flagged,
    long Blocked,
    int Days,
    double ReviewsPerDay,
    decimal? MoneyBlocked,
    Quality? Quality,
    IReadOnlyList<RulePerformance> Rules,
    IReadOnlyList<DayPerformance> Daily
);

/// <summary>A fraud is caught if it gets FLAG or BLOCK, and a legitimate event that does is a false alarm.</summary>
internal sealed record Quality(
    long Labelled,
    long Frauds,
    long Caught,
    long FalseAlarms,
    double? Precision,
    double? Recall,
    double? FalsePositiveRate,
    double? FlagPrecision,
    double? BlockPrecision,
    decimal? MoneyCaught,
    decimal? MoneyMissed,
    decimal? LegitimateMoneyBlocked
);

/// <summary>A rule is alone where the event was stopped and no other rule fired. A shadow rule is where the event was allowed.</summary>
internal sealed record RulePerformance(
    string Rule,
    bool Shadow,
    long Hits,
    long HitsAlone,
    long? Frauds,
    long? FraudsAlone,
    decimal? MoneyAlone,
    double? Precision,
    double? LabelledPrecision,
    double? Recall,
    double? FalsePositiveRate
);

internal sealed record DayPerformance(DateOnly Day, long Events, long Flagged, long Blocked, long? Caught, long? Missed);
