using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning.Histories;

namespace Weir.Learning.Measures;

/// <summary>Which decisions are measured, and how their labels are taken.</summary>
internal sealed record MeasureOptions(Period Period)
{
    /// <summary>Empty for the types that have a rule or a model.</summary>
    public IReadOnlyList<string> Types { get; init; } = [];

    /// <summary>As with chargebacks, where only frauds are reported. Otherwise events without a label count only in the volumes.</summary>
    public bool UnlabelledAreLegitimate { get; init; }

    /// <summary>How many keys a day card precision looks at.</summary>
    public int Top { get; init; } = 100;

    /// <summary>A key with a fraud since then is left out once its label is known, since it would have been stopped already.</summary>
    public long? KnownSince { get; init; }
    public long LabelDelayMicros { get; init; }
}

/// <summary>Applies <see cref="MeasureOptions"/> to decisions as they come.</summary>
internal sealed class Selection(Pack pack, MeasureOptions options)
{
    private readonly HashSet<string> _types = [.. options.Types.Count > 0 ? options.Types : pack.JudgedTypes.Select(type => type.Name)];
    private readonly Dictionary<byte[], int>.AlternateLookup<ReadOnlySpan<byte>> _keys = BytesComparer.NewMap<int>(),
        _knownAfter = BytesComparer.NewMap<int>();
    private readonly LocalCalendar _calendar = new(pack.Zone);
    private long _earliest = long.MaxValue,
        _latest = long.MinValue,
        _first = long.MaxValue,
        _last = long.MinValue;

    public long Taken { get; private set; }
    public long LeftOutAsKnown { get; private set; }

    /// <summary>How many <see cref="NumberOf"/> has numbered.</summary>
    public int Keys => _keys.Dictionary.Count;

    /// <summary>The times of the first and last events taken.</summary>
    public (long First, long Last) Span => (_first, _last);

    /// <summary>The local days from the first event taken to the last, both included.</summary>
    public int Days => Taken == 0 ? 0 : DayOf(_last) - DayOf(_first) + 1;

    /// <summary>Every decision must be offered, since one outside the period can make a key known.</summary>
    public bool Takes(in Judged judged)
    {
        long time = judged.Decision.Time;
        if (!_types.Contains(judged.Type.Name))
            return false;
        (_earliest, _latest) = (Math.Min(_earliest, time), Math.Max(_latest, time));
        if (judged.IsFraud == true && time >= options.KnownSince)
            _knownAfter.TryAdd(judged.Decision.Key, DayOf(time + options.LabelDelayMicros));
        if (!options.Period.Holds(time))
            return false;
        if (options.KnownSince is not null && _knownAfter.TryGetValue(judged.Decision.Key, out int day) && day < DayOf(time))
        {
            LeftOutAsKnown++;
            return false;
        }

        (_first, _last, Taken) = (Math.Min(_first, time), Math.Max(_last, time), Taken + 1);
        return true;
    }

    public bool? LabelOf(in Judged judged) => judged.IsFraud ?? (options.UnlabelledAreLegitimate ? false : null);

    public int DayOf(long time) => _calendar.DateOf(time).DayNumber;

    public int NumberOf(ReadOnlySpan<byte> key) => _keys.TryGetValue(key, out int number) ? number : _keys[key] = _keys.Dictionary.Count;

    /// <exception cref="LearningException">No event was taken.</exception>
    public void ThrowIfEmpty()
    {
        if (Taken > 0)
            return;
        string types = Wording.List(_types, "or");
        throw new LearningException(
            LeftOutAsKnown > 0 ? "every event of the period is of a key with a known fraud"
            : _earliest > _latest ? $"the period is empty: no {types} event was decided {options.Period}"
            : $"the period is empty: there is no {types} event {options.Period}; those before it run from {IsoTime.ToString(_earliest)} to {IsoTime.ToString(_latest)}"
        );
    }
}
