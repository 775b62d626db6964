using Weir.Storage.Lists;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Hosting;

/// <summary>Numbers the records that are not decisions, and adds them to a <see cref="Ledger"/>'s pending writes.</summary>
internal sealed class Journal(IStore log, Ledger ledger)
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

    private WriteSet Writes => ledger.Log.Writes;

    public void Audit(string author, string action, string subject, string? detail = null) =>
        Shelves.Audit.Put(Writes, Shelves.Audit.KeyOf(_nextAudit), new(_nextAudit++, ledger.Now, author, action, subject, detail));

    public void Reject(Submission submission, in SubmittedRecord record)
    {
        long number = Facts.NextRejected;
        Facts = Facts with { NextRejected = number + 1 };
        byte[] text = submission.Text.Written[record.Text].ToArray();
        Shelves.Rejected.Put(
            Writes,
            Shelves.Rejected.KeyOf(number),
            new(
                number,
                ledger.Now,
                submission.Author,
                record.Line,
                record.Fate.Name(),
                record.Error!,
                text,
                submission.PinnedType,
                record.FallbackId
            )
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
