using Weir.Cluster.Groups;
using Weir.Cluster.Keeping;
using Weir.Engine.Features;
using Weir.Engine.Records;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Log;

namespace Weir.Cluster.Deciding;

/// <summary>One event on its way through the cluster: a record of a submission, or a debt.</summary>
internal sealed class Flight
{
    public Flight(byte[] input, byte[]? fallbackId, PackView view, Frame frame, Terms terms)
    {
        (Event, FallbackId, Type) = (input, fallbackId, view.Pack.Types[new EventRecord(input).TypeIndex]);
        frame.Text.Clear();
        new EventRecord(input).Fill(frame, Type);
        Key = frame.Text.String(ValueText.AsText(frame.Slots[Type.KeySlot], frame.Text));
        var own = Type.IdSlot < 0 ? Value.Null : ValueText.AsText(frame.Slots[Type.IdSlot], frame.Text);
        if (
            (!own.IsNull || fallbackId is not null) && terms.OfId(Type.Name, own.IsNull ? fallbackId : frame.Text.Bytes(in own)) is var hash
        )
        {
            IdHash = new(hash.Head, hash.Tail);
        }

        foreach (var value in frame.Slots.AsSpan(0, Type.Fields.Length))
        {
            IsCareful |=
                value.Kind is ValueKind.Int or ValueKind.Decimal or ValueKind.Float
                && Math.Abs(Numbers.ToDouble(value)) > (value.Kind == ValueKind.Int ? 1e15 : FeatureRunner.LargeAmount);
        }
    }

    public byte[] Event { get; }
    public byte[]? FallbackId { get; }
    public EventType Type { get; }
    public string Key { get; }
    public UInt128? IdHash { get; }
    public Submission? Submission { get; init; }
    public int Record { get; init; }
    public Debt? Debt { get; init; }
    public DeferredRecord? Deferred { get; init; }

    public bool IsFedBack => Debt is not null && Deferred is null;
    public bool IsImport => Debt?.IsImport ?? Submission!.IsImport;
    public bool MayBeOldRepeat => Deferred?.MayBeOldRepeat ?? Submission?.MayBeOldRepeat == true;

    /// <summary>Were it read a second time, it would be taken for a new event.</summary>
    public bool MustNotRepeat => Type.TakesChanges || IdHash is null;

    /// <summary>It may yet be rejected for an overflow, so nothing is added for it before it is decided.</summary>
    public bool IsCareful { get; set; }

    /// <summary>What this try has found.</summary>
    public Attempt Now { get; set; } = null!;

    /// <summary>Takes back the additions that were listed for before its decision.</summary>
    public void BeCareful()
    {
        IsCareful = true;
        Now.Errands.RemoveAll(errand => errand.Adds);
        Now.Screened = Now.Screened is { } screened ? screened with { IsCareful = true } : null;
    }

    internal sealed class Attempt(byte[]? earlier)
    {
        public byte[]? Earlier { get; } = earlier;
        public HomeEvent? Screened { get; set; }

        /// <summary>What is done before it is decided. Reads come first.</summary>
        public List<Errand> Errands { get; } = [];
        public List<Gathered> Reads { get; } = [];

        /// <summary>Its uses of stores that are added to only after a decision. A key of null is not known yet.</summary>
        public List<(int Store, ulong? Key, bool Adds)> LateUses { get; } = [];
        public Errand[] Additions { get; set; } = [];
        public Fate Fate { get; set; } = Fate.Waiting;
        public string? Error { get; set; }
        public byte[]? Decision { get; set; }
    }
}
