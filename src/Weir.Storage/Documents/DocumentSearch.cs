using Weir.Storage.Stores;

namespace Weir.Storage.Documents;

/// <summary>Reads a page of a report's rows or an output's documents, on any thread. It sees only what has been synced.</summary>
internal static class DocumentSearch
{
    // A block that is passed over by its times costs less than one whose documents are parsed.
    private const int PassedBlockShare = 16;

    /// <summary>A cursor is the number of the last document that was looked at, and then its block's key without the stream's prefix.</summary>
    public static DocumentPage Run(IStore log, DocumentQuery query, bool isReport)
    {
        byte[] prefix = DocumentBlock.PrefixOf(query.Name, isReport ? DocumentStore.Rows : DocumentStore.Outputs);
        var (from, to) = isReport
            ? (DocumentBlock.RowsAt(prefix, query.From), DocumentBlock.RowsAt(prefix, query.To))
            : (prefix, [.. prefix[..^1], 1]);
        var (lastKey, lastNumber) = query.After is { Length: > sizeof(long) } after
            ? ((byte[])[.. prefix, .. after[sizeof(long)..]], Keys.NumberOf(after.AsSpan(0, sizeof(long))))
            : ([], 0);
        if (lastKey.Length > 0 && query.IsDescending)
            to = [.. lastKey, 0];
        else if (lastKey.Length > 0)
            from = lastKey;

        var page = new DocumentPage(query);
        if (from.AsSpan().SequenceCompareTo(to) >= 0)
            return page;
        byte[]? reached = null;
        log.Scan(Family.Documents, from, to, query.IsDescending, (key, bytes) =>
        {
            var documents = DocumentsIn(bytes, query);
            if (documents.Count == 0 && !page.IsFull)
            {
                page.Pass(bytes.Length / PassedBlockShare + key.Length);
                reached = [.. Keys.Number(query.IsDescending ? 0 : long.MaxValue), .. key[prefix.Length..]];
                return true;
            }

            foreach (byte[] stored in documents)
            {
                var document = new StoredDocument(stored);
                if (key.SequenceEqual(lastKey) && (query.IsDescending ? document.Number >= lastNumber : document.Number <= lastNumber))
                    continue;
                if (page.IsFull)
                    return (page.Next = reached) is null;
                page.Consider(document.Time, document.Id, document.Key, document.Json);
                reached = [.. Keys.Number(document.Number), .. key[prefix.Length..]];
            }

            return documents.Count > 0 || (page.Next = reached) is null;
        });
        return page;
    }

    private static List<byte[]> DocumentsIn(ReadOnlySpan<byte> bytes, DocumentQuery query)
    {
        List<byte[]> documents = [];
        for (
            var block = new DocumentBlock(bytes);
            block.EarliestTime < query.To && block.LatestTime >= query.From && block.TryRead(out var document);

        )
        {
            documents.Add(document.Bytes.ToArray());
        }

        if (query.IsDescending)
            documents.Reverse();
        return documents;
    }
}
