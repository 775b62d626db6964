using Weir.Storage.Hosting;
using Weir.Storage.Labels;
using Weir.Storage.Lists;
using Weir.Storage.Packs;
using Weir.Storage.Review;

namespace Weir.Storage.Records;

/// <summary>Every kind of record in the log store. Times in them are microseconds since 1970.</summary>
internal static class Shelves
{
    public static Shelf<AuditEntry> Audit { get; } = new('a');
    public static Shelf<LabelChange> LabelChanges { get; } = new('b');
    public static Shelf<ListChange> ListChanges { get; } = new('c');
    public static Shelf<StoredLabel> Labels { get; } = new('d');
    public static Shelf<ListEdit> ListEdits { get; } = new('e');
    public static Shelf<PackFiles> PackFiles { get; } = new('f');
    public static Shelf<StoredCase> Cases { get; } = new('g');
    public static Shelf<StoredChallenger> Challenger { get; } = new('h');

    // The letter i is the CaseIndex's.
    public static Shelf<OwedEvent> Owed { get; } = new('j');
    public static Shelf<StoredKey> ApiKeys { get; } = new('k');
    public static Shelf<LogStart> LogStart { get; } = new('l');
    public static Shelf<string> CookieKeys { get; } = new('m');
    public static Shelf<Tally> Tallies { get; } = new('n');
    public static Shelf<ReviewMarks> ReviewMarks { get; } = new('o');
    public static Shelf<SourcePosition> Positions { get; } = new('p');
    public static Shelf<RejectedRecord> Rejected { get; } = new('r');
    public static Shelf<FolderFacts> Facts { get; } = new('s');
    public static Shelf<IdleTick> Ticks { get; } = new('t');

    public static Shelf<SinkCursor> Cursors { get; } = new('u');
    public static Shelf<PackVersion> Versions { get; } = new('v');
    public static Shelf<StoredProposal> Proposals { get; } = new('w');
    public static Shelf<SetAsideDocument> SetAside { get; } = new('x');
    public static Shelf<StoredUser> Users { get; } = new('y');
}

/// <summary>How far something has been read, such as a partition by the offset of its next message.</summary>
internal sealed record SourcePosition(string Source, long Position);

/// <summary>A sink has all of a stream up to <paramref name="After"/>. <paramref name="Mark"/> is its own note of where it then stood.</summary>
internal sealed record SinkCursor(long After, string? Mark = null, string? Swept = null);

/// <summary>A document that a sink refused for good.</summary>
internal sealed record SetAsideDocument(
    long Number,
    long Time,
    string Sink,
    string Stream,
    string Id,
    string Key,
    string Error,
    byte[] Json,
    string? DocumentId = null,
    long? DocumentTime = null,
    long Place = 0
);

internal sealed record AuditEntry(long Number, long Time, string Author, string Action, string Subject, string? Detail);

/// <summary>Idleness closed windows up to <paramref name="Clock"/> just before a block. Of several there, the last stands for all.</summary>
internal sealed record IdleTick(long Block, long Clock, int Version);

/// <summary>An API key, by the SHA-256 of its secret.</summary>
internal sealed record StoredKey(string Id, string Name, string Role, byte[] Hash, long Created, long? Revoked);

/// <summary>The first block that retention has left, and the latest event time among those that it took.</summary>
internal sealed record LogStart(long Block, long? RemovedThrough);

/// <summary><paramref name="Type"/> and <paramref name="FallbackId"/> are as the request gave them, so that a replay is the same request.</summary>
internal sealed record RejectedRecord(
    long Number,
    long Time,
    string Author,
    int Line,
    string Cause,
    string Error,
    byte[] Text,
    string? Type,
    string? FallbackId,
    Origin? Origin = null
)
{
    /// <summary>It came from a caller or a source, and is neither history nor fed back. Only such a record reaches an output.</summary>
    public bool IsLive { get; init; }
}

/// <summary>
/// <paramref name="HashSeed"/> is random, so that nobody can make ids collide. <paramref name="StartPack"/> is the version of
/// the pack that the command line last put in force. <paramref name="MaskFingerprint"/> is set once a pack masks a field, and
/// <paramref name="MaskKey"/> too unless the environment supplies that.
/// </summary>
internal sealed record FolderFacts(
    long HashSeed,
    string? StartPack,
    long NextRejected,
    byte[]? MaskFingerprint = null,
    byte[]? MaskKey = null,
    long NextSetAside = 1,
    long NextLabel = 1,
    long NextProposal = 1
)
{
    /// <summary>In a cluster, the highest number that an assigned id may have, where that is above the count of events.</summary>
    public long Numbered { get; init; }

    /// <summary>Set if <see cref="StartPack"/> is a built-in pack.</summary>
    public BuiltInStart? BuiltInStart { get; init; }

    /// <summary>A new version of that pack which was not put in force, since it would undo changes made over the API.</summary>
    public string? DeclinedPack { get; init; }
}

/// <summary>A pack in shadow, which is compared with the live one from <paramref name="FirstBlock"/> of the log on.</summary>
internal sealed record StoredChallenger(string Pack, PackFiles Files, long FirstBlock, string Author, long Time);

/// <summary>A pack that waits for approval. <paramref name="BasedOn"/> is the number of the version that it would replace.</summary>
internal sealed record StoredProposal(long Number, string Pack, PackFiles Files, int BasedOn, string Author, long Time, string? Comment);

/// <summary>A link or a session, by the SHA-256 of its secret.</summary>
internal sealed record StoredTicket(byte[] Hash, long Expires);

/// <summary>A user of the console. One with a <paramref name="Subject"/> signs in with a provider, which knows them by that.</summary>
internal sealed record StoredUser(
    string Name,
    string Role,
    long Created,
    string? PasswordHash = null,
    string? Subject = null,
    StoredTicket? Link = null
)
{
    public IReadOnlyList<StoredTicket> Sessions { get; init; } = [];
}
