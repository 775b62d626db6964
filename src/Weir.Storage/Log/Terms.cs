using System.IO.Hashing;
using System.Text;
using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Storage.Log;

/// <summary>Something that decisions are searched by. Its bucket is where its postings are kept, and its hash tells it from its neighbours there.</summary>
internal readonly record struct Term(ushort Bucket, uint Hash);

/// <summary>Hashes ids, keys, outcomes and rules for the indexes. A hash only finds candidates; the decision itself is always checked.</summary>
internal sealed class Terms(long seed)
{
    /// <summary>So many buckets for keys, and as many again for the far fewer, far commoner outcomes and rules.</summary>
    public const int BucketsPerKind = 2048;

    private readonly Dictionary<string, long> _typeSeeds = [];
    private (string? Name, long Seed) _lastType;
    private Term[]?[] _rules = [];

    /// <summary>Those of every version of the pack so far.</summary>
    public IReadOnlyList<DecisionShape> Shapes { get; set; } = [];

    public Term OfKey(ReadOnlySpan<byte> key) => Of(key, firstBucket: 0);

    public Term OfOutcome(Outcome outcome) => Of([0, (byte)outcome], BucketsPerKind);

    public Term OfRule(string name) => Of(Encoding.UTF8.GetBytes(name), BucketsPerKind);

    /// <summary>Only for the deciding thread.</summary>
    public Term OfRule(int shape, int rule)
    {
        if (shape >= _rules.Length)
            Array.Resize(ref _rules, Shapes.Count);
        return (_rules[shape] ??= [.. Shapes[shape].Rules.Select(known => OfRule(known.Name))])[rule];
    }

    /// <summary>127 bits, as a value that is never null. Only for the deciding thread.</summary>
    public Value OfId(string type, ReadOnlySpan<byte> id)
    {
        if (!ReferenceEquals(type, _lastType.Name))
            _lastType = (type, SeedOf(type));
        var hash = XxHash128.HashToUInt128(id, _lastType.Seed);
        return new((ulong)(hash >> 64) | 1, (ulong)hash);
    }

    private long SeedOf(string type) =>
        _typeSeeds.TryGetValue(type, out long known)
            ? known
            : _typeSeeds[type] = (long)XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(type), seed);

    private Term Of(ReadOnlySpan<byte> text, int firstBucket)
    {
        ulong hash = XxHash3.HashToUInt64(text, seed);
        return new((ushort)(firstBucket + (int)(hash % BucketsPerKind)), (uint)(hash >> 32));
    }
}
