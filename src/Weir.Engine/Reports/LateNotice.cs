using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Reports;

/// <summary>Tells that reports have left late events out, and which setting would let them count.</summary>
internal static class LateNotice
{
    /// <summary>A stamp further behind is more likely wrong than late, and waiting for such would keep every window in memory.</summary>
    private const long MostSuggestedMicros = 31 * Micros.Day;

    private static readonly long[] Units = [Micros.Day, Micros.Hour, Micros.Minute, Micros.Second];

    /// <summary>Null if none of the reports has left any out.</summary>
    public static string? Describe(Pack pack, IEnumerable<(string Report, LateEvents Late)> reports)
    {
        var lacking = reports.Where(report => report.Late.Count > 0).ToList();
        if (lacking.Count == 0)
            return null;
        string counts = string.Join(", ", lacking.Select(report => $"{report.Late.Count:N0} from `{report.Report}`"));
        long behind = lacking.Max(report => report.Late.MostBehindMicros);
        return $"Late events are missing from reports: {counts}. {Advise(pack, behind)}";
    }

    public static string Advise(Pack pack, long behindMicros)
    {
        long rounded = RoundUp(behindMicros);
        string lateness = ValueText.Duration(pack.LatenessMicros);
        string cause = $"They were stamped up to {ValueText.Duration(rounded)} behind the stream";
        if (behindMicros <= pack.LatenessMicros)
            return $"{cause}. The pack's `lateness` is now {lateness}; a higher one takes effect as the stream's time moves on.";

        string value = rounded <= MostSuggestedMicros ? ValueText.Duration(rounded) : "DURATION";
        string setting = pack.LatenessParam is { } param ? $"`--set {param}={value}`" : $"`lateness: {value}` in the pack";
        return $"{cause}, and the pack's `lateness` is {lateness}. To count such events, raise it with {setting}.";
    }

    /// <summary>To a whole number of the largest unit that it has at least two of.</summary>
    private static long RoundUp(long micros)
    {
        long unit = Units.FirstOrDefault(size => micros >= 2 * size, Micros.Second);
        return (micros + unit - 1) / unit * unit;
    }
}
