using System.Text;
using Weir.Engine.Records;
using Weir.Formats.Json;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Log;
using Weir.Storage.Packs;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Connectors.Streams;

/// <summary>Every decision but those of imported history, numbered by its place in the log.</summary>
internal sealed class DecisionStream : SinkStream
{
    private (ActivePack Active, JsonDecisionFormat Format)? _writer;

    public DecisionStream()
        : base("decisions", StreamKind.Decisions)
    {
        IsOpenEnded = true;
        Columns =
        [
            new("id", DataType.Text),
            new("type", DataType.Text),
            new("time", DataType.Time),
            new("key", DataType.Text),
            new("outcome", DataType.Text),
            new("score", DataType.Decimal),
            new("reasons", DataType.Document),
            new("pack", DataType.Text),
        ];
    }

    /// <summary>The decisions after the page's cursor, which moves over them. Erased ones are left out.</summary>
    public static List<(long Position, byte[] Decision)> Next(IStore log, StreamPage page)
    {
        List<(long, byte[])> found = [];
        Visit(log, page, (position, decision) => found.Add((position, decision.ToArray())));
        return found;
    }

    public override bool MayHave(string member) =>
        member is "features" or "shadow" or "late" or "fed_back" or "explanations" or "fallbacks"
        || Columns.Any(column => column.Path == member);

    public override Task<StreamPage> Read(Node node, SinkCursor cursor, int most)
    {
        var (page, json) = (new StreamPage(cursor, most), new ByteBuffer());
        Visit(node.Stores.Log, page, (position, bytes) =>
        {
            var decision = new DecisionRecord(bytes);
            if (decision.Is(DecisionMarks.Imported))
                return;
            if (node.Active is var active && !ReferenceEquals(active, _writer?.Active))
                _writer = (active, new(active.Shapes));
            json.Clear();
            _writer!.Value.Format.WriteLine(decision, json);
            string id = $"{active.Shapes[decision.Shape].Type}/{Encoding.UTF8.GetString(decision.Id)}";
            page.Documents.Add(new(position, id, Encoding.UTF8.GetString(decision.Key), decision.Time, json.Written[..^1].ToArray()));
        });
        return Task.FromResult(page);
    }

    private static void Visit(IStore log, StreamPage page, Action<long, ReadOnlySpan<byte>> visit)
    {
        var (after, visited) = (page.Cursor.After, 0);
        log.Scan(Family.Blocks, Keys.Number(LogBlock.BlockOf(after)), Keys.Last, backwards: false, (key, bytes) =>
        {
            for (var block = new LogBlock(Keys.NumberOf(key), bytes); block.TryRead(out long position, out var decision);)
            {
                if (position <= after)
                    continue;
                if (!page.TryPass(position, block.WallClock, decision.Length, visited))
                    return false;
                if (new DecisionRecord(decision).Is(DecisionMarks.Erased))
                    continue;
                visit(position, decision);
                visited++;
            }

            return true;
        });
    }
}
