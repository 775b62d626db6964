using Weir.Engine.Labels;
using Weir.Storage.Lists;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Hosting;

/// <summary>Numbers the records that are not decisions, and adds them to a <see cref="Ledger"/>'s pending writes.</summary>
internal sealed class Journal(IStore log, Ledger ledger, byte[]? givenMaskKey)
{
    private long _nextAudit = 1 + (Shelves.Audit.ReadBack(log, null, 1).FirstOrDefault()?.Number ?? 0);
    private bool _areFactsChanged;

    public FolderFacts Facts
    {
        get;
        set => (field, _areFactsChanged) = (value, true);
    } =
        Shelves.Facts.Get(log, Shelves.Facts.First)
        ?? throw new StorageException("the data is damaged: the log store has lost its first record; restore a backup");

    public long NextListChange { get; private set; } = 1 + (Shelves.ListChanges.ReadBack(log, null, 1).FirstOrDefault()?.Number ?? 0);

    /// <summary>Null until a pack has masked a field. </summary>
    public byte[]? MaskKey => MaskKeys.Of(Facts, givenMaskKey);

    public long NextAudit => _nextAudit;

    private WriteSet Writes => ledger.Log.Writes;

    public void Audit(string author, string action, string subject, string? detail = null) =>
        Shelves.Audit.Put(Writes, Shelves.Audit.KeyOf(_nextAudit), new(_nextAudit++, ledger.Now, author, action, subject, detail));

    /// <summary>Stores a rejected record under the next number.</summary>
    public void Reject(RejectedRecord record)
    {
        Shelves.Rejected.Put(Writes, Shelves.Rejected.KeyOf(Facts.NextRejected), record with { Number = Facts.NextRejected });
        Facts = Facts with { NextRejected = Facts.NextRejected + 1 };
    }

    /// <summary>Stores a refused document under the next number.</summary>
    public void SetAside(SetAsideDocument document)
    {
        Shelves.SetAside.Put(
            Writes,
            Shelves.SetAside.KeyOf(Facts.NextSetAside),
            document with
            {
                Number = Facts.NextSetAside,
                Time = ledger.Now,
            }
        );
        Facts = Facts with { NextSetAside = Facts.NextSetAside + 1 };
    }

    /// <summary>Notes a verdict between two blocks, so that a backtest learns of it where the features did.</summary>
    public void Label(long position, LabelVerdict verdict, string author)
    {
        ledger.Log.CloseBlock();
        Shelves.LabelChanges.Put(
            Writes,
            Shelves.LabelChanges.KeyOf(Facts.NextLabel),
            new(Facts.NextLabel, ledger.Log.NextBlock, position, verdict, author)
        );
        Facts = Facts with { NextLabel = Facts.NextLabel + 1 };
    }

    public void AdoptMaskKey()
    {
        if (Facts.MaskFingerprint is not null)
            return;
        byte[] key = givenMaskKey ?? MaskKeys.OfUser();
        Facts = Facts with { MaskFingerprint = MaskKeys.Fingerprint(key), MaskKey = givenMaskKey is null ? key : null };
    }

    /// <summary>Notes, between two blocks, that idleness closes windows up to a time.</summary>
    public void Tick(long clock)
    {
        ledger.Log.CloseBlock();
        Shelves.Ticks.Put(
            Writes,
            Shelves.Ticks.KeyOf(ledger.Log.NextBlock),
            new(ledger.Log.NextBlock, clock, ledger.Active.Version.Number)
        );
    }

    /// <summary>Replaces an entry's edit. Null leaves the entry as the pack has it.</summary>
    public void EditList(string list, string key, ListEdit? edit)
    {
        // The change falls between two blocks, so that a replay can make it at the same place.
        ledger.Log.CloseBlock();
        var change = new ListChange(NextListChange++, ledger.Log.NextBlock, list, key, ledger.Lists.EditOf(list, key), edit);
        Shelves.ListChanges.Put(Writes, Shelves.ListChanges.KeyOf(change.Number), change);
        if (edit is null)
            Writes.Delete(Family.Records, EditedLists.KeyOf(list, key));
        else
            Shelves.ListEdits.Put(Writes, EditedLists.KeyOf(list, key), edit);
        ledger.Lists.Apply(list, key, edit);
    }

    /// <summary>Called once before the pending writes are taken.</summary>
    public void Flush()
    {
        if (_areFactsChanged)
            Shelves.Facts.Put(Writes, Shelves.Facts.First, Facts);
        _areFactsChanged = false;
    }
}
