using Weir.Engine.Records;
using Weir.Formats.Json;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Hosting;

/// <summary>An event that is stored and not decided yet, as the version of the pack with this number reads it.</summary>
internal sealed record OwedEvent(
    long Number,
    int Version,
    byte[] Event,
    byte[]? Id,
    string? Output = null,
    byte[]? Json = null,
    string? PinnedType = null
)
{
    public bool IsImport { get; init; }

    /// <summary>Null for an event that was fed back.</summary>
    public DeferredRecord? Deferred { get; init; }
}

/// <summary>A connector's record whose position is stored before it is decided, with what is kept should it be rejected.</summary>
internal sealed record DeferredRecord(RejectedRecord Rejection, bool MayBeOldRepeat);

/// <summary>
/// Where events are decided elsewhere, those that outputs and labels make are stored in the same write as their cause. So a crash before they
/// are decided forgets none.
/// </summary>
internal sealed class OwedEvents(Ledger ledger)
{
    private List<OwedEvent> _new = [];
    private long _next = 1 + (Shelves.Owed.ReadBack(ledger.Stores.Log, null, 1).FirstOrDefault()?.Number ?? 0);

    public bool HasNew => _new.Count > 0;

    public void Add(ReadOnlySpan<byte> input, byte[]? id, FedBack? fed = null) =>
        Add(
            new(0, 0, input.ToArray(), id, fed?.Document.Source.Output, fed?.Document.Json, fed?.PinnedType)
            {
                IsImport = fed?.Document.IsImport == true,
            }
        );

    public void Add(OwedEvent owed)
    {
        _new.Add(owed with { Number = _next, Version = ledger.Active.Version.Number });
        Shelves.Owed.Put(ledger.Log.Writes, Shelves.Owed.KeyOf(_next++), _new[^1]);
    }

    /// <summary>Makes all that are stored new again.</summary>
    public void Recall() => _new = [.. Shelves.Owed.Read(ledger.Stores.Log).UnionBy(_new, owed => owed.Number)];

    /// <summary>As the pack in force reads them.</summary>
    public List<OwedEvent> TakeNew()
    {
        (var taken, _new) = (_new, []);
        return [.. taken.Select(owed => owed.Version == ledger.Active.Version.Number ? owed : Update(owed)).OfType<OwedEvent>()];
    }

    /// <summary>Fields go by name, as those of a stored decision do.</summary>
    private OwedEvent? Update(OwedEvent owed)
    {
        var (active, bytes) = (ledger.Active, new ByteBuffer());
        var old = new EventRecord(owed.Event);
        int shape = active.Versions.Take(owed.Version - 1).Sum(version => version.Shapes.Count) + old.TypeIndex;
        var frames = new DecisionFrames(active.Pack, active.Shapes, widens: true);
        DecisionRecord.WriteHead(
            bytes,
            (shape, Outcome.Allow, DecisionMarks.None, old.Time, old.Time),
            default,
            default,
            old.Fields,
            default
        );
        for (int result = 0; result <= active.Shapes[shape].Features.Count; result++)
            ValueCodec.Write(bytes, Value.Null, frames.Frame.Text);
        var (type, frame) = (frames.Fill(new(bytes.Written)), frames.Frame);
        if (type is null || type.Fields.Where((field, slot) => !field.IsOptional && frame.Slots[slot].IsNull).Any())
        {
            ledger.Log.Writes.Delete(Family.Records, Shelves.Owed.KeyOf(owed.Number));
            var kept = owed.Deferred?.Rejection ?? new(0, 0, $"output {owed.Output}", 1, "", "", owed.Json ?? [], owed.PinnedType, null);
            ledger.Journal.Reject(
                kept with
                {
                    Time = ledger.Now,
                    Cause = Fate.Unreadable.Name(),
                    Error = "the pack changed before this event was decided, and no longer takes it",
                }
            );
            return null;
        }

        var (input, record) = (new ByteBuffer(), frame.Record);
        EventRecord.Write(input, type, frame.Slots.AsSpan(0, type.Fields.Length), frame.Text);
        EventRecord.SetTime(input.Written, old.Time);
        if (type.KeepsRecord && !record.IsNull)
            EventRecord.WriteRecord(input, frame.Text.Bytes(in record));
        return owed with { Event = input.Written.ToArray() };
    }
}
