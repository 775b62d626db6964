using Weir.Engine.Records;
using Weir.Engine.Reports;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Cli.Running;

/// <summary>What a run has done so far. Each count has one thread that writes it.</summary>
internal sealed class RunTally(Pack pack, IReadOnlyList<DecisionShape> shapes)
{
    public const int FlaggedKept = 50;

    private readonly TextHeap _heap = new();

    public long Read { get; set; }
    public bool IsAllRead { get; set; }
    public long Skipped { get; set; }
    public long Rejected { get; set; }
    public long Duplicates { get; private set; }
    public long Late { get; private set; }
    public long[] ByOutcome { get; } = new long[Outcomes.Names.Length];
    public long[] ByRule { get; } = new long[pack.Rules.Count];

    /// <summary>The first decisions that were not ALLOW.</summary>
    public List<Decision> Flagged { get; } = [];

    public IReadOnlyList<(string Report, LateEvents Late)> LateInReports { get; set; } = [];

    public long Decided => ByOutcome.Sum();

    public void Count(DecisionRecord decision)
    {
        if (decision.Is(DecisionMarks.Duplicate))
        {
            Duplicates++;
            return;
        }

        ByOutcome[(int)decision.Outcome]++;
        if (decision.Is(DecisionMarks.Late))
            Late++;
        for (var reasons = new ByteReader(decision.Reasons); !reasons.AtEnd;)
            ByRule[Reason.Read(ref reasons, _heap).Rule]++;
        if (decision.Outcome != Outcome.Allow && Flagged.Count < FlaggedKept)
            Flagged.Add(new(decision, shapes[decision.Shape]));
    }
}
