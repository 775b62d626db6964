namespace Weir.Language;

/// <summary>The bounds on what a pack or a record may hold. docs/limits.md lists them for users.</summary>
internal static class Limits
{
    public const int RecordBytes = 1 << 20;
    public const int JsonDepth = 64;
    public const int IdBytes = 1024;

    public const int PackFileBytes = 4 << 20;
    public const int ListFileBytes = 256 << 20;
    public const int YamlDepth = 64;

    /// <summary>A record may stand in a row, and that in an output.</summary>
    public const int DocumentDepth = JsonDepth + 2 * YamlDepth;
    public const int YamlAliasedNodes = 100_000;
    public const int YamlAliasedChars = 4 << 20;
    public const int ExpressionDepth = 200;
    public const int RegexChars = 1000;
    public const int EventTypes = 200;
    public const int FieldsPerType = 1000;
    public const int Features = 1000;
    public const int Rules = 2000;
    public const int Models = 32;
    public const int ModelInputs = 500;
    public const int ModelFileBytes = 64 << 20;
    public const int Experiments = 32;
    public const int Variants = 16;
    public const int LastCount = 1_000_000;
    public const int DurationDays = 36_500;
    public const int ResultsPerKind = 200;
    public const int SourcesPerOutput = 32;
    public const int FeedbackDepth = 4;
    public const int OverlappingWindows = 1440;
    public const int CollectionEntries = 10_000;
    public const int CollectionBytes = 1 << 20;
    public const int SessionMembers = 10_000;
    public const int SessionMemberBytes = 8 << 20;
    public const int ReasonBytes = 4096;
    public const int ReportedDiagnostics = 200;

    public const int Dashboards = 50,
        Panels = 40,
        DashboardNameChars = 60;
    public const int LinksPerType = 16;
}
