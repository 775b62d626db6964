namespace Weir.Server;

/// <summary>The bounds on what callers may ask of a server. docs/limits.md lists them for users.</summary>
internal static class ServerLimits
{
    public const int BatchBytes = 16 << 20;
    public const int BatchRecords = 50_000;
    public const int OtherBodyBytes = 4 << 20;
    public const int IdempotencyKeyChars = 255;

    /// <summary>What the event requests in progress may hold together: their bodies, and a charge for each request and record.</summary>
    public const long InFlightBytes = 64 << 20;

    /// <summary>Batches leave this much of it to single events, so that a backfill cannot shut payments out.</summary>
    public const long SingleEventReserveBytes = 8 << 20;

    public const int RequestCharge = 16 << 10,
        RecordCharge = 256;

    public const int Connections = 10_000;
    public const int PageRows = 1000,
        DefaultPageRows = 100;
    public const int ListEditsPerRequest = 10_000,
        ListEdits = 1_000_000,
        ListValueChars = 1024;
    public const int LabelsPerRequest = 100_000;

    /// <summary>How many measurements of the log run at once, and how long another waits for its turn.</summary>
    public const int Analyses = 2;
    public static readonly TimeSpan AnalysisPatience = TimeSpan.FromSeconds(10);
    public const int ApiKeys = 1000,
        NameChars = 100,
        CommentChars = 1000;

    public const int Users = 1000,
        Proposals = 20,
        CaseCommentChars = 4000;
}
