using Weir.Language.Values;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Review;

/// <summary>A rule's hits, and how many of them have each label.</summary>
internal sealed class RuleTally
{
    public long Hits { get; set; }
    public long Frauds { get; set; }
    public long Legitimate { get; set; }
}

/// <summary>What the decisions stamped in a minute or an hour came to, so that a page need not read them.</summary>
internal sealed class Tally
{
    public const long MinutesKept = 2 * Micros.Day,
        HoursKept = 400 * Micros.Day;

    public required long Start { get; init; }
    public long[] Outcomes { get; init; } = new long[3];
    public decimal MoneyBlocked { get; set; }
    public decimal MoneyFlagged { get; set; }
    public Dictionary<string, RuleTally> Rules { get; init; } = [];

    public static byte[] KeyOf(long unit, long time) =>
        Keys.Number(Math.Max(0, time - Micros.MinTime) / unit, Shelves.Tallies.First[0], (byte)(unit == Micros.Hour ? 'h' : 'm'));

    /// <summary>Those of the minutes or the hours that start in [from, to).</summary>
    public static List<Tally> Read(IStore log, long unit, long from, long to) =>
        Shelves.Tallies.Between(log, KeyOf(unit, from), KeyOf(unit, to));

    public RuleTally Rule(string name) =>
        System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(Rules, name, out _) ??= new();

    public Tally Add(Tally other)
    {
        for (int outcome = 0; outcome < Outcomes.Length; outcome++)
            Outcomes[outcome] += other.Outcomes[outcome];
        (MoneyBlocked, MoneyFlagged) = (MoneyBlocked + other.MoneyBlocked, MoneyFlagged + other.MoneyFlagged);
        foreach (var (name, theirs) in other.Rules)
        {
            var own = Rule(name);
            (own.Hits, own.Frauds, own.Legitimate) = (
                own.Hits + theirs.Hits,
                own.Frauds + theirs.Frauds,
                own.Legitimate + theirs.Legitimate
            );
        }

        return this;
    }
}
