using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Learning.Histories;

/// <summary>Event times in [From, To).</summary>
internal sealed record Period(long From = long.MinValue, long To = long.MaxValue)
{
    public bool Holds(long time) => time >= From && time < To;

    public override string ToString() =>
        (From, To) switch
        {
            (long.MinValue, long.MaxValue) => "at all",
            (long.MinValue, _) => $"before {IsoTime.ToString(To)}",
            (_, long.MaxValue) => $"from {IsoTime.ToString(From)} on",
            _ => $"from {IsoTime.ToString(From)} to {IsoTime.ToString(To)}",
        };
}

/// <summary>Past events, with what is known of their labels.</summary>
internal interface IHistory
{
    /// <summary>Decides them under a pack, from no state. Events outside the period may be decided, and handed on, too.</summary>
    PlayCounts Play(Pack pack, Period period, JudgedHandler handle, CancellationToken stop);
}

/// <summary><paramref name="Warnings"/> say where the result may differ from what live decisions would have been.</summary>
internal sealed record PlayCounts(long Rejected, IReadOnlyList<string> Warnings);
