using System.Text;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Values;
using Weir.Storage.Documents;
using Weir.Storage.Hosting;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Connectors.Streams;

/// <summary>An output's documents, or every emission of a report's rows.</summary>
internal sealed class DocumentStream(string name, StreamKind kind) : SinkStream(name, kind)
{
    public static DocumentStream Of(Report report) =>
        new(report.Name, StreamKind.Reports) { Columns = report.TypedColumns, Topic = report.Topic };

    public static DocumentStream Of(Output output, Pack pack)
    {
        var own = output.Sources.SelectMany(source => source.Plans).SelectMany(plan => plan?.Fields.TypedColumns ?? []);
        var passed = output
            .Sources.Where(source => source is { PassesRecord: true, Kind: SourceKind.Row })
            .SelectMany(source => pack.Reports.First(report => report.Name == source.Report).TypedColumns);
        // Where sources disagree on a member's type, only JSON can hold them all.
        var columns = own.Concat(passed)
            .GroupBy(column => column.Path)
            .Select(same =>
                same.First() with
                {
                    Type = same.Select(column => column.Type).Aggregate((a, b) => DataTypes.Common(a, b) ?? DataType.Document),
                }
            );
        return new(output.Name, StreamKind.Outputs)
        {
            Columns = [.. columns],
            IsOpenEnded = output.PassesRecord,
            Topic = output.Topic,
            CollectionKey = output.CollectionKey,
        };
    }

    public override Task<StreamPage> Read(Node node, SinkCursor cursor, int most)
    {
        var (page, log) = (new StreamPage(cursor, most), node.Stores.Log);
        byte[] prefix = DocumentBlock.PrefixOf(Name, Kind == StreamKind.Reports ? DocumentStore.RowChanges : DocumentStore.Outputs),
            from = Keys.Number(cursor.After + 1, prefix);
        // A block stands under its first number, so the cursor may be inside the one before.
        log.Scan(Family.Documents, prefix, from, backwards: true, (key, _) => (from = key.ToArray()) is null);
        log.Scan(Family.Documents, from, [.. prefix[..^1], 1], backwards: false, (_, bytes) =>
        {
            for (var block = new DocumentBlock(bytes); block.TryRead(out var stored);)
            {
                if (stored.Number <= cursor.After)
                    continue;
                if (!page.TryPass(stored.Number, block.WallClock, stored.Bytes.Length, page.Documents.Count))
                    return false;
                var document = new SinkDocument(
                    stored.Number,
                    Encoding.UTF8.GetString(stored.Id),
                    Encoding.UTF8.GetString(stored.Key),
                    stored.Time,
                    stored.Json.ToArray()
                );
                page.Documents.Add(Kind == StreamKind.Reports ? WithRevision(document) : document);
            }
            return true;
        });
        return Task.FromResult(page);
    }

    // A row's own members come last, so one of the same name inside a map is not taken for them.
    private static SinkDocument WithRevision(SinkDocument row)
    {
        var name = "\"revision\":"u8;
        var rest = row.Json.AsSpan(row.Json.AsSpan().LastIndexOf(name) + name.Length);
        return row with
        {
            MessageId = $"{row.Id}:{Encoding.UTF8.GetString(rest[..rest.IndexOfAny(",}"u8)])}",
            IsRetracted = rest.EndsWith(",\"retracted\":true}"u8),
        };
    }
}
