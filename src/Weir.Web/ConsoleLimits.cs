using Weir.Language.Values;

namespace Weir.Web;

/// <summary>The bounds on what the console takes and shows. docs/limits.md lists them for users.</summary>
internal static class ConsoleLimits
{
    public const int RequestBytes = 256 << 10,
        WaitingTabs = 50;
    public const int ShortestPassword = 12,
        LongestPassword = 256;
    public const int SessionsPerUser = 10;
    public const long SessionMicros = 12 * Micros.Hour;

    /// <summary>Attempts to sign in, a minute.</summary>
    public const int AttemptsPerName = 5,
        AttemptsPerAddress = 30;
    public const int PageRows = 50,
        ExportedDecisions = 100_000,
        RowsPerDashboardReport = 30_000;

    /// <summary>How many of someone's latest decisions are read for their links, how many of those are followed, and how far.</summary>
    public const int DecisionsForLinks = 200,
        LinksFollowed = 12,
        DecisionsPerLink = 300;
}
