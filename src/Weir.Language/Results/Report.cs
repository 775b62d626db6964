using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Language.Results;

/// <summary>Windows that start <paramref name="EveryMicros"/> apart, or else sessions that end after a gap.</summary>
internal sealed record ReportWindow(long EveryMicros, long OverMicros, long? GapMicros, long GraceMicros);

/// <summary>One aggregation of a report. <paramref name="Readers"/> are the fields that hold or use its result.</summary>
internal sealed record ReportTotal(Aggregation Aggregation, int Slot, List<string> Readers);

/// <summary>What an event adds to one total. <paramref name="Amount"/> is the second argument of <c>sum_by</c>.</summary>
internal sealed record TotalInput(Evaluator? Where, Evaluator? Argument, Evaluator? Amount);

/// <summary>How one event type feeds a report. It has an input for each total, which is null where it adds nothing.</summary>
internal sealed record ReportFeed(Evaluator? Where, Evaluator[] Per, TotalInput?[] Inputs);

/// <summary>A named value of a row, in a slot of <see cref="Frame.Row"/>.</summary>
internal sealed record RowValue(string Name, int Slot, DataType Type, Evaluator? Evaluate = null);

/// <summary>A report. A row's slots start with its window and revision, and then its <c>per</c> values.</summary>
internal sealed record Report(string Name, ReportWindow Window)
{
    public const int StartSlot = 0,
        EndSlot = 1,
        RevisionSlot = 2;

    public required RowValue[] Per { get; init; }

    public required ReportTotal[] Totals { get; init; }

    /// <summary>Each may read those before it.</summary>
    public required RowValue[] Fields { get; init; }

    public required int SlotCount { get; init; }

    /// <summary>Writes a row from its slots.</summary>
    public required DocumentTemplate Row { get; init; }

    public required IReadOnlyList<Column> TypedColumns { get; init; }

    public IReadOnlyList<string> Columns => [.. TypedColumns.Select(column => column.Path)];

    /// <summary>By the index of an event type; null for one that does not feed it.</summary>
    public required ReportFeed?[] Feeds { get; init; }

    /// <summary>Stands for all that its state depends on, which is not its name or what it computes from its totals.</summary>
    public required string Signature { get; init; }

    /// <summary>The names that it reads from events.</summary>
    public required IReadOnlyList<string> Reads { get; init; }

    /// <summary>The names whose values its totals may hold.</summary>
    public required IReadOnlyList<string> Holds { get; init; }

    public string? Topic { get; init; }

    /// <summary>An output checks each member of its sessions.</summary>
    public bool KeepsMembers { get; init; }
}
