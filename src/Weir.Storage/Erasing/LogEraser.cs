using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Log;
using Weir.Storage.Packs;
using Weir.Storage.Stores;

namespace Weir.Storage.Erasing;

/// <summary>Finds a person's decisions in the log, and blanks them where they stand, so that every other position holds.</summary>
internal sealed class LogEraser(IStore log, ActivePack active, Person person, ErasureResult result)
{
    private const int BlocksPerWrite = 256;

    private readonly int[] _slots =
    [
        .. active.Shapes.Select(shape => shape.Fields.ToList().FindIndex(field => field.Name == person.Field)),
    ];
    private readonly EventType?[] _types = [.. active.Shapes.Select(shape => active.Pack.TypeNamed(shape.Type))];
    private readonly List<long> _blocks = [];
    private readonly TextHeap _heap = new();

    /// <summary>The event types that the person has decisions of.</summary>
    public HashSet<EventType> Types { get; } = new(ReferenceEqualityComparer.Instance);

    public HashSet<long> Positions { get; } = [];

    /// <summary>Adds the ids of the person's events to the person. It changes nothing.</summary>
    public void Find(long endBlock)
    {
        Dictionary<string, long> spared = [];
        LogBlock.Scan(log, Retention.StartOf(log).Block, endBlock, block =>
        {
            while (block.TryRead(out long position, out var bytes))
            {
                var decision = new DecisionRecord(bytes);
                if (!IsTheirs(decision))
                    continue;
                var (name, type) = (active.Shapes[decision.Shape].Type, _types[decision.Shape]);
                if (type is { IsErasable: false })
                {
                    spared[name] = spared.GetValueOrDefault(name) + 1;
                    continue;
                }

                result.Removed.Decisions++;
                Positions.Add(position);
                if (_blocks.Count == 0 || _blocks[^1] != block.Number)
                    _blocks.Add(block.Number);
                person.Add(Subjects.IdOf(name), decision.Id);
                if (type is { IdSlot: >= 0 })
                    person.Add(type.Fields[type.IdSlot].Name, decision.Id);
                if (type is not null)
                    Types.Add(type);
            }
        });
        result.Kept.AddRange(
            spared.Select(type =>
                $"{Wording.Count(type.Value, "decision")} of `{type.Key}`, with the features that they feed, since the pack says `erasable: false`"
            )
        );
    }

    public void Erase()
    {
        foreach (long[] numbers in _blocks.Chunk(BlocksPerWrite))
        {
            var writes = new WriteSet();
            foreach (long number in numbers)
            {
                byte[] bytes = [.. log.Get(Family.Blocks, Keys.Number(number))!];
                for (var block = new LogBlock(number, bytes); block.TryRead(out _, out var found);)
                {
                    var decision = new DecisionRecord(found);
                    if (
                        IsTheirs(decision)
                        && _types[decision.Shape] is not { IsErasable: false }
                        && bytes.AsSpan().Overlaps(found, out int start)
                    )
                    {
                        DecisionRecord.Erase(bytes.AsSpan(start, found.Length));
                    }
                }

                writes.Put(Family.Blocks, Keys.Number(number), bytes);
            }

            log.Write([writes]);
        }
    }

    private bool IsTheirs(DecisionRecord decision)
    {
        if (decision.Is(DecisionMarks.Erased))
            return false;
        // The key may have had another name then.
        if (_slots[decision.Shape] < 0)
        {
            return _types[decision.Shape] is { } type
                && type.Fields[type.KeySlot].Name == person.Field
                && person.Has(person.Field, decision.Key);
        }

        _heap.Clear();
        return person.Has(person.Field, decision.FieldAt(_slots[decision.Shape], _heap), _heap);
    }
}
