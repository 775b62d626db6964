using System.Text;
using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Stores;

namespace Weir.Storage.Log;

/// <summary>Times are [From, To). <paramref name="Before"/> is the <c>Next</c> of the page before.</summary>
internal sealed record DecisionQuery(string? Key, string? Type, Outcome? Outcome, string? Rule, long From, long To, int Limit, long? Before)
{
    /// <summary>The key or link that <see cref="Key"/> is a value of. Without it, it is any decision's own key.</summary>
    public string? Field { get; init; }

    /// <summary>Decisions with this key are passed over.</summary>
    public string? NotOf { get; init; }
}

internal sealed record FoundDecision(long Position, byte[] Bytes);

/// <summary>The latest decided first. There may be more whenever <paramref name="Next"/> is set, even after a short page.</summary>
internal sealed record DecisionPage(List<FoundDecision> Decisions, long? Next);

/// <summary>One search of the log. It is begun on the deciding thread, which has the newest part of the index, and then runs on any other.</summary>
internal sealed class DecisionSearch
{
    // So that one request has bounded work and memory, however rare its decisions are.
    private const int MostBlocksRead = 5000,
        MostBytesFound = 16 << 20;

    private readonly DecisionQuery _query;
    private readonly StorePair _stores;
    private readonly IReadOnlyList<DecisionShape> _shapes;
    private readonly byte[]? _key;
    private readonly Term? _term;
    private readonly List<LogSpan> _unsavedSpans;
    private readonly List<Func<List<long>>> _unsavedPositions;
    private readonly List<FoundDecision> _found = [];
    private readonly TextHeap _heap = new();
    private (long Number, byte[]? Bytes) _block = (-1, null);
    private long _before;
    private int _blocksRead,
        _bytesFound;

    public DecisionSearch(DecisionQuery query, StorePair stores, DecisionLog log, Terms terms)
    {
        (_query, _stores, _shapes, _before) = (query, stores, terms.Shapes, query.Before ?? long.MaxValue);
        _key = query.Key is null ? null : Encoding.UTF8.GetBytes(query.Key);
        _term =
            _key is not null ? terms.OfKey(_key)
            : query.Rule is { } rule ? terms.OfRule(rule)
            : query.Outcome is { } outcome and not Outcome.Allow ? terms.OfOutcome(outcome)
            : null;
        TailIndex[] unsaved = log.Saving is null ? [log.Tail] : [log.Saving, log.Tail];
        _unsavedSpans = [.. unsaved.Select(tail => tail.Span)];
        _unsavedPositions = _term is { } term ? [.. unsaved.Select(tail => tail.Postings.PositionsOf(term))] : [];
    }

    private bool IsPageFull => _found.Count >= _query.Limit || _blocksRead >= MostBlocksRead || _bytesFound >= MostBytesFound;

    public DecisionPage Run()
    {
        var (first, end) = BlocksInTimeRange();
        _before = Math.Min(_before, LogBlock.Position(end));
        if (first < end && _term is { } term)
            FollowPostings(term, first);
        else if (first < end)
            ReadEveryBlock(first);
        return new(_found, IsPageFull ? _before : null);
    }

    private (long First, long End) BlocksInTimeRange()
    {
        long start = Retention.StartOf(_stores.Log).Block,
            synced = _unsavedSpans[^1].EndBlock;
        if (_query is { From: long.MinValue, To: long.MaxValue })
            return (start, synced);
        (long first, long end) = (long.MaxValue, 0);
        bool Widen(LogSpan span)
        {
            if (span.EarliestTime < _query.To && span.LatestTime >= _query.From)
                (first, end) = (Math.Min(first, span.FirstBlock), Math.Max(end, span.EndBlock));
            return true;
        }

        LogSpan.Scan(_stores.State, Widen);
        _unsavedSpans.ForEach(span => Widen(span));
        return (Math.Max(first, start), Math.Min(end, synced));
    }

    private void FollowPostings(Term term, long first)
    {
        bool Follow(List<long> positions)
        {
            for (int i = positions.Count - 1; i >= 0 && !IsPageFull; i--)
            {
                long number = LogBlock.BlockOf(positions[i]);
                if (number < first)
                    return false;
                if (positions[i] >= _before)
                    continue;
                if (number != _block.Number)
                    (_block, _blocksRead) = ((number, _stores.Log.Get(Family.Blocks, Keys.Number(number))), _blocksRead + 1);
                if (_block.Bytes is not null)
                    Consider(positions[i], _block.Bytes);
            }

            return !IsPageFull;
        }

        if (!Follow([.. _unsavedPositions.SelectMany(read => read())]))
            return;
        byte[] to = Postings.KeyOf(term.Bucket, Math.Min(_unsavedSpans[0].FirstBlock, LogBlock.BlockOf(_before) + 1));
        _stores.State.Scan(Family.Postings, Postings.KeyOf(term.Bucket, 0), to, backwards: true, (key, row) =>
            Follow(Postings.PositionsIn(row, Keys.NumberOf(key), term))
        );
    }

    private void ReadEveryBlock(long first) =>
        _stores.Log.Scan(
            Family.Blocks,
            Keys.Number(first),
            Keys.Number(Math.Max(first, LogBlock.BlockOf(_before) + 1)),
            backwards: true,
            (key, bytes) =>
            {
                Stack<long> positions = [];
                for (var block = new LogBlock(Keys.NumberOf(key), bytes); block.TryRead(out long position, out _) && position < _before;)
                    positions.Push(position);
                while (!IsPageFull && positions.TryPop(out long position))
                    Consider(position, bytes);
                _blocksRead++;
                return !IsPageFull;
            }
        );

    private void Consider(long position, ReadOnlySpan<byte> block)
    {
        var bytes = LogBlock.DecisionAt(block, position);
        _before = position;
        if (!Matches(new(bytes)))
            return;
        _found.Add(new(position, bytes.ToArray()));
        _bytesFound += bytes.Length;
    }

    private bool Matches(DecisionRecord decision)
    {
        var shape = _shapes[decision.Shape];
        if (decision.Is(DecisionMarks.Erased))
            return false;
        if (decision.Time < _query.From || decision.Time >= _query.To || (_query.Outcome ?? decision.Outcome) != decision.Outcome)
            return false;
        if ((_query.Type ?? shape.Type) != shape.Type || _key is not null && !HasKey(decision, shape))
            return false;
        for (var reasons = new ByteReader(decision.Reasons); _query.Rule is not null && !reasons.AtEnd;)
        {
            if (shape.Rules[Reason.Read(ref reasons, _heap).Rule].Name == _query.Rule)
                return true;
        }

        return _query.Rule is null;
    }

    private bool HasKey(DecisionRecord decision, DecisionShape shape)
    {
        if (_query.NotOf is { } other && Encoding.UTF8.GetString(decision.Key) == other)
            return false;
        if (_query.Field is null)
            return decision.Key.SequenceEqual(_key);
        _heap.Clear();
        int place = shape.Fields.ToList().FindIndex(field => field.Name == _query.Field);
        return ValueText.AsText(decision.FieldAt(place, _heap), _heap) is { IsNull: false } text
            && _heap.Bytes(in text).SequenceEqual(_key);
    }
}
