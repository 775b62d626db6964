using Weir.Engine.Records;
using Weir.Storage.Hosting;
using Weir.Storage.Lists;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Log;

/// <summary>A server's log as it stood at one moment, for reading beside the server. Nothing here writes.</summary>
internal sealed record LogView(
    IStore Log,
    IReadOnlyList<DecisionShape> Shapes,
    IReadOnlyList<ListEdit> Edits,
    long NextListChange,
    long EndBlock,
    byte[]? MaskKey
)
{
    private (long Number, byte[]? Bytes) _lastRead = (-1, null);

    /// <summary>Where the times of the log's stretches are known, a reader can pass over some.</summary>
    public IReadOnlyList<LogSpan>? Spans { get; private init; }

    public long FirstBlock => Retention.StartOf(Log).Block;

    public static async Task<LogView> Of(Node node)
    {
        var (view, stores, unsaved) = await node.Sequencer.Run(ledger =>
        {
            ledger.Log.CloseBlock();
            var seen = new LogView(
                ledger.Stores.Log,
                ledger.Active.Shapes,
                [.. ledger.Lists.Edits],
                ledger.Journal.NextListChange,
                ledger.Log.NextBlock,
                ledger.Journal.MaskKey
            );
            return (seen, ledger.Stores, new[] { ledger.Log.Saving?.Span, ledger.Log.Tail.Span }.OfType<LogSpan>().ToList());
        });
        List<LogSpan> spans = [];
        LogSpan.Scan(stores.State, span =>
        {
            spans.Add(span);
            return true;
        });
        return view with { Spans = [.. spans, .. unsaved] };
    }

    /// <summary>For a store that was opened to be read, and so does not change.</summary>
    public static LogView Of(IStore log) =>
        new(
            log,
            [.. Shelves.Versions.Read(log).SelectMany(version => version.Shapes)],
            Shelves.ListEdits.Read(log),
            1 + (Shelves.ListChanges.ReadBack(log, null, 1).FirstOrDefault()?.Number ?? 0),
            LogBlock.End(log),
            MaskKeys.FromEnvironment() ?? Shelves.Facts.Get(log, Shelves.Facts.First)?.MaskKey
        );

    /// <summary>Good only for <see cref="DecisionAt"/>.</summary>
    public static LogView OfDecisions(IStore log) => new(log, [], [], 0, 0, null);

    /// <summary>Blocks that hold every event stamped in [from, to).</summary>
    public (long First, long End) BlocksBetween(long from, long to)
    {
        if (Spans?.Where(span => span.EarliestTime < to && span.LatestTime >= from).ToList() is not { } spans)
            return (FirstBlock, EndBlock);
        return spans.Count == 0
            ? (EndBlock, EndBlock)
            : (Math.Max(FirstBlock, spans.Min(span => span.FirstBlock)), Math.Min(EndBlock, spans.Max(span => span.EndBlock)));
    }

    /// <summary>Empty if retention or an erasure has taken it. For one thread at a time.</summary>
    public ReadOnlySpan<byte> DecisionAt(long position)
    {
        if (LogBlock.BlockOf(position) is var number && number != _lastRead.Number)
            _lastRead = (number, Log.Get(Family.Blocks, Keys.Number(number)));
        var found = _lastRead.Bytes is null ? default : LogBlock.DecisionAt(_lastRead.Bytes, position);
        return found.IsEmpty || new DecisionRecord(found).Is(DecisionMarks.Erased) ? default : found;
    }
}
