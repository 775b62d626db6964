using System.Text;
using Weir.Engine.Labels;
using Weir.Formats.Labels;
using Weir.Storage.Hosting;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Labels;

/// <summary>
/// The verdict on the decision at a <paramref name="Position"/> of the log, and how many it has had. <paramref name="Counted"/> is
/// the one that features have been told of.
/// </summary>
internal sealed record StoredLabel(long Position, bool IsFraud, long Time, string Author, int Verdicts, bool? Counted);

/// <summary>A verdict, given just before a block of the log.</summary>
internal sealed record LabelChange(long Number, long Block, long Position, LabelVerdict Verdict, string Author);

internal enum LabelFate
{
    Stored,
    Unchanged,
    NoDecision,
}

/// <summary>Attaches verdicts to a node's decisions. A label holds only a decision's place, so it names nobody.</summary>
internal sealed class LabelBook(Node node)
{
    private const int LabelsPerBatch = 500;

    // A verdict is compared with the stored one, so the batch before must be synced first.
    private readonly Turns _turns = new();

    public static StoredLabel? At(IStore log, long position) => Shelves.Labels.Get(log, Shelves.Labels.KeyOf(position));

    /// <summary>Gives each label's fate, once all are synced. Sending any of them again is safe.</summary>
    public async Task<List<LabelFate>> Add(IEnumerable<GivenLabel> labels, string author, bool isImport = false)
    {
        List<LabelFate> fates = [];
        foreach (var batch in labels.Chunk(LabelsPerBatch))
        {
            Dictionary<long, StoredLabel> unsynced = [];
            fates.AddRange(
                await _turns.Take(() =>
                    node.Sequencer.Run(ledger => Array.ConvertAll(batch, label => Add(ledger, label, author, isImport, unsynced)))
                )
            );
        }

        return fates;
    }

    private static LabelFate Add(Ledger ledger, GivenLabel label, string author, bool isImport, Dictionary<long, StoredLabel> unsynced)
    {
        byte[] decision = ledger.Log.Find(label.Type, Encoding.UTF8.GetBytes(label.Id), out long position).ToArray();
        if (decision.Length == 0)
            return LabelFate.NoDecision;
        var (old, pack) = (unsynced.GetValueOrDefault(position) ?? At(ledger.Stores.Log, position), ledger.Active.Pack);
        long knownAt = Math.Min(label.KnownAt ?? ledger.Now, ledger.Now);
        bool isTaken = pack.TypeNamed(label.Type) is { } type && pack.LabelTypeOf(type) is not null;

        // An old file that is sent again must not undo a later correction.
        bool isNews = old is null || old.IsFraud != label.IsFraud && knownAt >= old.Time;
        if (!isNews && (!isTaken || old!.Counted == old.IsFraud))
            return LabelFate.Unchanged;

        var stored = isNews ? new(position, label.IsFraud, knownAt, author, (old?.Verdicts ?? 0) + 1, old?.Counted) : old!;
        var verdict = new LabelVerdict(stored.IsFraud, old?.IsFraud == true, stored.Time, stored.Verdicts);
        if (isNews)
            ledger.Journal.Label(position, verdict, author);
        if (isTaken && ledger.DecideLabel(new(decision), verdict with { WasFraud = old?.Counted == true }, isImport))
            stored = stored with { Counted = stored.IsFraud };
        Shelves.Labels.Put(ledger.Log.Writes, Shelves.Labels.KeyOf(position), unsynced[position] = stored);
        return LabelFate.Stored;
    }
}
