using System.Text;
using Weir.Engine.Results;
using Weir.Language.Values;
using Weir.Storage.Log;
using Weir.Storage.Stores;

namespace Weir.Storage.Documents;

/// <summary>A document for the server's own log, once it is synced.</summary>
internal sealed record LoggedDocument(string Output, string Id, string Json);

/// <summary>Adds documents to the log's pending writes, so that each is stored if and only if what caused it is.</summary>
internal sealed class DocumentLog(IStore store, DecisionLog log, Func<long> wallClock) : IDocumentSink
{
    private readonly Dictionary<(string Stream, DocumentStore Store), (byte[] Prefix, ByteBuffer Block)> _outputs = [];
    private readonly Dictionary<string, byte[]> _rowPrefixes = [];
    private readonly ByteBuffer _document = new(),
        _row = new(),
        _key = new();
    private List<LoggedDocument> _logged = [];
    private long _next = store.Get(Family.Documents, DocumentBlock.CounterKey) is { } counter ? Keys.NumberOf(counter) : 1;
    private bool _hasNumbered;

    /// <summary>That of the latest document, or 0.</summary>
    public long LastNumber => _next - 1;

    public void Take(in Document document)
    {
        if (document.Kind is DocumentKind.Row or DocumentKind.RetractedRow)
        {
            TakeRow(document);
            Append(document with { Id = RowNames.IdOf(document), Key = RowNames.KeyOf(document) }, DocumentStore.RowChanges);
            return;
        }
        Append(document, DocumentStore.Outputs);
        if (document.Kind == DocumentKind.LoggedOutput)
            _logged.Add(new(document.Stream, Encoding.UTF8.GetString(document.Id), Encoding.UTF8.GetString(document.Json)));
    }

    /// <summary>Called once before the pending writes are taken. Gives what is to be logged after their sync, if anything.</summary>
    public List<LoggedDocument>? Flush()
    {
        if (!_hasNumbered)
            return null;
        _hasNumbered = false;
        foreach (var (prefix, block) in _outputs.Values)
            Close(prefix, block);
        log.Writes.Put(Family.Documents, DocumentBlock.CounterKey, Keys.Number(_next));
        if (_logged.Count == 0)
            return null;
        (var logged, _logged) = (_logged, []);
        return logged;
    }

    private void Append(in Document document, DocumentStore kind)
    {
        if (!_outputs.TryGetValue((document.Stream, kind), out var output))
            _outputs[(document.Stream, kind)] = output = (DocumentBlock.PrefixOf(document.Stream, kind), new());
        _document.Clear();
        StoredDocument.Write(_document, _next++, document);
        DocumentBlock.Append(output.Block, wallClock(), _document.Written);
        _hasNumbered = true;
        if (output.Block.Length >= LogBlock.FullBytes)
            Close(output.Prefix, output.Block);
    }

    private void Close(byte[] prefix, ByteBuffer block)
    {
        if (block.Length > 0 && new DocumentBlock(block.Written).TryRead(out var first))
            log.Writes.Put(Family.Documents, Keys.Number(first.Number, prefix), block.Written);
        block.Clear();
    }

    private void TakeRow(in Document row)
    {
        if (!_rowPrefixes.TryGetValue(row.Stream, out byte[]? prefix))
            _rowPrefixes[row.Stream] = prefix = DocumentBlock.PrefixOf(row.Stream, DocumentStore.Rows);
        _key.Clear();
        _key.Append(DocumentBlock.RowsAt(prefix, row.Time));
        _key.Append(row.Key);
        if (row.Kind == DocumentKind.RetractedRow)
        {
            log.Writes.Delete(Family.Documents, _key.Written);
            return;
        }

        _row.Clear();
        _document.Clear();
        StoredDocument.Write(_document, 0, row);
        DocumentBlock.Append(_row, wallClock(), _document.Written);
        log.Writes.Put(Family.Documents, _key.Written, _row.Written);
    }
}
