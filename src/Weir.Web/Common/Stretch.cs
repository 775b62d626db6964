using Weir.Language.Packs;
using Weir.Storage.Hosting;
using Weir.Storage.Review;

namespace Weir.Web.Common;

/// <summary>A length of time that a page can be about. It ends at the latest events, so history shows whenever it was stamped.</summary>
internal sealed record Stretch(string Name, long Micros, long StepMicros)
{
    private const long Minute = Language.Values.Micros.Minute,
        Hour = 60 * Minute,
        Day = 24 * Hour;

    public static Stretch[] All { get; } =
    [
        new("1h", Hour, Minute),
        new("3h", 3 * Hour, 5 * Minute),
        new("24h", Day, 30 * Minute),
        new("7d", 7 * Day, 3 * Hour),
        new("30d", 30 * Day, Day),
    ];

    public long From { get; private init; }
    public long To => From + Steps * StepMicros;
    public int Steps => (int)((Micros + StepMicros - 1) / StepMicros);

    public static Stretch Of(string? name, string usual, Node node, long leastStep = 0)
    {
        var found = Array.Find(All, known => known.Name == name) ?? Array.Find(All, known => known.Name == usual)!;
        long step = leastStep == 0 ? found.StepMicros : (found.StepMicros + leastStep - 1) / leastStep * leastStep;
        long latest = Language.Values.Micros.IsTime(node.Counts.Latest) ? node.Counts.Latest : node.Options.Now;
        long offset = node.Active.Pack.Zone.GetUtcOffset(NodaTime.Instant.FromUnixTimeMilliseconds(latest / 1000)).Milliseconds * 1000L;
        found = found with { StepMicros = step };
        return found with { From = (Language.Values.Micros.FloorDivide(latest + offset, step) + 1 - found.Steps) * step - offset };
    }

    /// <summary>The step that a time falls in, or the nearest.</summary>
    public int StepOf(long time) => (int)Math.Clamp((time - From) / StepMicros, 0, Steps - 1);

    public string[] Labels(Pack pack) =>
        [
            .. Enumerable
                .Range(0, Steps)
                .Select(step =>
                    Show.Time(
                        From + step * StepMicros,
                        pack,
                        StepMicros >= Day ? "d MMM"
                            : Micros > Day ? "d MMM HH:mm"
                            : "HH:mm"
                    )
                ),
        ];

    public List<Tally> Tallies(Node node) =>
        StepMicros < Hour ? Tally.Read(node.Stores.Log, Minute, From, To) : Tally.Read(node.Stores.Log, Hour, From, To + Hour);
}
