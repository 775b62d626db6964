using Weir.Engine.Labels;
using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Log;
using Weir.Storage.Packs;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Review;

/// <summary>
/// Reads some more of the log and the labels into cases and tallies. They are written with the place that it has reached, so
/// after a crash each decision still counts once.
/// </summary>
internal sealed class ReviewStep(IStore log, ActivePack active)
{
    private const int MostBlocks = 4096,
        BlocksPerRead = 32,
        MostRows = 2000,
        MostLabels = 1000;

    private readonly CaseEdit _cases = new(log, active);
    private readonly Dictionary<long, Tally> _minutes = [];
    private readonly bool[] _takesLabels = [.. active.Shapes.Select(shape => active.Pack.TypeNamed(shape.Type)?.Labels is not null)];
    private readonly TextHeap _heap = new();
    private Tally? _last;

    /// <summary>False once nothing before <paramref name="endBlock"/> is left to read.</summary>
    public bool Run(long endBlock)
    {
        var before = _cases.Marks;
        long block = Math.Max(before.NextBlock, Retention.StartOf(log).Block),
            end = Math.Min(endBlock, block + MostBlocks);
        while (block < end && _cases.Touched + _minutes.Count < MostRows)
            LogBlock.Scan(log, block, block = Math.Min(end, block + BlocksPerRead), Read);

        var labels = Shelves.LabelChanges.Read(log, Shelves.LabelChanges.KeyOf(before.NextLabel), MostLabels);
        var view = LogView.OfDecisions(log);
        foreach (var change in labels)
            Count(change.Verdict, view.DecisionAt(change.Position));
        if (block == before.NextBlock && labels.Count == 0)
            return false;

        _cases.Marks = _cases.Marks with { NextBlock = block, NextLabel = labels is [.., var last] ? last.Number + 1 : before.NextLabel };
        var writes = new WriteSet();
        _cases.WriteTo(writes);
        WriteTallies(writes, Micros.Minute);
        WriteTallies(writes, Micros.Hour);
        log.Write([writes]);
        return block < endBlock || labels.Count == MostLabels;
    }

    /// <summary>Drops old tallies, and some of the cases that nobody has touched and whose decisions are gone. False once none is left.</summary>
    public bool Trim(long streamClock, ref long nextCase)
    {
        long firstPosition = LogBlock.Position(Retention.StartOf(log).Block);
        var old = Shelves
            .Cases.Read(log, Shelves.Cases.KeyOf(nextCase), MostRows)
            .TakeWhile(found => found.Positions.FirstOrDefault() < firstPosition)
            .ToList();
        foreach (var found in old.Where(found => found.Notes.Count == 0 && found.LastPosition < firstPosition))
            _cases.Remove(found.Number);
        var writes = new WriteSet();
        _cases.WriteTo(writes);
        foreach (
            var (unit, kept) in Micros.IsTime(streamClock) && nextCase == 0
                ? new[] { (Micros.Minute, Tally.MinutesKept), (Micros.Hour, Tally.HoursKept) }
                : []
        )
        {
            Tally
                .Read(log, unit, Micros.MinTime, streamClock - kept)
                .ForEach(tally => writes.Delete(Family.Records, Tally.KeyOf(unit, tally.Start)));
        }

        log.Write([writes]);
        nextCase = old is [.., var last] ? last.Number + 1 : nextCase;
        return old.Count > 0;
    }

    private void Read(LogBlock block)
    {
        while (block.TryRead(out long position, out var bytes))
        {
            var decision = new DecisionRecord(bytes);
            if (decision.Is(DecisionMarks.Erased) || _takesLabels[decision.Shape])
                continue;
            var (shape, tally) = (active.Shapes[decision.Shape], MinuteOf(decision.Time));
            tally.Outcomes[(int)decision.Outcome]++;
            _heap.Clear();
            for (var reasons = new ByteReader(decision.Reasons); !reasons.AtEnd;)
                tally.Rule(shape.Rules[Reason.Read(ref reasons, _heap).Rule].Name).Hits++;
            if (decision.Outcome == Outcome.Block)
                tally.MoneyBlocked += shape.AmountOf(decision, _heap);
            else if (decision.Outcome == Outcome.Flag)
                tally.MoneyFlagged += shape.AmountOf(decision, _heap);

            // Nobody is to review history that was only loaded.
            if (decision.Outcome != Outcome.Allow && !decision.Is(DecisionMarks.Imported))
                _cases.Add(position, decision);
        }
    }

    // A verdict after the first is the opposite of the one before it.
    private void Count(LabelVerdict verdict, ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty)
            return;
        var decision = new DecisionRecord(bytes);
        int taken = verdict.Number > 1 ? -1 : 0;
        for (var reasons = new ByteReader(decision.Reasons); !reasons.AtEnd;)
        {
            var rule = MinuteOf(decision.Time).Rule(active.Shapes[decision.Shape].Rules[Reason.Read(ref reasons, _heap).Rule].Name);
            (rule.Frauds, rule.Legitimate) = (rule.Frauds + (verdict.IsFraud ? 1 : taken), rule.Legitimate + (verdict.IsFraud ? taken : 1));
        }
    }

    private Tally MinuteOf(long time)
    {
        long start = Micros.FloorDivide(time, Micros.Minute) * Micros.Minute;
        return _last?.Start == start || _minutes.TryGetValue(start, out _last) ? _last : _last = _minutes[start] = new() { Start = start };
    }

    private void WriteTallies(WriteSet writes, long unit)
    {
        foreach (var minutes in _minutes.Values.GroupBy(minute => Micros.FloorDivide(minute.Start, unit) * unit))
        {
            byte[] key = Tally.KeyOf(unit, minutes.Key);
            Shelves.Tallies.Put(
                writes,
                key,
                minutes.Aggregate(Shelves.Tallies.Get(log, key) ?? new() { Start = minutes.Key }, (sum, minute) => sum.Add(minute))
            );
        }
    }
}
