using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Review;

/// <summary>From the most pressing down. The numbers are stored.</summary>
internal enum Priority : byte
{
    Urgent,
    High,
    Normal,
}

/// <summary>Something that an analyst did to a case.</summary>
internal sealed record CaseNote(long Time, string Author, string Action, string? Text);

/// <summary>The flagged and blocked decisions of one key, from the first until an analyst gives a verdict.</summary>
internal sealed class StoredCase
{
    public const int MostDecisions = 200,
        MostRules = 20,
        MostNotes = 200;

    public required long Number { get; init; }

    /// <summary>The name of the field that the key is a value of.</summary>
    public required string Field { get; init; }
    public required string Key { get; init; }

    /// <summary>Event times.</summary>
    public long FirstTime { get; set; }
    public long LastTime { get; set; }
    public long Flagged { get; set; }
    public long Blocked { get; set; }
    public decimal Amount { get; set; }
    public List<string> Rules { get; init; } = [];

    /// <summary>The places in the log of its first decisions. Later ones are only counted.</summary>
    public List<long> Positions { get; init; } = [];
    public long LastPosition { get; set; }

    /// <summary>Rises with each change of assignee or status, and not with decisions or comments, which overwrite nothing.</summary>
    public int Revision { get; set; } = 1;
    public string? Assignee { get; set; }
    public long? Closed { get; set; }
    public bool? IsFraud { get; set; }
    public List<CaseNote> Notes { get; init; } = [];

    [System.Text.Json.Serialization.JsonIgnore]
    public Priority Priority =>
        Blocked > 0 ? Priority.Urgent
        : Flagged > 1 || Rules.Count > 1 ? Priority.High
        : Priority.Normal;

    public void Add(long position, DecisionRecord decision, DecisionShape shape, TextHeap heap)
    {
        (FirstTime, LastTime) =
            Flagged + Blocked == 0
                ? (decision.Time, decision.Time)
                : (Math.Min(FirstTime, decision.Time), Math.Max(LastTime, decision.Time));
        (Flagged, Blocked) = decision.Outcome == Outcome.Block ? (Flagged, Blocked + 1) : (Flagged + 1, Blocked);
        (Amount, LastPosition) = (Amount + shape.AmountOf(decision, heap), position);
        if (Positions.Count < MostDecisions)
            Positions.Add(position);
        for (var reasons = new ByteReader(decision.Reasons); !reasons.AtEnd && Rules.Count < MostRules;)
        {
            if (shape.Rules[Reason.Read(ref reasons, heap).Rule] is { IsShadow: false } rule && !Rules.Contains(rule.Name))
                Rules.Add(rule.Name);
        }
    }

    /// <summary>Forgets its decisions, so that some can be added again.</summary>
    public void Empty()
    {
        (Flagged, Blocked, Amount) = (0, 0, 0);
        Positions.Clear();
        Rules.Clear();
    }
}

/// <summary>How far the log and the labels have been read into cases and tallies, and how many cases are open, by priority.</summary>
internal sealed record ReviewMarks(long NextBlock, long NextLabel, long NextCase, long[] Open)
{
    public static ReviewMarks Of(IStore log) => Shelves.ReviewMarks.Get(log, Shelves.ReviewMarks.First) ?? new(0, 1, 1, new long[3]);
}
