using Weir.Engine.Models;
using Weir.Engine.Records;
using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine;

/// <summary>
/// Brings the state of the next few events into the processor's cache. Deciding one event waits for memory several times
/// in a row; in a tight loop over many keys those waits overlap. It changes no result.
/// </summary>
internal sealed class LookAhead
{
    /// <summary>Enough to fill the processor's queue of reads, and few enough to stay in its nearest cache.</summary>
    private const int UsualEvents = 16;

    private const int KeysThatStayCached = 1000;

    private readonly IDecisionArchive _archive;
    private readonly TextPool _pool;
    private readonly (EventType Type, (int Field, Upcoming Keys)[] Keys)[] _types;
    private readonly Upcoming[] _tables;
    private readonly Value[] _fields;
    private readonly Forecast? _forecast;
    private readonly TextHeap _heap = new();

    public LookAhead(Pack pack, FeatureState state, IDecisionArchive archive, Forecast? forecast)
    {
        _forecast = forecast;
        (_archive, _pool) = (archive, state.Pool);
        _fields = new Value[pack.Types.Max(type => type.Fields.Length)];
        _tables = [.. state.Tables.Select(table => new Upcoming(table, []))];
        (int, Upcoming)[] KeysOf(EventType type) =>
            [
                .. type
                    .Features.Select(feature => feature.Use)
                    .OfType<AggregationUse>()
                    .Where(use => use.KeySlots is [var slot] && slot < type.Fields.Length)
                    .Select(use => (use.KeySlots[0], _tables.First(upcoming => upcoming.Table == state.PlaceOf(use.Aggregation).Table)))
                    .Distinct(),
            ];
        _types = [.. pack.Types.Select(type => (type, KeysOf(type)))];
    }

    /// <summary>How many events are worth expecting at a time.</summary>
    public int Events => _forecast is null ? UsualEvents : Forecast.MostRows;

    public void Expect(EventRecord input)
    {
        _forecast?.Expect(input);
        var (type, keys) = _types[input.TypeIndex];
        var fields = new ByteReader(input.Fields);
        int idSlot = _archive.IsWorthExpecting ? type.IdSlot : -1,
            needed = idSlot;
        foreach (var (field, upcoming) in keys)
            needed = upcoming.IsWorthIt ? Math.Max(needed, field) : needed;
        foreach (ref var field in _fields.AsSpan(0, needed + 1))
            field = ValueCodec.Read(ref fields, _heap);
        if (idSlot >= 0 && ValueText.AsText(_fields[idSlot], _heap) is { IsNull: false } id)
            _archive.Expect(type.Name, _heap.Bytes(in id));
        foreach (var (field, upcoming) in keys)
        {
            if (upcoming.IsWorthIt)
                upcoming.Keys.Add(ValueText.AsText(_fields[field], _heap));
        }
    }

    /// <summary>Reads the state of all the events expected since the last call.</summary>
    public void Fetch()
    {
        _forecast?.Begin();
        _archive.Fetch();
        foreach (var (table, keys) in _tables)
        {
            for (int i = 0; i < keys.Count; i++)
                keys[i] = _pool.Find(keys[i], _heap);
            table.Fetch(keys);
            keys.Clear();
        }

        _heap.Clear();
    }

    private sealed record Upcoming(KeyTable Table, List<Value> Keys)
    {
        public bool IsWorthIt => Table.Count > KeysThatStayCached;
    }
}
