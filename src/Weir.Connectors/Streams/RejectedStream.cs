using System.Text;
using System.Text.Unicode;
using Weir.Language.Results;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Connectors.Streams;

/// <summary>Dead letters: the rejected records that have not been replayed or discarded.</summary>
internal sealed class RejectedStream : SinkStream
{
    public RejectedStream()
        : base("rejected", StreamKind.Rejected) =>
        Columns = [
            new("number", DataType.Int),
            new("time", DataType.Time),
            .. "source cause error text base64".Split(' ').Select(name => new Column(name, DataType.Text)),
        ];

    public override Task<StreamPage> Read(Node node, SinkCursor cursor, int most)
    {
        var page = new StreamPage(cursor, most);
        node.Stores.Log.Scan(
            Family.Records,
            Shelves.Rejected.KeyOf(cursor.After + 1),
            Shelves.Rejected.End,
            backwards: false,
            (_, stored) =>
            {
                var record = Shelf<RejectedRecord>.Parse(stored);
                if (!page.TryPass(record.Number, record.Time, stored.Length, page.Documents.Count))
                    return false;
                string source = record.Origin?.Place ?? $"{record.Author}, line {record.Line}";
                var json = new ByteBuffer();
                json.AppendUtf8($"{{\"number\":{record.Number},\"time\":\"{IsoTime.ToString(record.Time)}\"");
                foreach (
                    var (name, text) in new[]
                    {
                        ("source", source),
                        ("cause", record.Cause),
                        ("error", record.Error),
                        ("text", Encoding.UTF8.GetString(record.Text)),
                    }
                )
                {
                    json.Append(JsonText.Quote(text, $",\"{name}\":"));
                }

                json.AppendUtf8(Utf8.IsValid(record.Text) ? "}" : $",\"base64\":\"{Convert.ToBase64String(record.Text)}\"}}");
                page.Documents.Add(
                    new(
                        record.Number,
                        $"{record.Number}-{record.Time}",
                        record.Origin?.Topic ?? record.Author,
                        record.Time,
                        json.Written.ToArray()
                    )
                );
                return true;
            }
        );
        return Task.FromResult(page);
    }
}
