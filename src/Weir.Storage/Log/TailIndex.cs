using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Weir.Engine.Records;
using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Stores;

namespace Weir.Storage.Log;

/// <summary>
/// Indexes the decisions between two checkpoints in memory, so that deciding one writes nothing but its block. A checkpoint
/// saves a row for each id, and one for each bucket of <see cref="Term"/>s.
/// </summary>
internal sealed class TailIndex(long firstBlock, int expected = 0, int expectedPostings = 0)
{
    private const int SavedIdBytes = 26, SavedPostingBytes = 6;

    private readonly TailIds _ids = new(expected + expected / 16);
    private readonly List<(Term Term, int Decision)> _postings = new(expectedPostings + expectedPostings / 16);
    private readonly TextHeap _heap = new();

    public int Count => _ids.Count;
    public long Bytes { get; private set; }
    public LogSpan Span { get; private set; } = LogSpan.Empty(firstBlock);

    public static byte[] BucketKey(int bucket, long block) => Keys.Number(block, (byte)(bucket >> 8), (byte)bucket);

    /// <summary>The positions of a term in one saved row, from the oldest on.</summary>
    public static List<long> SavedPositions(Term term, ReadOnlySpan<byte> key, ReadOnlySpan<byte> row)
    {
        List<long> positions = [];
        long position = LogBlock.Position(Keys.NumberOf(key));
        for (var input = new ByteReader(row); !input.AtEnd;)
        {
            position += (long)input.ReadVarint();
            if (BinaryPrimitives.ReadUInt32LittleEndian(input.Read(sizeof(uint))) == term.Hash)
                positions.Add(position);
        }

        return positions;
    }

    /// <summary>An empty one, with room for a little more than this one has.</summary>
    public TailIndex Next(long block) => new(block, Count, _postings.Count);

    public void Add(DecisionRecord decision, long position, long wallClock, Terms terms)
    {
        int number = Count;
_ids.Add(terms.OfId(terms.Shapes[decision.Shape].Type, decision.Id), position);
_postings.Add((terms.OfKey(decision.Key), number));
        if (terms.Shapes[decision.Shape].Links is { Length: > 0 } links)
            AddLinks(decision, links, number, terms);

        // Most decisions are ALLOW, so a search for those is faster without an index.
        if (decision.Outcome != Outcome.Allow)
            _postings.Add((terms.OfOutcome(decision.Outcome), number));
        for (var reasons = new ByteReader(decision.Reasons); !reasons.AtEnd;)
            _postings.Add((terms.OfRule(decision.Shape, Reason.Read(ref reasons, _heap).Rule), number));

        Bytes += decision.Fields.Length + decision.Results.Length + decision.Reasons.Length;
        var span = Span;
        Span = new(
            firstBlock,
            LogBlock.BlockOf(position) + 1,
            Math.Min(span.EarliestTime, decision.Time),
            Math.Max(span.LatestTime, decision.Time),
            Math.Max(span.LatestKnownSince, decision.KnownSince),
            wallClock
        );
    }

    public long? Find(Value id) => _ids.Find(id);

    /// <summary>Brings ids' places into the processor's cache.</summary>
    public void Fetch(List<Value> ids)
    {
        foreach (var id in ids)
            _ids.Fetch(id);
    }

    /// <summary>Of the decisions so far. Any thread may go through them, since the lists only grow at their ends.</summary>
    public IEnumerable<long> Positions(Term term) =>
        Enumerable
            .Range(0, _postings.Count)
            .Where(posting => _postings[posting].Term == term)
            .Select(posting => _ids.PositionOf(_postings[posting].Decision));

    /// <summary>It only reads, so another thread may do it once nothing more is added.</summary>
public void Save(IStore state, SavedIds saved)
{
if (Count == 0)
return;
state.Write(new SortedWrites(Family.Ids, (long)Count * SavedIdBytes, write => _ids.VisitInOrder((id, position) => saved.Add(id, position, write))));
state.Write(new SortedWrites(Family.Postings, (long)_postings.Count * SavedPostingBytes, SavePostings));
}

    // Under the same terms as keys, so that a value is found whether it is an event's key or one of its links.
    private void AddLinks(DecisionRecord decision, int[] links, int number, Terms terms)
    {
        var fields = new ByteReader(decision.Fields);
        _heap.Clear();
        for (int place = 0, link = 0; link < links.Length; place++)
        {
            var value = ValueCodec.Read(ref fields, _heap);
            if (place != links[link])
                continue;
            link++;
            if (ValueText.AsText(value, _heap) is { IsNull: false } text)
                _postings.Add((terms.OfKey(_heap.Bytes(in text)), number));
        }
    }

[MethodImpl(MethodImplOptions.AggressiveOptimization)]
private void SavePostings(WriteVisitor write)
{
var rows = new (ByteBuffer? Bytes, long Last)[2 * Terms.BucketsPerKind];
foreach (var (term, decision) in CollectionsMarshal.AsSpan(_postings))
{
ref var row = ref rows[term.Bucket];
if (row.Bytes is null)
row = (new(), LogBlock.Position(firstBlock));
long position = _ids.PositionOf(decision);
row.Bytes.AppendCount(position - row.Last);
BinaryPrimitives.WriteUInt32LittleEndian(row.Bytes.GetSpan(sizeof(uint)), term.Hash);
row.Bytes.Advance(sizeof(uint));
row.Last = position;
}

foreach (var (bucket, row) in rows.Index().Where(row => row.Item.Bytes is not null))
write(WriteKind.Put, Family.Postings, BucketKey(bucket, firstBlock), row.Bytes!.Written);
Span.Save(write);
}
}
