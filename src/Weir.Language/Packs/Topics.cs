using System.IO.Enumeration;

namespace Weir.Language.Packs;

/// <summary>How long a merge of Kafka's partitions waits for one that lags, and how long a silent one is waited for at all.</summary>
internal sealed record MergePolicy(long WaitMicros, long IdleMicros);

/// <summary>Which event types a topic carries. A pack names topics, or patterns with <c>*</c>.</summary>
internal static class Topics
{
    private const int MostChars = 249;

    public static bool IsPattern(string topic) => topic.Contains('*', StringComparison.Ordinal);

    public static bool IsName(string topic) =>
        topic.Length is > 0 and <= MostChars
        && topic is not ("." or "..")
        && topic.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '_' or '-');

    public static bool Fits(string named, string topic) => FileSystemName.MatchesSimpleExpression(named, topic, ignoreCase: false);

    /// <summary>A pattern never takes a topic that the pack writes, or the pack would read its own results.</summary>
    public static List<EventType> TypesOn(Pack pack, string topic)
    {
        bool isOwn = pack.Outputs.Any(output => output.Topic == topic) || pack.Reports.Any(report => report.Topic == topic);
        return [.. pack.Types.Where(type => type.Topics.Any(named => isOwn ? named == topic : Fits(named, topic)))];
    }
}
