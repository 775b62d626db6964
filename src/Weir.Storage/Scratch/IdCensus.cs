using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Storage.Scratch;

/// <summary>
/// Sees every event of an input before any is decided, and so knows which ids come only once. Their decisions will never be asked
/// for, and need not be kept. It may take a single id for a repeated one, and never the other way round.
/// </summary>
internal sealed class IdCensus(Pack pack, int expectedIds = 4 << 20, int mostRepeats = 1 << 20)
{
    private const int IdsPerBatch = 64,
        RoomPerRepeat = 4;

    // Outputs and labels make events that no input shows.
    private readonly EventType?[] _counted =
    [
        .. pack.Types.Select(type =>
            type is { IdSlot: >= 0, Labels: null }
            && !pack.Outputs.SelectMany(output => output.Sources).Any(source => source.FeedsBack.Contains(type.Index))
                ? type
                : null
        ),
    ];

    private readonly List<uint> _batch = [],
        _repeats = [];
    private readonly TextHeap _heap = new();
    private BloomFilter? _seen = BloomFilter.For(expectedIds),
        _repeated;

    public void Add(EventRecord input)
    {
        if (_seen is not null && HashOf(input) is { } hash)
            _batch.Add(hash);
        if (_batch.Count == IdsPerBatch)
            CountBatch();
    }

    /// <summary>After the last event.</summary>
    public void Close()
    {
        CountBatch();
        if (_seen is null)
            return;
        (_seen, _repeated) = (null, BloomFilter.For(RoomPerRepeat * _repeats.Count));
        _repeats.ForEach(_repeated.Add);
    }

    public bool MayRepeat(EventRecord input) => _repeated is null || HashOf(input) is not { } hash || _repeated.MayHold(hash);

    private uint? HashOf(EventRecord input)
    {
        _heap.Clear();
        return
            _counted[input.TypeIndex] is { } type
            && ValueText.AsText(ValueCodec.ReadAt(input.Fields, type.IdSlot, _heap), _heap) is { IsNull: false } id
            ? ScratchArchive.Hash(type.Index, _heap.Bytes(in id))
            : null;
    }

    private void CountBatch()
    {
        foreach (uint hash in _batch)
            _seen!.Fetch(hash);
        foreach (uint hash in _batch)
        {
            if (_seen!.MayHold(hash))
                _repeats.Add(hash);
            _seen.Add(hash);
        }

        _batch.Clear();
        if (_repeats.Count > mostRepeats)
            _seen = null;
    }
}
