using Weir.Engine;
using Weir.Language;
using Weir.Language.Values;
using Weir.Storage.Records;

namespace Weir.Storage.Hosting;

/// <summary>What became of one record. The names are the causes in metrics and in stored rejections.</summary>
internal enum Fate : byte
{
    Decided = Verdict.Decided,
    Duplicate = Verdict.Duplicate,
    Require = Verdict.Unmet,
    Conflict = Verdict.Conflict,
    Overflow = Verdict.Overflow,
    Future = Verdict.Future,
    Unreadable,
    Skipped,

    /// <summary>It has been read as an event, and not decided yet.</summary>
    Waiting,
}

internal static class Fates
{
    public static bool IsRejection(this Fate fate) => fate is >= Fate.Require and <= Fate.Unreadable;

    public static string Name(this Fate fate) => fate.ToString().ToLowerInvariant();
}

/// <summary>Where a connector found a record. Only the types of its <paramref name="Topic"/>, if it has one, may take it.</summary>
internal sealed record Origin(string? Topic, string Place)
{
    public Origin At(long offset) => this with { Place = $"{Place}, offset {offset}" };
}

/// <summary>One record of a <see cref="Submission"/>, as stretches of its buffers.</summary>
internal struct SubmittedRecord
{
    public Range Text,
        Event,
        Decision;

    /// <summary>What may be kept of the text in a pack with protected fields. It stands among the events.</summary>
    public Range Redacted;

    public int Line;
    public Fate Fate;

    /// <summary>Its fate is in the log, though that of others may not be yet.</summary>
    public bool IsSettled;

    public string? Error,
        FallbackId;

    /// <summary>Why its connector could not turn it into JSON.</summary>
    public string? Undecodable;

    /// <summary>Null for a record of a request or a file.</summary>
    public Origin? Origin;

    /// <summary>Its place within an origin that many records share.</summary>
    public long? Offset;
}

/// <summary>Records that are decided together, in order, and answered once all of that is synced.</summary>
internal sealed class Submission
{
    public ByteBuffer Text { get; } = new();
    public ByteBuffer Events { get; } = new();
    public ByteBuffer Decisions { get; } = new();
    public List<SubmittedRecord> Records { get; } = [];

    /// <summary>The number of the pack's version that the events were read for.</summary>
    public int Version { get; set; }

    public string Author { get; set; } = "";
    public string? PinnedType { get; set; }
    public bool IsDryRun { get; set; }

    /// <summary>The caller does little with the answer and never blocks, so it may run between those of other callers.</summary>
    public bool IsAnsweredBriefly { get; set; }

    /// <summary>History from files, whose rejections the importer reports itself.</summary>
    public bool IsImport { get; set; }

    /// <summary>The stored rejection that its one record replays. That goes once the record is taken, in the same write.</summary>
    public long? Replays { get; set; }

    /// <summary>Rows of a snapshot, or changes that may be in one too.</summary>
    public bool MayBeOldRepeat { get; set; }

    /// <summary>How far a connector has read once these records are taken. They are stored in the same write.</summary>
    public List<SourcePosition> Positions { get; } = [];

    /// <summary>Adds a record by its text. One with an <paramref name="error"/> is rejected without being read.</summary>
    public void Add(ReadOnlySpan<byte> text, Origin origin, string? fallbackId = null, string? error = null, long? offset = null)
    {
        int start = Text.Length;
        Text.Append(text[..Math.Min(text.Length, Limits.RecordBytes + 1)]);
        Records.Add(
            new()
            {
                Text = start..Text.Length,
                Line = 1,
                Origin = origin,
                Offset = offset,
                FallbackId = fallbackId,
                Undecodable = error,
            }
        );
    }

    public RejectedRecord RejectionOf(in SubmittedRecord record, bool isProtected, long now)
    {
        byte[] text = (isProtected ? Events.Written[record.Redacted] : Text.Written[record.Text]).ToArray();
        var origin = record.Offset is { } offset ? record.Origin?.At(offset) : record.Origin;
        string cause = record.Fate.Name();
        return new RejectedRecord(0, now, Author, record.Line, cause, record.Error!, text, PinnedType, record.FallbackId, origin)
        {
            IsLive = !IsImport,
        };
    }

    public void Clear()
    {
        (Text.Length, Events.Length, Decisions.Length) = (0, 0, 0);
        Records.Clear();
        Positions.Clear();
        (PinnedType, IsDryRun, IsImport, Replays) = (null, false, false, null);
    }
}
