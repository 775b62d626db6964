using System.Buffers.Binary;
using System.Text;
using Weir.Engine.Results;
using Weir.Language.Values;
using Weir.Storage.Stores;

namespace Weir.Storage.Documents;

/// <summary>The kinds of stored documents, by the letter that starts their keys.</summary>
internal enum DocumentStore : byte
{
    Outputs = (byte)'o',

    /// <summary>Every emission of every row, numbered as outputs' documents are, for sinks to follow.</summary>
    RowChanges = (byte)'p',

    /// <summary>Each row in its latest revision.</summary>
    Rows = (byte)'r',
}

/// <summary>A document as it is stored. Outputs' documents are numbered in the order they were made, and a row's number is 0.</summary>
internal readonly ref struct StoredDocument
{
    public StoredDocument(ReadOnlySpan<byte> bytes)
    {
        var input = new ByteReader(Bytes = bytes);
        (Number, Time) = ((long)input.ReadVarint(), input.ReadInt64());
        Id = input.ReadWithLength();
        Key = input.ReadWithLength();
        Subjects = input.ReadWithLength();
        Json = input.Rest;
    }

    public ReadOnlySpan<byte> Bytes { get; }

    public long Number { get; }

    public long Time { get; }

    public ReadOnlySpan<byte> Id { get; }

    public ReadOnlySpan<byte> Key { get; }

    public ReadOnlySpan<byte> Subjects { get; }

    public ReadOnlySpan<byte> Json { get; }

    public static void Write(ByteBuffer output, long number, in Document document)
    {
        output.AppendCount(number);
        output.AppendInt64(document.Time);
        output.AppendWithLength(document.Id);
        output.AppendWithLength(number == 0 ? default : document.Key);
        output.AppendWithLength(document.Subjects);
        output.Append(document.Json);
    }
}

/// <summary>
/// One value among the stored documents: the wall clock, the earliest and latest time in it, and documents behind their lengths.
/// An output's block stands under the number of its first document, and a report's row alone under its window and key.
/// </summary>
internal ref struct DocumentBlock(ReadOnlySpan<byte> bytes)
{
    public const int HeadBytes = 3 * sizeof(long);
    private ByteReader _documents = new(bytes[HeadBytes..]);

    /// <summary>Holds the number of the next output document. It comes before every block.</summary>
    public static byte[] CounterKey { get; } = [(byte)'n'];

    public static byte[] FirstKey { get; } = [(byte)DocumentStore.Outputs];

    public long WallClock { get; } = BinaryPrimitives.ReadInt64LittleEndian(bytes);

    public long EarliestTime { get; } = BinaryPrimitives.ReadInt64LittleEndian(bytes[sizeof(long)..]);

    public long LatestTime { get; } = BinaryPrimitives.ReadInt64LittleEndian(bytes[(2 * sizeof(long))..]);

    public static byte[] PrefixOf(string stream, DocumentStore store) => [(byte)store, .. Encoding.UTF8.GetBytes(stream), 0];

    /// <summary>The sign is flipped, so that times before 1970 sort first.</summary>
    public static byte[] RowsAt(ReadOnlySpan<byte> prefix, long windowStart) => Keys.Number(windowStart ^ long.MinValue, prefix);

    public static (string Stream, DocumentStore Store) StreamOf(ReadOnlySpan<byte> key) =>
        (Encoding.UTF8.GetString(key[1..key.IndexOf((byte)0)]), (DocumentStore)key[0]);

    /// <summary>Adds a stored document to a block that is being built, which may be empty.</summary>
    public static void Append(ByteBuffer block, long wallClock, ReadOnlySpan<byte> document)
    {
        long time = new StoredDocument(document).Time;
        var (earliest, latest) =
            block.Length == 0 ? (time, time) : (new DocumentBlock(block.Written).EarliestTime, new DocumentBlock(block.Written).LatestTime);
        int length = Math.Max(block.Length, HeadBytes);
        block.Clear();
        foreach (long number in (ReadOnlySpan<long>)[wallClock, Math.Min(earliest, time), Math.Max(latest, time)])
            block.AppendInt64(number);
        block.Length = length;
        block.AppendWithLength(document);
    }

    public bool TryRead(out StoredDocument document)
    {
        bool hasMore = !_documents.AtEnd;
        document = hasMore ? new(_documents.ReadWithLength()) : default;
        return hasMore;
    }
}
