using System.Text;
using System.Text.Json;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Documents;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Erasing;

/// <summary>Removes a person's stored rows, documents and rejected records, and notes the others that mention them.</summary>
internal sealed class RecordEraser(IStore log, Pack pack, Person person, ErasureResult result)
{
    private const int BytesPerWrite = 4 << 20,
        ListedNumbers = 20;

    private static readonly string[] Envelopes = ["", "before.", "after.", "payload.", "payload.before.", "payload.after."];

    private readonly WriteSet _writes = new();

    public void EraseDocuments()
    {
        byte[][] quoted = [.. person.Values.Select(value => JsonText.Quote(value))];
        Dictionary<string, long> mentions = [];
        var others = new ByteBuffer();
        log.Scan(Family.Documents, DocumentBlock.FirstKey, Keys.Last, backwards: false, (key, bytes) =>
        {
            var (stream, store) = DocumentBlock.StreamOf(key);
            int removed = 0;
            others.Clear();
            for (var block = new DocumentBlock(bytes); block.TryRead(out var document);)
            {
                if (person.IsAmong(document.Subjects))
                {
                    removed++;
                    continue;
                }

                DocumentBlock.Append(others, block.WallClock, document.Bytes);
                if (store != DocumentStore.RowChanges && HoldsAny(document.Json, quoted))
                    mentions[stream] = mentions.GetValueOrDefault(stream) + 1;
            }

            result.Removed.ReportRows += store == DocumentStore.Rows ? removed : 0;
            result.Removed.OutputDocuments += store == DocumentStore.Outputs ? removed : 0;
            if (removed > 0)
                Replace(Family.Documents, key, others.Written);
            return true;
        });
        Flush();
        result.Kept.AddRange(
            mentions.Select(stream =>
                $"{Wording.Count(stream.Value, "document")} of `{stream.Key}` that hold the value and are about others too, until --retain has passed"
            )
        );
    }

    /// <summary>They are copies, and nothing reads them, so a mention is enough.</summary>
    public void EraseSetAside()
    {
        byte[][] quoted = [.. person.Values.Select(value => JsonText.Quote(value))];
        log.Scan(Family.Records, Shelves.SetAside.First, Shelves.SetAside.End, backwards: false, (key, json) =>
        {
            if (
                Shelf<SetAsideDocument>.Parse(json) is var document
                && (person.Values.Contains(document.Key) || HoldsAny(document.Json, quoted))
            )
            {
                Replace(Family.Records, key, default);
            }

            return true;
        });
        Flush();
    }

    public void EraseRejected()
    {
        byte[][] values = [.. person.Values.Select(Encoding.UTF8.GetBytes)];
        var paths = pack
            .Types.SelectMany(type => type.Fields)
            .Where(field => field.Name == person.Field)
            .SelectMany(field => field.From.Paths);
        HashSet<string> names =
        [
            .. paths.DefaultIfEmpty(person.Field).SelectMany(path => Envelopes.Select(envelope => FieldSource.Loose(envelope + path))),
        ];
        List<long> mentions = [];
        log.Scan(Family.Records, Shelves.Rejected.First, Shelves.Rejected.End, backwards: false, (key, json) =>
        {
            var record = Shelf<RejectedRecord>.Parse(json);
            if (Names(record.Text, names))
            {
                result.Removed.RejectedRecords++;
                Replace(Family.Records, key, default);
            }
            else if (HoldsAny(record.Text, values) || HoldsAny(Encoding.UTF8.GetBytes(record.Error), values))
            {
                mentions.Add(record.Number);
            }

            return true;
        });
        Flush();
        if (mentions.Count == 0)
            return;
        string numbers = string.Join(", ", mentions.Take(ListedNumbers)) + (mentions.Count > ListedNumbers ? ", …" : "");
        result.Kept.Add(
            $"{Wording.Count(mentions.Count, "rejected record")} with the value somewhere else in the text ({numbers}); discard those that are theirs, and erase again"
        );
    }

    private static bool HoldsAny(ReadOnlySpan<byte> text, byte[][] parts)
    {
        foreach (byte[] part in parts)
        {
            if (text.IndexOf(part) >= 0)
                return true;
        }

        return false;
    }

    /// <summary>Whether a member at one of these paths has the value. A broken record is read as far as it goes.</summary>
    private bool Names(byte[] record, HashSet<string> names)
    {
        try
        {
            List<string> path = [];
            for (var json = new Utf8JsonReader(record); json.Read();)
            {
                if (json.TokenType != JsonTokenType.PropertyName)
                    continue;
                path = [.. path.Take(json.CurrentDepth - 1), json.GetString()!];
                if (!names.Contains(FieldSource.Loose(string.Join('.', path))) || !json.Read())
                    continue;
                if (person.Has(person.Field, json.ValueIsEscaped ? Encoding.UTF8.GetBytes(json.GetString()!) : json.ValueSpan))
                    return true;
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // What is left of it is searched as plain text.
        }

        return false;
    }

    private void Replace(Family family, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        _ = value.IsEmpty ? _writes.Delete(family, key) : _writes.Put(family, key, value);
        if (_writes.Bytes >= BytesPerWrite)
            Flush();
    }

    private void Flush()
    {
        if (_writes.Bytes > 0 && !result.DryRun)
            log.Write([_writes]);
        _writes.Clear();
    }
}
