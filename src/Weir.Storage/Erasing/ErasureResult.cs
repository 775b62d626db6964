namespace Weir.Storage.Erasing;

/// <summary>How much was removed, or with a dry run would be.</summary>
internal sealed class ErasedCounts
{
    public long Decisions { get; set; }

    /// <summary>Keys in features' state. Features with the same <c>per</c> share theirs.</summary>
    public long FeatureKeys { get; set; }

    /// <summary>Keys whose windows were still open, or could still be revised.</summary>
    public long OpenReportKeys { get; set; }

    public long ReportRows { get; set; }

    public long OutputDocuments { get; set; }

    public long ViewDocuments { get; set; }

    public long RejectedRecords { get; set; }
    public long Cases { get; set; }
}

/// <summary><paramref name="Kept"/> says what was not removed, and why.</summary>
internal sealed record ErasureResult(string Field, bool DryRun, ErasedCounts Removed, List<string> Kept);
