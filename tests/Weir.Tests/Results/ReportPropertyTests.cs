using System.Globalization;
using NodaTime;

namespace Weir.Tests.Results;

/// <summary>Random streams with ties, disorder and gaps must give the rows of <see cref="ReportModel"/>. A failure names its seed.</summary>
public class ReportPropertyTests
{
    private const int Seeds = 25;

    [Theory]
    [InlineData(60, 60, 10, 120)]
    [InlineData(60, 60, 0, 0)]
    [InlineData(30, 30, 90, 20)]
    [InlineData(20, 120, 10, 60)]
    [InlineData(30, 100, 5, 200)]
    public void Windows_give_the_model_s_rows_revisions_and_late_count(int every, int over, int grace, int lateness)
    {
        IEnumerable<(long, long)> WindowsOf(long second)
        {
            for (long start = second - second % every; start + over > second; start -= every)
                yield return (start, start + over);
        }
        string window = over == every ? $"every: {every}s" : $"every: {every}s, over: {over}s";
        int late = 0,
            revised = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            var events = Stream(new(seed), EngineRig.Noon, step: 12, disorder: 300);
            var expected = ReportModel.Windows(events, WindowsOf, grace, lateness);
            Compare(seed, expected, $"lateness: {lateness}s", $"{window}, grace: {grace}s", events);
            (late, revised) = (late + expected.Late, revised + expected.Rows.Count(row => !row.EndsWith(" 0", StringComparison.Ordinal)));
        }
        Assert.True(late > 0 && (revised > 0 || lateness <= grace), "the streams did not reach every case");
    }

    [Theory]
    [InlineData("Europe/Belgrade", "2026-03-27", 24)]
    [InlineData("Europe/Belgrade", "2026-10-23", 6)]
    [InlineData("America/Santiago", "2026-09-04", 24)]
    [InlineData("Australia/Lord_Howe", "2026-04-03", 8)]
    [InlineData("Asia/Kathmandu", "2026-01-01", 2)]
    public void Long_windows_follow_the_local_clock_through_its_changes(string zoneName, string from, int hours)
    {
        var zone = DateTimeZoneProviders.Tzdb[zoneName];
        IEnumerable<(long, long)> WindowsOf(long second)
        {
            var local = Instant.FromUnixTimeSeconds(second).InZone(zone);
            var start = local.Date.At(new(local.Hour / hours * hours, 0));
            long Seconds(LocalDateTime time) => time.InZoneLeniently(zone).ToInstant().ToUnixTimeSeconds();
            return [(Seconds(start), Seconds(start.PlusHours(hours)))];
        }
        for (int seed = 0; seed < Seeds; seed++)
        {
            var events = Stream(
                new(seed),
                DateTimeOffset.Parse(from + "T00:00Z", CultureInfo.InvariantCulture).ToUnixTimeSeconds(),
                step: 2400,
                disorder: 20_000
            );
            Compare(
                seed,
                ReportModel.Windows(events, WindowsOf, 10, 7200),
                $"timezone: {zoneName}\nlateness: 2h",
                $"every: {hours}h",
                events
            );
        }
    }

    [Theory]
    [InlineData(15, 0)]
    [InlineData(40, 10)]
    [InlineData(25, 200)]
    public void Sessions_end_as_the_model_s_after_their_revisions_and_retractions(int gap, int grace)
    {
        int retracted = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            var events = Stream(new(seed), EngineRig.Noon, step: 12, disorder: 300);
            using var rig = Run("lateness: 300s", $"session: {gap}s, grace: {grace}s", events);
            var rows = rig["r"]
                .GroupBy(row => $"{row["user"]} {row["window_start"]}")
                .Select(revisions => revisions.Last())
                .ToLookup(row => row["retracted"] is null);
            Assert.Equal(
                ReportModel.Sessions(events, gap).Prepend($"seed {seed}"),
                rows[true].Select(ReportModel.Show).Order().Prepend($"seed {seed}")
            );
            retracted += rows[false].Count();
        }
        Assert.NotEqual(0, retracted);
    }

    private static List<Payment> Stream(Random random, long now, int step, int disorder) =>
        [
            .. Enumerable
                .Range(0, 250)
                .Select(_ => new Payment(
                    (now += random.Next(30) == 0 ? 20 * step : random.Next(step)) - (random.Next(5) == 0 ? random.Next(disorder) : 0),
                    $"a user with a long name {random.Next(3)}",
                    random.Next(6) == 0 ? null : $"a device with a long name {random.Next(4)}",
                    random.Next(8) == 0 ? null : random.Next(-2000, 10_000) / 100m
                )),
        ];

    private static EngineRig Run(string settings, string window, List<Payment> events)
    {
        var rig = new EngineRig(Packs.Pay + $"{settings}\nreports:\n  r: {{{window}, per: user, fields: {ReportModel.Fields}}}");
        foreach (var (second, user, device, amount) in events)
            rig.Pay(second - EngineRig.Noon, user, amount, device);
        rig.Finish();
        return rig;
    }

    private static void Compare(int seed, (List<string> Rows, int Late) expected, string settings, string window, List<Payment> events)
    {
        using var rig = Run(settings, window, events);
        Assert.Equal(
            expected.Rows.Prepend($"seed {seed}: {expected.Late} late"),
            rig["r"]
                .Select(row => $"{ReportModel.Show(row)} revision {row["revision"]}")
                .Order()
                .Prepend($"seed {seed}: {rig.Engine.Results.Reports[0].Late.Count} late")
        );
    }
}
