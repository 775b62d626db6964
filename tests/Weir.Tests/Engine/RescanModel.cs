using System.Globalization;
using NodaTime;

namespace Weir.Tests.Engine;

/// <summary>A window in seconds. <paramref name="Kind"/> is none, sliding, around, arrival, last, session, day, week or month.</summary>
internal sealed record ModelWindow(string Kind, long Size = 0, long? Delay = null, long? Expires = null)
{
    public bool IsCalendar => Kind is "day" or "week" or "month";

    public override string ToString() =>
        Kind switch
        {
            "none" => "",
            "sliding" => $"over {Size}s",
            "around" => $"around {Size}s",
            "arrival" => $"over {Size}s by arrival",
            "last" => $"over last {Size}",
            "session" => $"over session {Size}s",
            _ => $"over calendar {Kind}",
        }
        + (Delay is null ? "" : $" delayed {Delay}s")
        + (Expires is null ? "" : $" expires {Expires}s");
}

/// <summary><paramref name="Filter"/> is empty, <c>wanted</c>, or <c>budget</c> for one that reads the decision.</summary>
internal sealed record ModelFeature(string Function, string Field, ModelWindow Window, bool Prior, string Filter)
{
    public override string ToString()
    {
        string where = Filter switch
        {
            "" => "",
            "wanted" => "where wanted",
            _ => "where decision.outcome != \"BLOCK\"",
        };
        return $"{(Prior ? "prior " : "")}{Function}({Field}{(Function is "percentile" or "ewma" ? ", 0.3" : "")}) {where} per group {Window}";
    }
}

/// <summary>One feature as docs/language.md defines it, by keeping every event and looking through them all each time.</summary>
internal sealed class RescanModel(ModelFeature feature)
{
    private static readonly DateTimeZone Zone = DateTimeZoneProviders.Tzdb["America/New_York"];

    private readonly Dictionary<string, (List<Row> All, List<Row> Needed)> _groups = [];
    private bool _sawLate;
    private int _arrived;

    private ModelWindow Window => feature.Window;
    private bool HasGaps => Window.Kind == "session" || Window.Expires is not null;
    private bool IsRunningTotal => Window is { Kind: "none", Delay: null };

    /// <summary>The values in the event's window, by time and then arrival; null where the event has no key. It then records the event.</summary>
    public List<Row>? Decide(Sample sample, long? clock, long? horizon)
    {
        if (sample.Group is null)
            return null;
        if (!_groups.TryGetValue(sample.Group, out var rows))
            _groups[sample.Group] = rows = ([], []);
        if (Window.Kind == "arrival")
            return DecideByArrival(sample, rows.All, clock);
        if (horizon is { } earliest)
            Forget(rows.Needed, earliest);

        var own = RowOf(sample, sample.Time);
        bool isLate = sample.Time < horizon;
        _sawLate |= isLate;
        // An event on time must get the answer that keeping everything would give. Only a late event in a gap can change that.
        var source = isLate || HasGaps && _sawLate ? rows.Needed : rows.All;
        var window = Select(own is null || feature.Prior ? source : [.. source, own], sample.Time);
        if (own is null)
            return window;
        rows.All.Add(own);
        rows.Needed.Add(own);
        return window;
    }

    public string? ValueOf(Sample sample) =>
        feature.Field switch
        {
            "" => "1",
            "always" => (sample.Time % 7).ToString(CultureInfo.InvariantCulture),
            _ => sample.Values[feature.Field],
        };

    private Row? RowOf(Sample sample, long time) =>
        ValueOf(sample) is { } value && (feature.Filter == "" || sample.Wanted) ? new Row(time, _arrived++, value) : null;

    private List<Row> DecideByArrival(Sample sample, List<Row> rows, long? clock)
    {
        bool isBelieved = clock is null || sample.Time > clock && rows.Count(row => row.Time > clock) < 2;
        long filedAt = isBelieved ? sample.Time : clock!.Value;
        var window = rows.FindAll(row => row.Time > filedAt - Window.Size);
        if (RowOf(sample, filedAt) is { } own)
        {
            rows.Add(own);
            if (!feature.Prior)
                window.Add(own);
        }

        return [.. window.OrderBy(row => row.Time).ThenBy(row => row.Arrival)];
    }

    private LocalDate PeriodOf(long time)
    {
        var date = Instant.FromUnixTimeSeconds(time).InZone(Zone).Date;
        return Window.Kind == "day"
            ? date
            : date.With(Window.Kind == "week" ? DateAdjusters.PreviousOrSame(IsoDayOfWeek.Monday) : DateAdjusters.StartOfMonth);
    }

    private bool Cuts(long gap) => Window.Kind == "session" && gap > Window.Size || gap >= Window.Expires;

    private List<Row> Select(List<Row> unsorted, long time)
    {
        List<Row> rows = [.. unsorted.OrderBy(row => row.Time).ThenBy(row => row.Arrival)];
        if (IsRunningTotal)
        {
            return Window.Expires is not { } idle
                ? rows
                : [.. Runs(rows).Where(run => run[0].Time - idle < time && time < run[^1].Time + idle).SelectMany(run => run)];
        }

        long at = time - (Window.Delay ?? 0);
        var past = rows.FindAll(row => row.Time <= at);
        if (HasGaps)
            past = past.Count == 0 || Cuts(at - past[^1].Time) ? [] : Runs(past)[^1];
        var ahead = rows.Where(row => row.Time > at);
        return Window.Kind switch
        {
            "sliding" or "around" when (feature.Filter == "budget" || Window.Kind == "around") && Window.Delay is null or 0 =>
            [
                .. past.Concat(ahead).Where(row => Math.Abs(row.Time - at) < Window.Size),
            ],
            "sliding" or "around" => past.FindAll(row => row.Time > at - Window.Size),
            "last" => [.. past.TakeLast((int)Window.Size)],
            _ when Window.IsCalendar =>
            [
                .. past.Concat(Window.Delay is null ? ahead : []).Where(row => PeriodOf(row.Time) == PeriodOf(at)),
            ],
            _ => past,
        };
    }

    private List<List<Row>> Runs(List<Row> sorted)
    {
        List<List<Row>> runs = [];
        foreach (var row in sorted)
        {
            if (runs.Count == 0 || Cuts(row.Time - runs[^1][^1].Time))
                runs.Add([]);
            runs[^1].Add(row);
        }

        return runs;
    }

    /// <summary>Keeps what an event at the horizon would see, and all that comes after it.</summary>
    private void Forget(List<Row> rows, long horizon)
    {
        HashSet<Row> seen = [.. Select(rows, horizon)];
        rows.RemoveAll(row => row.Time <= horizon - (Window.Delay ?? 0) && !seen.Contains(row));
    }

    internal sealed record Row(long Time, int Arrival, string Value);
}
