using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Storage.Hosting;
using Weir.Storage.Log;
using Weir.Storage.Records;

namespace Weir.Connectors.Streams;

internal enum StreamKind
{
    Decisions,
    Rejected,
    Outputs,
    Reports,
    Views,
}

/// <summary><paramref name="Number"/> rises along a stream. A later document with the same <paramref name="Id"/> replaces this one.</summary>
internal sealed record SinkDocument(long Number, string Id, string Key, long Time, byte[] Json)
{
    /// <summary>Tells the revisions of a row apart too. It is the same whenever the document is sent again.</summary>
    public string MessageId { get; init; } = Id;

    /// <summary>A session's row that no longer exists.</summary>
    public bool IsRetracted { get; init; }
}

/// <summary>The next documents of a stream, and the cursor behind them.</summary>
internal sealed class StreamPage(SinkCursor cursor, int most)
{
    public const int MostBytes = 4 << 20;

    private long _bytes;

    public List<SinkDocument> Documents { get; } = [];
    public SinkCursor Cursor { get; set; } = cursor;

    /// <summary>The wall clock at which the first was logged.</summary>
    public long? LoggedAt { get; private set; }

    /// <summary>Nothing more was there when it was read.</summary>
    public bool IsAll { get; set; } = true;

    /// <summary>Moves the cursor over something, unless the page is full.</summary>
    public bool TryPass(long number, long loggedAt, int bytes, int held)
    {
        if (held >= most || _bytes >= MostBytes)
            return IsAll = false;
        (Cursor, _bytes) = (Cursor with { After = number }, _bytes + bytes);
        LoggedAt ??= loggedAt;
        return true;
    }
}

/// <summary>Something that a sink can follow. It reads only what has been synced. Each follower needs its own.</summary>
internal abstract class SinkStream(string name, StreamKind kind)
{
    public string Name => name;
    public StreamKind Kind => kind;

    /// <summary>The members that the pack knows the types of.</summary>
    public IReadOnlyList<Column> Columns { get; init; } = [];

    /// <summary>Documents have members beyond the columns.</summary>
    public bool IsOpenEnded { get; init; }

    public string? Topic { get; init; }

    /// <summary>See <see cref="Output.CollectionKey"/>.</summary>
    public IReadOnlyList<string>? CollectionKey { get; init; }

    /// <summary>The name by which settings ask for all of its kind.</summary>
    public string Group => kind.ToString().ToLowerInvariant();

    public static List<SinkStream> AllOf(Pack pack) =>
        [
            new DecisionStream(),
            new RejectedStream(),
            .. pack.Outputs.Select(output => DocumentStream.Of(output, pack)),
            .. pack.Reports.Select(DocumentStream.Of),
            .. pack.Views.Select(view => new ViewStream(view)),
        ];

    /// <summary>Where a cursor stands that has all of a kind so far.</summary>
    public static long EndOf(StreamKind kind, Ledger ledger)
    {
        ledger.Log.CloseBlock();
        return kind switch
        {
            StreamKind.Rejected => ledger.Journal.Facts.NextRejected - 1,
            StreamKind.Outputs or StreamKind.Reports => ledger.Documents.LastNumber,
            _ => LogBlock.Position(ledger.Log.NextBlock),
        };
    }

    public virtual bool MayHave(string member) =>
        IsOpenEnded || Columns.Count == 0 || Columns.Any(column => column.Path.Split('.')[0] == member);

    public abstract Task<StreamPage> Read(Node node, SinkCursor cursor, int most);
}
