using System.IO.Hashing;
using Weir.Engine;

namespace Weir.Storage.Scratch;

/// <summary>
/// Remembers decisions for the length of one run, in generations that go to temporary files as they fill and are dropped
/// whole once all in them may be forgotten. A full generation leaves two bytes an id in memory.
/// </summary>
internal sealed class ScratchArchive(int idsPerGeneration = 3 << 20, int bufferBytes = 1 << 20) : IDecisionArchive, IDisposable
{
    private const int IdsThatStayCached = 1 << 15;

    private static readonly long Seed = Random.Shared.NextInt64();

    private readonly List<ArchiveGeneration> _generations = [new(bufferBytes)];
    private readonly Dictionary<string, int> _typeNumbers = [];
    private readonly List<uint> _expected = [];
    private (string Name, int Number) _lastType = ("", -1);

    public int Generations => _generations.Count;
    public bool IsWorthExpecting => _generations is not [{ Count: < IdsThatStayCached }];

    public ReadOnlySpan<byte> Find(string type, ReadOnlySpan<byte> id)
    {
        int number = NumberOf(type);
        uint hash = Hash(number, id);

        for (int i = _generations.Count - 1; i >= 0; i--)
        {
            if (_generations[i].Find(hash, number, id) is { IsEmpty: false } found)
                return found;
        }

        return default;
    }

    public void Keep(string type, ReadOnlySpan<byte> id, ReadOnlySpan<byte> decision, long? forgetAt, long clock)
    {
        if (forgetAt is null)
            return;
        if (_generations[^1].Count >= idsPerGeneration || _generations[^1].IsFull)
            StartGeneration(clock);
        int number = NumberOf(type);
        _generations[^1].Add(Hash(number, id), number, decision, forgetAt.Value);
    }

    public void Expect(string type, ReadOnlySpan<byte> id) => _expected.Add(Hash(NumberOf(type), id));

    public void Fetch()
    {
        foreach (var generation in _generations)
            generation.Fetch(_expected);
        _expected.Clear();
    }

    public void Dispose() => _generations.ForEach(generation => generation.Dispose());

    public static uint Hash(int type, ReadOnlySpan<byte> id) => (uint)XxHash3.HashToUInt64(id, Seed + type);

    private void StartGeneration(long clock)
    {
        _generations[^1].Seal();
        foreach (var forgotten in _generations.Where(generation => generation.ForgetAt <= clock))
            forgotten.Dispose();
        _generations.RemoveAll(generation => generation.ForgetAt <= clock);
        _generations.Add(new(bufferBytes));
    }

    private int NumberOf(string type)
    {
        if (ReferenceEquals(type, _lastType.Name))
            return _lastType.Number;
        _typeNumbers.TryAdd(type, _typeNumbers.Count);
        return (_lastType = (type, _typeNumbers[type])).Number;
    }
}
