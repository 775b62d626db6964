using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Stores;

namespace Weir.Storage.Log;

/// <summary>Indexes the decisions between two checkpoints in memory, so that deciding one writes nothing but its block.</summary>
internal sealed class TailIndex(long firstBlock, TailIds ids)
{
    private const int SavedIdBytes = 26;

    private readonly TextHeap _heap = new();

    public TailIds Ids => ids;
    public Postings Postings { get; } = new(firstBlock);
    public int Count => ids.Count;
    public long Bytes { get; private set; }
    public LogSpan Span { get; private set; } = LogSpan.Empty(firstBlock);

    public void Add(DecisionRecord decision, long position, long wallClock, Terms terms)
    {
        ids.Add(terms.OfId(terms.Shapes[decision.Shape].Type, decision.Id), position);
        Postings.Add(terms.OfKey(decision.Key), position);
        if (terms.Shapes[decision.Shape].Links is { Length: > 0 } links)
            AddLinks(decision, links, position, terms);

        // Most decisions are ALLOW, so a search for those is faster without an index.
        if (decision.Outcome != Outcome.Allow)
            Postings.Add(terms.OfOutcome(decision.Outcome), position);
        for (var reasons = new ByteReader(decision.Reasons); !reasons.AtEnd;)
            Postings.Add(terms.OfRule(decision.Shape, Reason.Read(ref reasons, _heap).Rule), position);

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

    /// <summary>It only reads, so another thread may do it once nothing more is added.</summary>
    public void Save(IStore state, SavedIds saved)
    {
        if (Count == 0)
            return;
        state.Write(new SortedWrites(Family.Ids, (long)Count * SavedIdBytes, SaveIds));
        state.Write(new SortedWrites(Family.Postings, Postings.Bytes, SavePostings));

        void SaveIds(WriteVisitor write) => ids.VisitInOrder((id, position) => saved.Add(id, position, write));

        void SavePostings(WriteVisitor write)
        {
            Postings.Save(write);
            Span.Save(write);
        }
    }

    // Under the same terms as keys, so that a value is found whether it is an event's key or one of its links.
    private void AddLinks(DecisionRecord decision, int[] links, long position, Terms terms)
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
                Postings.Add(terms.OfKey(_heap.Bytes(in text)), position);
        }
    }
}
